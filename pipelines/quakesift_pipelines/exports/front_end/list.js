// The list to work from, and the export of what it holds.

import { linkTo, newestOnly } from "./api.js";
import { anchor, button, element, find, table } from "./elements.js";
import { badge, pager } from "./parts.js";
import { announce, file, on, selection, setView, state } from "./state.js";
import { choiceName, estimate, number, optionName, word } from "./words.js";

const MAX_ROWS_IN_A_FILE = 20_000;
const FORMS = { xlsx: "Excel", csv: "CSV", gpkg: "GeoPackage" };
const scroller = find("#list .scroller");
const sorter = find("#sort");
const pages = pager(find("#list .pager"), 50, () => draw());
const small = (...text) => element("div", "hint", ...text);
const sort = () => state.view.sort ?? "rank";

function named(row) {
  const name = button(row.address ?? row.building_id, null, "link");
  return element("div", "", name, small([row.address && row.building_id, row.neighbourhood ?? row.district].filter(Boolean).join(" · ")));
}

function risk(row) {
  const range = row.annual_deaths === null ? "" : `${estimate(row.annual_deaths_low)}–${estimate(row.annual_deaths_high)}`;
  return element("div", "", element("b", "", estimate(row.annual_deaths)), small(range));
}

function remedy(row) {
  if (!row.remedy_option) return "";
  return element("div", "", optionName(row.remedy_option), small(row.programme_year ? word("year_is", { year: row.programme_year }) : word("not_funded_short")));
}

// Each has the order that a first click gives, its word, its class and its cell.
const COLUMNS = [
  ["rank", "rank", "rank", (row) => element("div", "", element("b", "", number(row.rank)), small(badge(row.priority_class)))],
  ["address", "address", "address", named],
  ["use", "use", "minor", (row) => row.use && choiceName(row.use)],
  ["-occupants_used", "people", "minor number", (row) => `${row.occupants === null ? "≈" : ""}${number(Math.round(row.occupants_used))}`],
  ["-annual_deaths", "deaths_a_year", "risk number", risk],
  ["risk_basis", "basis", "minor", (row) => row.risk_basis && word(`short_basis.${row.risk_basis}`)],
  ["status", "status", "minor", (row) => choiceName(row.status ?? "standing")],
  ["remedy_option", "remedy", "remedy", remedy],
];
const reversed = (order) => (order.startsWith("-") ? order.slice(1) : `-${order}`);

async function sortBy(order, column) {
  setView({ sort: order === "rank" ? null : order });
  pages.offset = 0;
  await draw();
  scroller.querySelectorAll("thead button")[column]?.focus();
}

function drawTable(buildings) {
  const columns = COLUMNS.map(([order, key, className], index) =>
    [button(word(key), () => sortBy(sort() === order ? reversed(order) : order, index), "sorter"), className]);
  const drawn = table(columns, buildings.map((row) => COLUMNS.map(([, , , cell]) => cell(row))));
  COLUMNS.forEach(([order], index) => {
    if ([order, reversed(order)].includes(sort())) drawn.tHead.rows[0].cells[index].ariaSort = sort().startsWith("-") ? "descending" : "ascending";
  });
  [...drawn.tBodies[0].rows].forEach((line, index) => {
    line.dataset.id = buildings[index].building_id;
    line.onclick = () => announce("choose", { id: line.dataset.id, from: "list" });
    COLUMNS.forEach(([, key], column) => { line.cells[column].dataset.name = word(key); });
  });
  scroller.replaceChildren(drawn);
  sorter.replaceChildren(...COLUMNS.map(([order, key]) => new Option(word(key), order, false, [order, reversed(order)].includes(sort()))));
}

// With `wanted`, the page is the one that holds that building.
const draw = newestOnly(async (get, wanted) => {
  const page = await get("dashboard/list", { ...selection(), sort: sort(), limit: pages.size, offset: pages.offset, find: wanted });
  pages.offset = page.offset;
  drawTable(page.buildings);
  pages.show(page.matched);
  drawExports(page.matched);
  const line = markChosen();
  scroller.scrollTop = 0;
  if (wanted && line) scroller.scrollTop = line.getBoundingClientRect().top - scroller.getBoundingClientRect().top - scroller.clientHeight / 2;
});

function drawExports(count) {
  const forms = Object.entries(FORMS).filter(([form]) => form === "csv" || count <= MAX_ROWS_IN_A_FILE);
  const links = forms.map(([form, name]) => anchor(name, linkTo(`export/buildings.${form}`, selection())));
  find("#exports").replaceChildren(...(count && !file ? [word("export"), ...links] : []));
}

function markChosen() {
  let chosen;
  for (const line of scroller.querySelectorAll("tbody tr")) {
    line.ariaCurrent = line.dataset.id === state.view.building ? "true" : null;
    if (line.ariaCurrent) chosen = line;
  }
  return chosen;
}

sorter.onchange = () => sortBy(sorter.value);
on("run filters bbox", () => {
  pages.offset = 0;
  draw();
});
on("language", () => draw());
on("chosen", ({ building, from }) => (building && from !== "list" ? draw(building.building_id) : markChosen()));
