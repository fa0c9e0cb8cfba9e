// What changed from one run to the next.

import { newestOnly } from "./api.js";
import { anchor, button, element, find, hint } from "./elements.js";
import { badge, pager } from "./parts.js";
import { announce, on, state } from "./state.js";
import { date, word } from "./words.js";

const picker = find("#changes-run");
const pages = pager(find("#changes .pager"), 50, () => draw());
const total = (counts) => Object.values(counts).reduce((sum, count) => sum + count, 0);

function card(row) {
  const isShown = row.class_after && picker.value === state.run.run_id;
  const name = isShown ? button(row.building_id, () => announce("choose", { id: row.building_id }), "link") : row.building_id;
  const side = (priority) => (priority ? badge(priority) : word("not_listed"));
  const causes = row.causes.split(", ").map((cause) => word(`cause.${cause}`)).join(", ");
  return element("div", "card",
    element("p", "spread", element("b", "", name), element("span", "hint", row.district ?? "")),
    element("p", "", side(row.class_before), " → ", side(row.class_after)),
    element("p", "hint", word("because_of", { causes }), " ", row.details ? `(${row.details})` : ""));
}

const draw = newestOnly(async (get) => {
  const page = await get(`runs/${picker.value}/changes`, { limit: pages.size, offset: pages.offset });
  const summary = page.matched
    ? element("p", "", word("change_counts", page.counts), " ", anchor("CSV", `runs/${picker.value}/files/class_changes.csv`))
    : hint(word(page.previous_run_id ? "no_changes" : "first_run"));
  find("#changes .scroller").replaceChildren(summary, ...page.changes.map(card));
  find("#changes .pager").hidden = !page.matched;
  pages.show(page.matched);
});

picker.onchange = () => {
  pages.offset = 0;
  draw();
};
on("tab:changes", newestOnly(async (get) => {
  if (!state.run) return;
  const runs = (await get("runs")).filter((run) => run.changes);
  picker.replaceChildren(...runs.map((run) => new Option(word("run_changes", { date: date(run.started_at), count: total(run.changes) }), run.run_id)));
  picker.value = state.run.run_id;
  picker.onchange();
}));
