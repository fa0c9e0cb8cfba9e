// The search box, the filters, and the count of each class.

import { newestOnly } from "./api.js";
import { element, find } from "./elements.js";
import { badge } from "./parts.js";
import { BASES, CLASSES, FILTERS, announce, isFiltered, language, on, selection, setView, state } from "./state.js";
import { choiceName, number, word } from "./words.js";

const TYPING_MS = 250;
const STATUSES = ["standing", "retrofitted", "vacated"];
const form = find("#filters");
const fields = FILTERS.filter((name) => name !== "priority_class");
const boxes = () => [...find("#classes").querySelectorAll("input")];
let typing;

function drawClasses() {
  find("#classes").replaceChildren(...CLASSES.map((name) => {
    const box = Object.assign(element("input"), { type: "checkbox", value: name });
    return Object.assign(element("label", "", box, badge(name), element("b")), { title: word(`meaning.${name}`) });
  }));
}

function drawChoices() {
  const choices = { use: [state.session.uses, choiceName], status: [STATUSES, choiceName], risk_basis: [BASES, (name) => word(`short_basis.${name}`)] };
  for (const [name, [values, label]] of Object.entries(choices)) {
    form[name].replaceChildren(new Option(word("any"), ""), ...values.map((value) => new Option(label(value), value)));
  }
}

function drawDistricts(features) {
  const names = features.map(({ properties }) => properties.district).filter(Boolean);
  if (state.view.district && !names.includes(state.view.district)) names.push(state.view.district);
  names.sort(new Intl.Collator(language()).compare);
  form.district.replaceChildren(new Option(word("all_districts"), ""), ...names.map((name) => new Option(name, name)));
  form.district.value = state.view.district ?? "";
}

function fillForm() {
  const shown = state.view.priority_class?.split(",") ?? CLASSES;
  for (const box of boxes()) box.checked = shown.includes(box.value);
  for (const name of fields) {
    if (form[name].type === "checkbox") form[name].checked = Boolean(state.view[name]);
    else form[name].value = state.view[name] ?? "";
  }
}

const count = newestOnly(async (get) => {
  const more = fields.filter((name) => state.view[name] && find("#more-filters").contains(form[name])).length;
  find("#more").textContent = word("more_filters") + (more ? ` (${more})` : "");
  find("#clear").hidden = !isFiltered();
  const { classes } = await get("summary", { ...selection(), priority_class: null });
  for (const box of boxes()) box.parentNode.querySelector("b").textContent = number(classes[box.value]);
});

// The overview is of the whole stock, so a filter's result is shown in the list.
function announceFilters() {
  if (!state.view.tab) announce("open-tab", "list");
  announce("filters");
}

function applyForm() {
  const ticked = boxes().filter((box) => box.checked).map((box) => box.value);
  const given = new FormData(form);
  setView(Object.fromEntries(fields.map((name) => [name, form[name].validity.valid ? given.get(name)?.trim() : null])));
  setView({ priority_class: ticked.length < CLASSES.length ? ticked.join(",") : null });
  // With no class ticked there would be nothing to see, so that means all of them.
  if (!ticked.length) fillForm();
  announceFilters();
}

export function filterBy(changes) {
  setView(changes);
  fillForm();
  announceFilters();
}

form.oninput = ({ target }) => {
  clearTimeout(typing);
  typing = setTimeout(applyForm, ["search", "text", "number"].includes(target.type) ? TYPING_MS : 0);
};
form.onsubmit = (event) => event.preventDefault();
find("#clear").onclick = () => {
  filterBy(Object.fromEntries(FILTERS.map((name) => [name, null])));
  form.q.focus();
};
find("#more").onclick = ({ target }) => {
  find("#more-filters").hidden = !find("#more-filters").hidden;
  target.ariaExpanded = !find("#more-filters").hidden;
};
on("run language", () => {
  drawClasses();
  drawChoices();
  fillForm();
});
on("run language filters bbox", count);
on("districts", drawDistricts);
