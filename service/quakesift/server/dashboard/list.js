// The ranked table, and the export of what it holds.

import { address, newestOnly } from "./api.js";
import { anchor, badge, button, find, pager, table } from "./parts.js";
import { announce, on, selection, state } from "./state.js";
import { estimate, number, word } from "./words.js";

const MOST_ROWS_IN_A_FILE = 20_000;
const FORMS = { xlsx: "Excel", csv: "CSV", gpkg: "GeoPackage" };
const scroller = find("#list .scroller");
const pages = pager(find("#list .pager"), 50, () => draw());

const named = (row) => element("div", "", button(row.building_id, null, "link"), element("div", "hint", addressOf((name) => row[name])));

const draw = newestOnly(async (get) => {
  const page = await get("collections/buildings/items", { ...selection(), limit: pages.size, offset: pages.offset });
  const buildings = page.features.map(({ properties }) => properties);
  const columns = [[word("rank"), "number"], [word("building")], [word("priority")], [word("deaths_a_year"), "number"]];
  const drawn = table(columns, buildings.map((row) =>
    [number(row.rank), named(row), badge(row.priority_class), estimate(row.annual_deaths)]));
  [...drawn.tBodies[0].rows].forEach((line, index) => {
    line.dataset.id = buildings[index].building_id;
    line.onclick = () => announce("choose", { id: line.dataset.id, from: "list" });
  });
  scroller.replaceChildren(drawn);
  scroller.scrollTop = 0;
  pages.show(page.numberMatched);
  drawExports(page.numberMatched);
  markChosen();
});

function drawExports(count) {
  const forms = Object.entries(FORMS).filter(([form]) => form === "csv" || count <= MOST_ROWS_IN_A_FILE);
  const links = forms.map(([form, name]) => anchor(name, address(`export/buildings.${form}`, selection())));
  find("#exports").replaceChildren(...(count ? [word("export"), ...links] : []));
}

function markChosen() {
  let chosen;
  for (const line of scroller.querySelectorAll("tbody tr")) {
    line.ariaCurrent = line.dataset.id === state.view.building ? "true" : null;
    if (line.ariaCurrent) chosen = line;
  }
  return chosen;
}

// A building that was picked on the map may be on any page.
const turnTo = newestOnly(async (get, { building_id: id, rank }) => {
  if (!markChosen() && (await get("summary", { ...selection(), building_id: id })).buildings) {
    const { buildings: place } = await get("summary", { ...selection(), max_rank: rank });
    pages.offset = Math.floor((place - 1) / pages.size) * pages.size;
    await draw();
  }
  const line = markChosen();
  if (line) scroller.scrollTop += line.getBoundingClientRect().top - scroller.getBoundingClientRect().top - scroller.clientHeight / 2;
});

on("run filters bbox", () => {
  pages.offset = 0;
  draw();
});
on("language", draw);
on("chosen", ({ building, from }) => (building && from !== "list" ? turnTo(building) : markChosen()));
