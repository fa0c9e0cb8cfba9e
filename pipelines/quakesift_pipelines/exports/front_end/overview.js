// What an official asks first: who is at risk, where, how much is known, and what has been done.

import { newestOnly } from "./api.js";
import { button, element, find, hint } from "./elements.js";
import { BASES, announce, file, ofRun, on, state } from "./state.js";
import { estimate, number, percent, word } from "./words.js";

const TENTH = 0.1;
const heading = (key) => element("h2", "", word(key));
const tile = (figure, key, note) => element("div", "tile", element("b", "", figure), word(key), hint(note));

function bars(rows) {
  return element("table", "bars", ...rows.map(([label, share, text]) => {
    const bar = element("div", "bar");
    bar.style.width = `${100 * share}%`;
    return element("tr", "", element("th", "", label), element("td", "", element("div", "track", bar)), element("td", "number", text));
  }));
}

function concentration({ top }) {
  const tenth = top.find((row) => row.share_of_list === TENTH);
  if (!tenth) return [];
  const label = (row) => word("top_share", { share: percent(row.share_of_list), count: row.buildings });
  return [
    heading("where_the_risk_is"),
    element("p", "", word("top_holds", { count: tenth.buildings, share: percent(tenth.share_of_deaths) })),
    bars(top.map((row) => [label(row), row.share_of_deaths, percent(row.share_of_deaths)])),
  ];
}

function removed({ removed: { buildings, annual_deaths: deaths }, annual_deaths: left }) {
  const share = percent(deaths ? deaths / (deaths + left) : 0);
  return element("p", "", buildings ? word("removed", { count: buildings, deaths: estimate(deaths), share }) : word("none_removed"));
}

function openTab(name) {
  announce("open-tab", name);
  find(`#tab-${name}`).focus();
}

on("run language", newestOnly(async (get) => {
  const totals = await get("dashboard/overview", ofRun());
  const { buildings, bases, annual_deaths_low: low, annual_deaths_high: high } = totals;
  const warnings = state.run.warnings ?? [];
  const shown = file?.tables.buildings.rank.length ?? buildings;
  Object.assign(find("#partial"), { hidden: shown === buildings, textContent: word("partial", { shown, total: buildings }) });
  find("#overview .scroller").replaceChildren(
    element("div", "tiles",
      tile(estimate(totals.people_in_high), "at_risk_people", word("of_total", { total: estimate(totals.people) })),
      tile(number(totals.high), "at_risk_buildings", word("of_total", { total: buildings })),
      tile(estimate(totals.annual_deaths), "expected_a_year", low === null ? "" : word("range", { low: estimate(low), high: estimate(high) }))),
    totals.without_risk ? element("p", "notice alarm", word("without_risk", { count: totals.without_risk })) : "",
    ...concentration(totals),
    heading("how_much_is_surveyed"),
    element("p", "", word("surveyed_share", { share: percent(BASES.slice(1).reduce((sum, name) => sum + (bases[name] ?? 0), 0) / (buildings || 1)) })),
    bars(BASES.map((name) => [word(`short_basis.${name}`), (bases[name] ?? 0) / buildings, number(bases[name] ?? 0)])),
    heading("removed_so_far"), removed(totals),
    element("p", "row", button(word("see_list"), () => openTab("list"), "main"),
      find("#tab-programme").hidden ? "" : button(word("see_programme"), () => openTab("programme"))),
    hint(word("risk_caveat"), totals.unplaced ? ` ${word("unplaced", { count: totals.unplaced })}` : ""),
    warnings.length ? element("details", "", element("summary", "", word("run_warnings", { count: warnings.length })),
      element("ul", "hint", ...warnings.map((text) => element("li", "", text)))) : "");
}));
