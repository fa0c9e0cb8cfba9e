// What a budget buys.

import { address, newestOnly } from "./api.js";
import { benefitCurve } from "./curve.js";
import { anchor, button, facts, find, hint, pager, table } from "./parts.js";
import { announce, on, setView, state } from "./state.js";
import { number, ranged, word } from "./words.js";

const form = find("#budget");
const pages = pager(find("#programme .pager"), 50, () => drawBuildings());
const wanted = () => ({ run: state.run.run_id, budget: state.view.budget, years: state.view.years });
const open = (id) => button(id, () => announce("choose", { id }), "link");
let plan;

function leftOut() {
  const parts = [];
  if (plan.no_option_enough) {
    const text = word("no_option_enough", { count: plan.no_option_enough, deaths: plan.deaths_with_no_option });
    parts.push(element("p", "notice alarm", text, ...plan.worst_with_no_option.slice(0, 5).flatMap((id) => [" ", open(id)])));
  }
  if (plan.flagged_not_assessed) parts.push(element("p", "notice", word("not_assessed", { count: plan.flagged_not_assessed })));
  if (plan.must_do_left_out.length) parts.push(element("p", "notice alarm", word("must_do_left_out", { names: plan.must_do_left_out.join(", ") })));
  return parts;
}

function drawBuildings() {
  const columns = [[word("year")], [word("building")], [word("measure")], [word("cost"), "number"], [word("deaths_averted"), "number"]];
  const rows = plan.buildings.slice(pages.offset, pages.offset + pages.size).map((row) =>
    [String(row.year), open(row.building_id), word(`option.${row.option}`), number(row.cost), number(row.deaths_averted, 2)]);
  find("#planned").replaceChildren(table(columns, rows));
  pages.show(plan.buildings.length);
}

function drawPlan() {
  const money = (amount) => `${number(Math.round(amount))} ${plan.currency}`;
  const exports = ["csv", "geojson"].flatMap((f) => [" ", anchor(f === "csv" ? "CSV" : "GeoJSON", address("programme", { ...wanted(), f }))]);
  find("#plan").replaceChildren(
    element("p", "notice", word("estimate_caveat")),
    facts([
      [word("buildings_ringed"), number(plan.buildings.length)],
      [word("cost"), money(plan.total_cost)],
      [word("deaths_averted"), ranged(plan, "deaths_averted", 1)],
      [word("by_rank"), number(plan.deaths_averted_by_rank, 1)],
      [word("expected_deaths"), number(plan.expected_deaths, 1)],
      [word("loss_averted", plan), ranged(plan, "loss_averted", 0)],
      ...plan.years.map((year) => [word("in_year", { year: year.year, count: year.buildings }), money(year.cost)]),
    ]),
    ...leftOut(), benefitCurve(plan), hint(word("benefit_help")), hint(word("range_help")),
    element("p", "", word("export"), ...exports));
  drawBuildings();
}

const draw = newestOnly(async (get) => {
  const { retrofit, programme } = state.run ?? {};
  const budget = state.view.budget ?? programme?.budget;
  [form.hidden, find("#programme .pager").hidden] = [!retrofit, true];
  find("#planned").replaceChildren();
  announce("planned", []);
  if (!retrofit || budget == null) return find("#plan").replaceChildren(retrofit ? "" : hint(word("no_retrofit")));
  [form.budget.value, form.years.value] = [budget, state.view.years ?? programme.years];
  find("#plan").replaceChildren(hint(word("planning")));
  try {
    plan = await get("programme", wanted());
  } catch (error) {
    if (error.status !== 400) throw error;
    return find("#plan").replaceChildren(element("p", "notice alarm", `${word("refused")} ${error.message}`));
  }
  pages.offset = 0;
  find("#programme .pager").hidden = false;
  drawPlan();
  if (state.view.tab === "programme") announce("planned", plan.buildings);
});

form.onsubmit = (event) => {
  event.preventDefault();
  setView({ budget: form.budget.value, years: form.years.value });
  draw();
};
on("tab:programme", draw);
on("tab:list tab:districts tab:changes tab:upload", () => announce("planned", []));
