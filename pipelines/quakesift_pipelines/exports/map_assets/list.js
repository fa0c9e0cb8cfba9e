"use strict";
// The filters and the table, linked to the map.

const PAGE_ROWS = 100;
const byId = (id) => document.getElementById(id);
const everyIndex = buildings.rank.map((_, index) => index);
const state = { shown: everyIndex, page: 0, chosen: null };
const view = createMap(everyIndex, (index) => choose(index));

// Without case or accents, so that "islahiye" finds "İslahiye".
const plain = (text) => text.replaceAll("ı", "i").normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const SEARCHED = ["building_id", "address", "neighbourhood", "address_code"];
const searched = everyIndex.map((index) => plain(SEARCHED.map((name) => buildings[name][index] ?? "").join("\n")));

function tableRow(index) {
  const row = element("tr", "",
    element("td", "number", buildings.rank[index].toLocaleString("en")),
    element("td", "", buildings.building_id[index], element("div", "hint", addressOf((name) => buildings[name][index]))),
    element("td", "", ...classBadge(buildings.priority_class[index])),
    element("td", "number", buildings.annual_deaths[index] === null ? "unknown" : significant(buildings.annual_deaths[index])));
  row.tabIndex = 0;
  if (index === state.chosen) row.setAttribute("aria-current", "true");
  const open = () => {
    choose(index).focus({ preventScroll: true });
    view?.goTo(index);
    byId("detail").scrollIntoView({ block: "nearest" });
  };
  row.addEventListener("click", open);
  row.addEventListener("keydown", (event) => { if (event.key === "Enter") open(); });
  return row;
}

function drawTable() {
  const first = state.page * PAGE_ROWS;
  const page = state.shown.slice(first, first + PAGE_ROWS);
  byId("list").tBodies[0].replaceChildren(...page.map(tableRow));
  const [from, to, total] = [first + 1, first + page.length, state.shown.length].map((n) => n.toLocaleString("en"));
  byId("position").textContent = page.length ? `${from} to ${to} of ${total}` : "No building matches";
  byId("previous").disabled = state.page === 0;
  byId("next").disabled = first + PAGE_ROWS >= state.shown.length;
}

function choose(index) {
  state.chosen = index;
  state.page = Math.floor(Math.max(0, state.shown.indexOf(index)) / PAGE_ROWS);
  drawTable();
  showBuilding(index);
  view?.mark(index);
  const row = byId("list").querySelector("[aria-current]");
  const scroller = byId("scroller");
  const offset = row ? row.getBoundingClientRect().top - scroller.getBoundingClientRect().top : 0;
  if (offset < 30 || offset > scroller.clientHeight - 30) scroller.scrollTop += offset - scroller.clientHeight / 2;
  return row;
}

function turnPage(page) {
  state.page = page;
  drawTable();
  byId("scroller").scrollTop = 0;
}

function applyFilters() {
  const classes = new Set([...byId("legend").querySelectorAll("input:checked")].map((box) => box.value));
  const district = byId("district").value;
  const words = plain(byId("search").value.trim());
  state.shown = everyIndex.filter((index) =>
    classes.has(buildings.priority_class[index]) &&
    (!district || buildings.district[index] === district) &&
    searched[index].includes(words));
  turnPage(0);
  view?.show(state.shown);
}

const districtNames = [...new Set(buildings.district)].filter(Boolean).sort((a, b) => a.localeCompare(b));
for (const name of districtNames) byId("district").add(new Option(name, name));
byId("district").addEventListener("change", () => { applyFilters(); view?.frame(state.shown); });
byId("legend").addEventListener("change", applyFilters);
byId("search").addEventListener("input", applyFilters);
byId("previous").addEventListener("click", () => turnPage(state.page - 1));
byId("next").addEventListener("click", () => turnPage(state.page + 1));
drawTable();
