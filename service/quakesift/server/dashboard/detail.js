// One building: why it has its place.

import { address, newestOnly } from "./api.js";
import { capacityCurve } from "./curve.js";
import { anchor, badge, button, facts, find, hint, table } from "./parts.js";
import { announce, on, setView, state } from "./state.js";
import { date, estimate, fieldName, inEnglish, language, number, optionName, ranged, word } from "./words.js";

const SCORES = [
  ["hassan_sozen_pi_pct", "hassan_sozen", 3], ["flat_rate_si_pct", "flat_rate", 3], ["flat_rate_cp_pct", "flat_rate", 3],
  ["p25_score", "p25", 1], ["akalp_ratio", "akalp", 2], ["asce41_tier1_ratio", "asce41_tier1", 2], ["p154_score", "p154", 1],
];
const RUNS_SHOWN = 8;
const panel = find("#detail");
const coversThePage = matchMedia("(max-width: 1000px)");
const heading = (key) => element("h3", "", word(key));
const route = (building, part) => `buildings/${encodeURIComponent(building)}/${part}`;
const pageOf = (building, part) => anchor(word(part), address(route(building.building_id, part), { run: state.run.run_id }), "_blank");
let opener;

function finding(name) {
  return name.endsWith("_unscored") ? word("finding.unscored", { method: word(`method.${name.slice(0, -9)}`) }) : word(`finding.${name}`);
}

function reasons({ building, survey_next: next, warnings }) {
  const flags = building.flags?.split(", ") ?? [];
  const cleared = building.decided_by === "pushover" ? "cleared_by_pushover" : "no_findings";
  const parts = [
    element("p", "reason", element("b", "", flags.includes(building.decided_by) ? finding(building.decided_by) : word(cleared))),
    language() === "en" ? element("p", "", building.reason)
      : element("details", "", element("summary", "", word("full_reason")), inEnglish("p", "", building.reason)),
    hint(word(`meaning.${building.priority_class}`)),
  ];
  if (building.hazard_status !== "known") parts.push(element("p", "notice", word(building.sds_g === null ? "hazard_assumed" : "ground_assumed")));
  if (next && next.best_class !== next.worst_class) {
    const range = { best: word(`class.${next.best_class}`), worst: word(`class.${next.worst_class}`) };
    const fields = next.measurements?.split(", ").map(fieldName).join(", ");
    parts.push(element("p", "notice", word("could_change", range), fields ? ` ${word("measure_next", { fields })}` : ""));
  }
  if (warnings.length) parts.push(heading("doubtful"), ...warnings.map((row) => inEnglish("p", "hint", `${row.column} ${row.value}: ${row.problem}.`)));
  return parts;
}

function risk({ building, risk: details }) {
  if (building.annual_deaths === null) return [];
  const odds = (name) => [word(name), word("one_in", { number: estimate(1 / building[name]) })];
  const people = estimate(building.occupants_used) + (details.occupants_estimated ? ` (${word("estimated")})` : "");
  return [
    heading("risk"),
    facts([odds("annual_collapse_rate"), odds("individual_risk"), [word("people"), people],
      [word("deaths_a_year"), ranged(building, "annual_deaths")], [word("risk_rank"), number(building.risk_rank)]]),
    hint(`${word(`basis.${building.risk_basis}`)} ${building.hazard_curve_assumed ? word("curve_assumed") : ""}`),
    details.next_measurement ? hint(word("narrow_by", { field: fieldName(details.next_measurement) })) : "",
    hint(word("risk_caveat")),
  ];
}

function otherFindings({ flags, decided_by: decided }) {
  const others = flags?.split(", ").filter((flag) => flag !== decided) ?? [];
  return others.length ? [heading("other_findings"), element("ul", "", ...others.map((flag) => element("li", "", finding(flag))))] : [];
}

function analysis({ building, pushover }) {
  if (!pushover) return [hint(word("not_analysed"))];
  if (!pushover.performance_level) return [element("p", "", word("no_level")), inEnglish("p", "hint", pushover.message ?? "")];
  const parts = [element("p", "", word(`level.${pushover.performance_level}`))];
  if (pushover.model === "equivalent") parts.push(element("p", "notice", word("assumed_model")));
  if (pushover.doubts) parts.push(hint(word("has_doubts")));
  if (pushover.curves.length) parts.push(capacityCurve(pushover), hint(word("curve_help")));
  return [...parts, element("p", "", pageOf(building, "report"))];
}

