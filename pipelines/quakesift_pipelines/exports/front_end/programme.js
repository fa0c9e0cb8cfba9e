// What a budget buys.

import { linkTo, newestOnly } from "./api.js";
import { benefitCurve } from "./curve.js";
import { anchor, button, element, find, hint, table } from "./elements.js";
import { facts, pager } from "./parts.js";
import { announce, file, on, setView, state } from "./state.js";
import { estimate, number, optionName, ranged, word } from "./words.js";

const form = find("#budget");
const pages = pager(find("#programme .pager"), 50, () => drawBuildings());
const wanted = () => ({ run: state.run.run_id, budget: state.view.budget, years: state.view.years });
const open = (id) => button(id, () => announce("choose", { id }), "link");
const isAnnual = () => plan.chosen_by === "annual_deaths";
const money = (amount) => `${number(Math.round(amount))} ${plan.currency}`;
const FORMATS = { csv: "CSV", geojson: "GeoJSON" };
let plan;

function placed(row) {
  const parcel = row.parcel && word("parcel_is", { parcel: [row.block, row.parcel].filter(Boolean).join("/") });
  return element("div", "", open(row.building_id), element("div", "hint", [row.address, row.neighbourhood, parcel].filter(Boolean).join(", ")));
}

function work(row) {
  const notes = [
    row.basis === "planning" && word("rule_of_thumb"),
    ["prevents_collapse", "reduces_risk"].includes(row.outcome) && word("partial_remedy"),
    row.is_quoted && word("quoted"),
    row.favours_rebuilding && word("favours_rebuilding", { share: Math.round(100 * row.share_of_rebuilding) }),
    row.chance_funded != null && word("firmness", { share: Math.min(5 * Math.round(20 * row.chance_funded), 95) }),
  ];
  return element("div", "", optionName(row.option), element("div", "hint", notes.filter(Boolean).join(" · ")));
}

function notFunded() {
  const rows = plan.left_out.map((row) => [
    String(row.rank), placed(row), word(`left_out.${row.cause}`), row.funded_at_budget === null ? "" : number(row.funded_at_budget),
  ]);
  const columns = [[word("rank"), "number"], [word("building")], [word("why_not")], [word("funded_at"), "number"]];
  return rows.length ? element("details", "", element("summary", "", word("not_funded", { count: rows.length })), table(columns, rows)) : "";
}

function annualParts() {
  const years = { years: plan.horizon_years };
  const lives = (annual) => estimate(annual && annual * plan.horizon_years);
  return {
    caveat: word("annual_caveat"),
    figures: [
      [word("lives_saved", years), ranged(plan, "lives_saved")],
      [word("lives_by_rank"), lives(plan.annual_deaths_averted_by_rank)],
      [word("lives_oldest_first"), lives(plan.annual_deaths_averted_oldest_first)],
      [word("deaths_left", years), lives(plan.annual_deaths_left)],
      ...(plan.cost_per_life_saved ? [
        [word("cost_per_life", plan), `${estimate(plan.cost_per_life_saved)} ${plan.currency}`],
        [word(plan.value_of_life ? "ratio_with_lives" : "ratio_of_damage"), estimate(plan.benefit_cost_ratio)],
      ] : []),
    ],
    notices: [
      plan.high_unfunded ? element("p", "notice alarm", word("high_unfunded", { count: plan.high_unfunded, total: plan.high_buildings })) : "",
      plan.referred ? element("p", "notice", word("referred", { count: plan.referred })) : "",
      ...plan.warnings.map((warning) => element("p", "notice", warning)),
      notFunded(),
    ],
    help: [word("annual_benefit_help"), word("firmness_help")],
    formats: { html: word("brief"), xlsx: "Excel", ...FORMATS },
  };
}

function designParts() {
  return {
    caveat: word("estimate_caveat"),
    figures: [
      [word("deaths_averted"), ranged(plan, "deaths_averted", 1)],
      [word("by_rank"), number(plan.deaths_averted_by_rank, 1)],
      [word("expected_deaths"), number(plan.expected_deaths, 1)],
      [word("loss_averted", plan), ranged(plan, "loss_averted", 0)],
    ],
    notices: leftOut(),
    help: [word("benefit_help"), word("range_help")],
    formats: FORMATS,
  };
}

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
  const [heading, benefit] = isAnnual()
    ? [word("lives"), (row) => estimate(row.annual_deaths_averted && row.annual_deaths_averted * plan.horizon_years)]
    : [word("deaths_averted"), (row) => number(row.deaths_averted, 2)];
  const columns = [[word("year")], [word("building")], [word("measure")], [word("cost"), "number"], [heading, "number"]];
  const rows = plan.buildings.slice(pages.offset, pages.offset + pages.size).map((row) =>
    [String(row.year), placed(row), work(row), number(row.cost), benefit(row)]);
  find("#planned").replaceChildren(table(columns, rows));
  pages.show(plan.buildings.length);
}

function drawPlan() {
  const { caveat, figures, notices, help, formats } = isAnnual() ? annualParts() : designParts();
  const target = (f) => (file ? `programme.${f}` : linkTo("programme", { ...wanted(), f }));
  const exports = Object.entries(formats).filter(([f]) => !file || f !== "geojson").flatMap(([f, name]) =>
    [" ", anchor(name, target(f), f === "html" ? "_blank" : "")]);
  find("#plan").replaceChildren(
    element("p", "notice", caveat),
    facts([
      [word("buildings_ringed"), number(plan.buildings.length)],
      [word("cost"), money(plan.total_cost)],
      ...figures,
      ...plan.years.map((year) => [word("in_year", { year: year.year, count: year.buildings }), money(year.cost)]),
    ]),
    element("p", "", word("export"), ...exports),
    ...notices, benefitCurve(plan), ...help.map((text) => hint(text)));
  drawBuildings();
}

const draw = newestOnly(async (get) => {
  const { retrofit, programme } = state.run ?? {};
  const budget = state.view.budget ?? programme?.budget;
  [form.hidden, find("#programme .pager").hidden] = [!retrofit || Boolean(file), true];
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
on("tab:overview tab:list tab:districts tab:changes tab:upload", () => announce("planned", []));
