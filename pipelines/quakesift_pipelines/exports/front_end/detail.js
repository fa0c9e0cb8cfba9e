// The panel of one building. It prints as one page.

import { ANSWERS, forEngineers } from "./answers.js";
import { newestOnly } from "./api.js";
import { button, element, find, hint } from "./elements.js";
import { entryForm } from "./entry.js";
import { placeOf, routeOf } from "./parts.js";
import { announce, file, ofRun, on, setView, state } from "./state.js";
import { choiceName, fieldName, word } from "./words.js";

const panel = find("#detail");
const coversThePage = matchMedia("(max-width: 1000px)");
let opener;

function draw(details, wasSaved) {
  const { building } = details;
  const coded = ["block", "parcel", "address_code"].filter((name) => building[name]).map((name) => `${fieldName(name)} ${building[name]}`);
  const about = [building.address && building.building_id, placeOf(building), building.province, building.use && choiceName(building.use), ...coded];
  const saved = Object.assign(element("p", "notice screen-only", word("saved")), { role: "status" });
  panel.ariaLabel = building.address ?? building.building_id;
  panel.replaceChildren(
    element("div", "spread", element("h2", "", building.address ?? building.building_id),
      element("div", "row screen-only", button(word("print"), () => print()), button(word("close"), close))),
    hint(about.filter(Boolean).join(" · ")),
    wasSaved ? saved : "",
    building.status_note ? element("p", "notice", word(`status.${building.status ?? "collapsed"}`)) : "",
    element("div", "answers", ...Object.entries(ANSWERS).map(([key, answer]) => element("section", "", element("h3", "", word(key)), ...answer(details)))),
    state.session.correctable ? entryForm(details, () => show({ id: building.building_id, from: "entry" })) : "",
    forEngineers(details),
    element("p", "hint print-only", `${word("caveat")} ${find("#run").textContent.split(" · ")[0]}.`));
}

// On a phone the panel covers the page, and the keyboard must not wander behind it.
function setOpen(isOpen) {
  panel.hidden = !isOpen;
  for (const node of document.querySelectorAll("header, #filters, #panels, #map-pane")) node.inert = isOpen && coversThePage.matches;
}

const show = newestOnly(async (get, { id, from }) => {
  if (!id) return;
  const asked = [get(routeOf(id, "details"), ofRun()), file ? [] : get("events", { building_id: id })];
  const [details, entered] = await Promise.all(asked).catch((error) => {
    if (error.name !== "AbortError") close();
    throw error;
  });
  if (!panel.contains(document.activeElement) && !["refresh", "entry"].includes(from)) opener = document.activeElement;
  setView({ building: id });
  draw({ ...details, waiting: entered.filter((event) => !details.events.some((applied) => applied.event_id === event.id)) }, from === "entry");
  const takesFocus = from !== "refresh" || panel.hidden;
  setOpen(true);
  if (takesFocus) panel.focus();
  panel.scrollTop = 0;
  if (from !== "entry") announce("chosen", { building: details.building, from });
});

function close() {
  show({});
  setView({ building: null });
  setOpen(false);
  (opener?.isConnected ? opener : find("[aria-selected=true]"))?.focus();
  announce("chosen", {});
}

addEventListener("keydown", ({ key }) => key === "Escape" && !panel.hidden && close());
coversThePage.onchange = () => setOpen(!panel.hidden);
on("choose", show);
on("run language", () => show({ id: state.view.building, from: "refresh" }));
