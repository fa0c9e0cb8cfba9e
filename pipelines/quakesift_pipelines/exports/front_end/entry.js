// The form with which a building's status is set, or one of its values corrected.

import { valueName } from "./answers.js";
import { request } from "./api.js";
import { element, hint } from "./elements.js";
import { language, state } from "./state.js";
import { choiceName, fieldName, word } from "./words.js";

const labelled = (key, control) => element("label", "", word(key), control);

function controlFor({ kind, choices }) {
  if (kind !== "boolean" && !choices.length) {
    return Object.assign(element("input"), { type: { string: "text", date: "date" }[kind] ?? "number", step: kind === "integer" ? "1" : "any" });
  }
  const options = kind === "boolean" ? [["yes", "true"], ["no", "false"]] : choices.map((choice) => [choice, choice]);
  return element("select", "", ...options.map(([name, value]) => new Option(choiceName(name), value)), new Option(word("not_given"), ""));
}

function typed({ kind }, text) {
  if (text === "") return null;
  return kind === "boolean" ? text === "true" : ["number", "integer"].includes(kind) ? Number(text) : text;
}

export function entryForm({ building, survey }, onSaved) {
  const fields = state.session.correctable;
  const others = Object.keys(fields).filter((name) => name !== "status").sort((a, b) => fieldName(a).localeCompare(fieldName(b), language()));
  const field = element("select", "", ...["status", ...others].map((name) => new Option(fieldName(name), name)));
  const why = Object.assign(element("input"), { required: true, maxLength: 500 });
  const [slot, problem, saver] = [element("div"), Object.assign(element("p", "alarm"), { role: "alert" }), element("button", "main", word("save"))];
  let control;
  field.onchange = () => {
    const now = survey[field.value];
    control = Object.assign(controlFor(fields[field.value]), now === null ? {} : { value: String(now) });
    slot.replaceChildren(labelled("new_value", control),
      hint(word("value_now", { value: now === null ? word("not_given") : valueName(now) }), control.matches("input") ? ` ${word("blank_clears")}` : ""));
  };
  field.onchange();
  const form = element("form", "entry", labelled("what_to_change", field), slot, labelled("reason_for_change", why), saver, problem);
  form.onsubmit = async (event) => {
    event.preventDefault();
    const entry = { building_id: building.building_id, values: { [field.value]: typed(fields[field.value], control.value) }, why: why.value };
    saver.disabled = true;
    try {
      await request("events", {}, { method: "POST", body: JSON.stringify(entry), headers: { "Content-Type": "application/json" } });
      onSaved();
    } catch ({ status, message }) {
      problem.textContent = status ? `${word("refused")} ${message}` : word("unreachable");
    }
    saver.disabled = false;
  };
  return element("details", "screen-only", element("summary", "", word("change_record")), form);
}
