// What a building's panel says, in the order in which an official asks.

import { linkTo } from "./api.js";
import { capacityCurve } from "./curve.js";
import { anchor, element, hint, table } from "./elements.js";
import { badge, facts, routeOf } from "./parts.js";
import { file, ofRun, state } from "./state.js";
import { choiceName, date, estimate, fieldName, number, odds, optionName, ranged, word } from "./words.js";

const SCORES = [
  ["hassan_sozen_pi_pct", "hassan_sozen", 3], ["flat_rate_si_pct", "flat_rate", 3], ["flat_rate_cp_pct", "flat_rate", 3],
  ["p25_score", "p25", 1], ["akalp_ratio", "akalp", 2], ["asce41_tier1_ratio", "asce41_tier1", 2], ["p154_score", "p154", 1],
];
const [RUNS_SHOWN, EVENTS_PRINTED, WARNINGS_PRINTED] = [5, 3, 3];
const paragraph = (...parts) => element("p", "", ...parts);
const notice = (...parts) => element("p", "notice", ...parts);
const money = (amount) => `${number(Math.round(amount))} ${state.run.retrofit.prices.currency}`;
// As in the reason, so that a score just under a limit never reads as the limit.
const roundedDown = (value, decimals) => Math.floor(value * 10 ** decimals + 1e-6) / 10 ** decimals;
// The printed page has room for only the first few.
const firstPrinted = (nodes, count) => nodes.map((node, index) => (index < count ? node : element("div", "screen-only", node)));

function pageOf(building, part) {
  return anchor(word(part), file ? building.pushover_report : linkTo(routeOf(building.building_id, part), ofRun()), "_blank");
}

function finding(name) {
  return name.endsWith("_unscored") ? word("finding.unscored", { method: word(`method.${name.slice(0, -9)}`) }) : word(`finding.${name}`);
}

function howDangerous({ building }) {
  const standing = paragraph(badge(building.priority_class), ` · ${word("rank_of", { rank: building.rank, total: state.run.rows.ranked })}`);
  const meaning = hint(word(`meaning.${building.priority_class}`));
  if (building.annual_deaths === null) return [standing, meaning, notice(word("risk_is_unknown"))];
  const people = building.occupants === null ? `${estimate(building.occupants_used)} (${word("estimated")})` : number(Math.round(building.occupants_used));
  const chances = ["annual_collapse_rate", "individual_risk"].map((name) => [word(name), odds(building[name])]);
  return [standing, meaning, facts([...chances, [word("people"), people], [word("deaths_a_year"), estimate(building.annual_deaths)]])];
}

function why({ building, pushover }) {
  const flags = (building.flags?.split(", ") ?? []).sort((a, b) => (b === building.decided_by) - (a === building.decided_by));
  const cleared = building.decided_by === "pushover" && !flags.includes("pushover") ? "cleared_by_pushover" : !flags.length && "no_findings";
  const given = (name) => building[name] !== null && `${fieldName(name)}: ${name === "storeys" ? number(building[name]) : building[name]}`;
  return [
    element("p", "reason", building.reason),
    element("ul", "findings", ...[...(cleared ? [word(cleared)] : []), ...flags.map(finding)].map((text) => element("li", "", text))),
    pushover?.performance_level ? paragraph(word(`level.${pushover.performance_level}`)) : "",
    hint([given("storeys"), given("year_built"), building.sds_g !== null && `${word("shaking")}: ${number(building.sds_g, 2)}`].filter(Boolean).join(" · ")),
  ];
}

function howSure({ building, survey_next: next, pushover, warnings }) {
  const range = { low: estimate(building.annual_deaths_low), high: estimate(building.annual_deaths_high) };
  const classes = next && next.best_class !== next.worst_class && { best: word(`class.${next.best_class}`), worst: word(`class.${next.worst_class}`) };
  const sentences = [
    building.risk_basis && word(`basis.${building.risk_basis}`),
    building.annual_deaths !== null && word("deaths_range", range),
    classes ? word("could_change", classes) : !building.class_could_change && word("class_is_settled"),
    building.hazard_curve_assumed && word("curve_assumed"),
  ];
  const ofAnalysis = pushover && [
    !pushover.performance_level ? `${word("no_level")} ${pushover.message ?? ""}` : pushover.model === "equivalent" && word("assumed_model"),
    pushover.doubts && word("has_doubts"),
  ];
  return [
    paragraph(sentences.filter(Boolean).join(" ")),
    building.hazard_status === "known" ? "" : notice(word(building.sds_g === null ? "hazard_assumed" : "ground_assumed")),
    hint([...(ofAnalysis ?? []), word("risk_caveat")].filter(Boolean).join(" ")),
    warnings.length ? paragraph(`${word("doubtful")}: ${number(warnings.length)}`) : "",
    ...firstPrinted(warnings.map((row) => hint(`${row.column ?? ""} ${row.value ?? ""}: ${row.problem}.`)), WARNINGS_PRINTED),
  ];
}

