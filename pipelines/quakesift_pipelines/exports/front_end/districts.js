// The district totals.

import { newestOnly } from "./api.js";
import { filterBy } from "./filters.js";
import { anchor, button, element, find, hint, table } from "./elements.js";
import { CLASSES, announce, file, ofRun, on } from "./state.js";
import { estimate, number, word } from "./words.js";

const MAX_DISTRICTS = 2_000;

function open(district) {
  filterBy({ district, neighbourhood: null });
  announce("open-tab", "list");
  find("#tab-list").focus();
}

function named(district) {
  const list = file?.district_lists[district];
  return element("div", "", button(district, () => open(district), "link"), list ? element("div", "hint", anchor("CSV", list)) : "");
}

function streetScore({ ryteie_buildings: count, ryteie_mean_worst: worst, ryteie_mean_best: best }) {
  return count ? [...new Set([worst, best].map((mean) => number(Math.round(mean))))].join(" – ") : "";
}

on("run language", newestOnly(async (get) => {
  const page = await get("collections/districts/items", { ...ofRun(), limit: MAX_DISTRICTS });
  const columns = [[word("district")], ...CLASSES.map((name) => [word(`class.${name}`), "number"]), [word("people_in_high"), "number"], [word("deaths_a_year"), "number"]];
  const hasScores = page.features.some(({ properties }) => properties.ryteie_buildings);
  if (hasScores) columns.push([word("street_score"), "number"]);
  const rows = page.features.map(({ properties: row }) => [
    row.district ? named(row.district) : word("no_district"),
    ...[...CLASSES, "occupants_in_high"].map((name) => number(row[name])),
    estimate(row.annual_deaths),
    ...(hasScores ? [streetScore(row)] : []),
  ]);
  const notes = [hint(word("districts_help")), hasScores ? hint(word("street_score_help"), " ", word("street_limit")) : ""];
  if (page.numberMatched > rows.length) notes.push(hint(word("position", { first: 1, last: rows.length, total: page.numberMatched })));
  find("#districts .scroller").replaceChildren(table(columns, rows), ...notes);
  announce("districts", page.features);
}));