function annualRemedies(retrofit, currency) {
  if (retrofit.dealt_with) return [heading("retrofit"), element("p", "", word(`left_out.${retrofit.dealt_with}`))];
  const rows = retrofit.options.filter((option) => option.cost !== null).map((option) => {
    const notes = [option.basis === "planning" && word("rule_of_thumb"), !option.is_enough && word("partial_remedy"), option.is_quoted && word("quoted"),
      option.favours_rebuilding && word("favours_rebuilding", { share: Math.round(100 * option.share_of_rebuilding) })];
    const name = element("div", "", optionName(option.option), element("div", "hint", notes.filter(Boolean).join(" · ")));
    return [name, `${number(option.cost)} ${currency}`, estimate(option.annual_deaths)];
  });
  const columns = [[word("measure")], [word("cost"), "number"], [word("annual_deaths_after"), "number"]];
  return [heading("retrofit"), retrofit.referral ? element("p", "notice", word("is_referred")) : "", table(columns, rows), hint(word("annual_caveat"))];
}

function remedies({ retrofit }) {
  if (!retrofit) return [];
  const { currency } = state.run.retrofit.prices;
  if (retrofit.rebuilding_cost !== null) return annualRemedies(retrofit, currency);
  const enough = retrofit.options.filter((option) => option.is_enough);
  const figures = retrofit.deaths === null ? [] : [[word("deaths_now"), ranged(retrofit, "deaths", 2)], ...enough.flatMap((option) => [
    [word(`option.${option.option}`), `${number(option.cost)} ${currency}`],
    [word("deaths_after"), ranged(option, "deaths", 2)],
    [word("class_after"), badge(option.screening_class)],
  ])];
  const status = enough.length ? "" : element("p", retrofit.status === "none_enough" ? "notice alarm" : "", word(`retrofit.${retrofit.status}`));
  return [heading("retrofit"), status, facts(figures), hint(word("estimate_caveat"))];
}

function scores(building) {
  const outside = building.outside_scope?.split(", ") ?? [];
  const rows = SCORES.map(([name, method, decimals]) => {
    const sides = building[name] === null ? [building[`${name}_worst`], building[`${name}_best`]] : [building[name]];
    const shown = sides[0] == null ? word("no_result") : sides.map((value) => number(roundedDown(value, decimals), decimals)).join(" – ");
    return [word(`score.${name}`) + (outside.includes(method) ? " *" : ""), shown];
  });
  return element("details", "", element("summary", "", word("scores")), facts(rows),
    hint(word("scores_help")), outside.length ? hint(word("outside_scope")) : "", element("p", "", pageOf(building, "explanation")));
}

function draw(details) {
  const { building, history } = details;
  const given = (name, decimals) => [fieldName(name), building[name] === null ? null : number(building[name], decimals)];
  panel.ariaLabel = building.building_id;
  panel.replaceChildren(
    element("div", "spread", element("h2", "", building.building_id), button(word("close"), close)),
    element("p", "", badge(building.priority_class), ` · ${word("rank_of", { rank: building.rank, total: state.run.rows.ranked })}`),
    addressOf((name) => building[name]),
    building.status_note ? element("p", "notice", word(`status.${building.status ?? "collapsed"}`)) : "",
    ...reasons(details),
    ...risk(details),
    heading("analysis"), ...analysis(details),
    ...remedies(details),
    ...otherFindings(building),
    heading("building"),
    facts([[word("district"), building.district],
      ...["province", "block", "parcel", "address_code"].filter((name) => building[name]).map((name) => [fieldName(name), building[name]]),
      given("storeys"), [fieldName("year_built"), building.year_built],
      given("occupants"), [word("shaking"), given("sds_g", 2)[1]]]),
    ...(history.length > 1 ? [heading("history"), facts(history.slice(0, RUNS_SHOWN).map((run) =>
      [date(run.started_at), element("span", "", badge(run.priority_class), ` · ${number(run.rank)}`)]))] : []),
    scores(building));
}

// On a phone the panel covers the page, and the keyboard must not wander behind it.
function setOpen(isOpen) {
  panel.hidden = !isOpen;
  for (const node of document.querySelectorAll("header, #filters, #panels, #map-pane")) node.inert = isOpen && coversThePage.matches;
}

const show = newestOnly(async (get, { id, from }) => {
  if (!id) return;
  const details = await get(route(id, "details"), { run: state.run.run_id }).catch((error) => {
    close();
    throw error;
  });
  if (!panel.contains(document.activeElement) && from !== "refresh") opener = document.activeElement;
  setView({ building: id });
  draw(details);
  const takesFocus = from !== "refresh" || panel.hidden;
  setOpen(true);
  if (takesFocus) panel.focus();
  panel.scrollTop = 0;
  announce("chosen", { building: details.building, from });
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