function annualRemedies(retrofit) {
  if (retrofit.dealt_with) return [paragraph(word(`left_out.${retrofit.dealt_with}`))];
  const rows = retrofit.options.filter((option) => option.cost !== null).map((option) => {
    const notes = [option.basis === "planning" && word("rule_of_thumb"), !option.is_enough && word("partial_remedy"), option.is_quoted && word("quoted"),
      option.favours_rebuilding && word("favours_rebuilding", { share: Math.round(100 * option.share_of_rebuilding) })];
    const name = element("div", "", optionName(option.option), element("div", "hint", notes.filter(Boolean).join(" · ")));
    return [name, money(option.cost), estimate(option.annual_deaths)];
  });
  const columns = [[word("measure")], [word("cost"), "number whole"], [word("annual_deaths_after"), "number"]];
  return [retrofit.referral ? paragraph(word("is_referred")) : "", table(columns, rows), hint(word("annual_caveat"))];
}

function designRemedies(retrofit) {
  const enough = retrofit.options.filter((option) => option.is_enough);
  const figures = retrofit.deaths === null ? [] : [[word("deaths_now"), ranged(retrofit, "deaths", 2)], ...enough.flatMap((option) => [
    [optionName(option.option), money(option.cost)],
    [word("deaths_after"), ranged(option, "deaths", 2)],
    [word("class_after"), badge(option.screening_class)],
  ])];
  const status = enough.length ? "" : element("p", retrofit.status === "none_enough" ? "notice alarm" : "", word(`retrofit.${retrofit.status}`));
  return [status, facts(figures), hint(word("estimate_caveat"))];
}

function whatToDo({ building, retrofit, planned }) {
  return [
    planned ? notice(word("in_programme", { year: planned.year, option: optionName(planned.option), cost: money(planned.cost) }))
      : retrofit?.dealt_with ? "" : paragraph(word(`next_step.${building.priority_class}`)),
    ...(!retrofit ? [] : retrofit.rebuilding_cost === null ? designRemedies(retrofit) : annualRemedies(retrofit)),
  ];
}

function whatToMeasure({ risk, survey_next: next }) {
  const sentences = [
    risk?.next_measurement && word("narrow_by", { field: fieldName(risk.next_measurement) }),
    next?.measurements && word("measure_next", { fields: next.measurements.split(", ").map(fieldName).join(", ") }),
  ].filter(Boolean);
  return [paragraph(sentences.join(" ") || word("nothing_to_measure"))];
}

export const valueName = (value) => (value === null ? word("cleared") : typeof value === "boolean" ? choiceName(value ? "yes" : "no") : choiceName(String(value)));

function itsHistory({ history, events, waiting = [] }) {
  const changes = (values) => Object.entries(values).map(([name, value]) => `${fieldName(name)}: ${valueName(value)}`).join(", ");
  const entries = [
    ...waiting.map((event) => notice(element("b", "", `${word("waiting_event")}. `), `${changes(event.values)} · ${event.who} · ${event.why}`)),
    ...events.toReversed().map((event) => hint(`${date(event.entered_at)} · ${event.changes} · ${event.who} · ${event.why}`)),
  ];
  const runs = history.slice(0, RUNS_SHOWN).map((run) => [date(run.started_at), element("span", "", badge(run.priority_class), ` · ${number(run.rank)}`)]);
  return [...firstPrinted(entries, EVENTS_PRINTED), history.length > 1 ? facts(runs) : paragraph(word("first_listed"))];
}

export const ANSWERS = { how_dangerous: howDangerous, why, how_sure: howSure, what_to_do: whatToDo, what_to_measure: whatToMeasure, its_history: itsHistory };

export function forEngineers({ building, pushover }) {
  const outside = building.outside_scope?.split(", ") ?? [];
  const rows = SCORES.map(([name, method, decimals]) => {
    const sides = building[name] === null ? [building[`${name}_worst`], building[`${name}_best`]] : [building[name]];
    const shown = sides[0] == null ? word("no_result") : sides.map((value) => number(roundedDown(value, decimals), decimals)).join(" – ");
    return [word(`score.${name}`) + (outside.includes(method) ? " *" : ""), shown];
  });
  return element("div", "screen-only",
    element("h3", "", word("analysis")),
    ...(pushover?.curves.length ? [capacityCurve(pushover), hint(word("curve_help"))] : []),
    building.pushover_report ? paragraph(pageOf(building, "report")) : hint(word("not_analysed")),
    element("details", "", element("summary", "", word("scores")), facts(rows),
      hint(word("scores_help")), outside.length ? hint(word("outside_scope")) : "", file ? "" : paragraph(pageOf(building, "explanation"))));
}
