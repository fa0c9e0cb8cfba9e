// The district totals.

import { newestOnly } from "./api.js";
import { filterBy } from "./filters.js";
import { button, find, hint, table } from "./parts.js";
import { CLASSES, announce, on, state } from "./state.js";
import { estimate, number, word } from "./words.js";

const MOST_DISTRICTS = 2_000;

function open(district) {
  filterBy({ district });
  announce("open-tab", "list");
  find("#tab-list").focus();
}

on("run language", newestOnly(async (get) => {
  const page = await get("collections/districts/items", { run: state.run.run_id, limit: MOST_DISTRICTS });
  const columns = [[word("district")], ...CLASSES.map((name) => [word(`class.${name}`), "number"]), [word("people_in_high"), "number"], [word("deaths_a_year"), "number"]];
  const rows = page.features.map(({ properties: row }) => [
    row.district ? button(row.district, () => open(row.district), "link") : word("no_district"),
    ...[...CLASSES, "occupants_in_high"].map((name) => number(row[name])),
    estimate(row.annual_deaths),
  ]);
  const notes = [hint(word("districts_help"))];
  if (page.numberMatched > rows.length) notes.push(hint(word("position", { first: 1, last: rows.length, total: page.numberMatched })));
  find("#districts .scroller").replaceChildren(table(columns, rows), ...notes);
  announce("districts", page.features);
}));
