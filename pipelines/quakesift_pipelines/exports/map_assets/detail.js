"use strict";
// The page's data, and the panel that says why.

const data = JSON.parse(document.getElementById("data").textContent);
const buildings = data.buildings;
const classByName = new Map(data.classes.map((entry) => [entry.name, entry]));

function classBadge(name) {
  const dot = element("span", "dot");
  dot.style.background = classByName.get(name).colour;
  return [dot, classByName.get(name).label];
}

function figure(index, name, decimals, unit = "") {
  const [exact, worst, best] = ["", "_worst", "_best"].map((side) => buildings[name + side]?.[index]);
  const shown = (value) => roundedDown(value, decimals).toFixed(decimals);
  if (exact != null) return shown(exact) + unit;
  return worst == null ? "no result" : `${shown(worst)} to ${shown(best)}${unit}`;
}

function factTable(rows) {
  const lines = rows.map(([label, value]) =>
    element("tr", "", element("th", "", label), element("td", "number", value ?? "not given")));
  return element("table", "", ...lines);
}

function pushoverPanel(value) {
  if (!value("pushover_status")) return [];
  const levels = value("pushover_model") === "equivalent" ? data.assumed_levels : data.levels;
  const parts = [
    element("h3", "", "Pushover analysis"),
    factTable([
      ["Level", levels[value("pushover_level")] ?? "no result"],
      ["EMS-98 damage grade", value("pushover_ems98_grade") ?? "no result"],
      ["Model", value("pushover_model") === "equivalent" ? "assumed from the survey" : "its own file"],
    ]),
  ];
  if (value("pushover_model") === "equivalent" && value("pushover_level") !== "beyond_CP") {
    parts.push(element("p", "hint", "An assumed model is often stronger than the real building, so a pass clears nothing."));
  }
  if (value("pushover_report")) {
    const link = element("a", "", "Open its report");
    link.href = value("pushover_report");
    parts.push(element("p", "", link));
  }
  return parts;
}

function riskPanel(value) {
  if (value("annual_deaths") === null) return [element("p", "hint", "Its risk is unknown, because no hazard is known here.")];
  const [deaths, low, high] = ["", "_low", "_high"].map((end) => significant(value(`annual_deaths${end}`)));
  return [
    element("h3", "", "Risk"),
    factTable([
      ["Collapse, in a year", `1 in ${significant(1 / value("annual_collapse_rate"))}`],
      ["Expected deaths a year", deaths],
      ["Their range", `${low} to ${high}`],
      ["People", significant(value("occupants_used")) + (value("occupants") === null ? " (estimated)" : "")],
      ["Rank by risk", value("risk_rank").toLocaleString("en")],
      ["Basis", value("risk_basis")],
    ]),
    element("p", "hint", data.risk_caveat),
  ];
}

function showBuilding(index) {
  const value = (name) => buildings[name][index];
  const flags = value("flags")?.split(", ") ?? [];
  const outside = value("outside_scope")?.split(", ") ?? [];
  const marked = (label, method) => (outside.includes(method) ? `${label} *` : label);
  const parts = [
    element("h2", "", value("building_id")),
    element("p", "", ...classBadge(value("priority_class")), ` · rank ${value("rank").toLocaleString("en")}`),
    element("p", "reason", value("reason")),
  ];
  if (addressOf(value)) parts.splice(1, 0, element("p", "", addressOf(value)));
  if (value("status_note")) parts.push(element("p", "reason", value("status_note")));
  if (value("class_could_change")) parts.push(element("p", "hint", "A fuller survey could change this class."));
  if (value("measurements")) parts.push(element("p", "hint", `Measure next: ${value("measurements")}.`));
  parts.push(...riskPanel(value));
  if (flags.length) {
    parts.push(element("h3", "", "All findings"), element("ul", "", ...flags.map((flag) => element("li", "", data.flags[flag]))));
  }
  parts.push(...pushoverPanel(value));
  parts.push(
    element("h3", "", "Scores (higher is better; a range means blanks in the survey)"),
    factTable([
      [marked("Hassan–Sözen PI", "hassan_sozen"), figure(index, "hassan_sozen_pi_pct", 3, "%")],
      [marked("Flat-rate SI", "flat_rate"), figure(index, "flat_rate_si_pct", 3, "%")],
      [marked("SI needed (Cp)", "flat_rate"), figure(index, "flat_rate_cp_pct", 3, "%")],
      [marked("P25", "p25"), figure(index, "p25_score", 1)],
      [marked("Akalp area ratio", "akalp"), figure(index, "akalp_ratio", 2)],
      [marked("Tier 1, limit/stress", "asce41_tier1"), figure(index, "asce41_tier1_ratio", 2)],
      [marked("FEMA P-154 street score", "p154"), figure(index, "p154_score", 1)],
    ]),
  );
  if (outside.length) parts.push(element("p", "hint", "* This building is outside the method's scope, so a good score clears nothing."));
  if (value("p25_key_missing_field")) {
    parts.push(element("p", "hint", `The blank that matters most to P25: ${value("p25_key_missing_field")}.`));
  }
  parts.push(
    element("h3", "", "Building and site"),
    factTable([
      ["District", value("district")],
      ...[["Province", "province"], ["Block", "block"], ["Parcel", "parcel"], ["Address code", "address_code"], ["Status", "status"]]
        .filter(([, name]) => value(name)).map(([label, name]) => [label, value(name)]),
      ["Storeys", value("storeys")],
      ["Built", value("year_built")],
      ["Use", value("use")],
      ["Occupants", value("occupants")],
      ["SDS, g", value("sds_g")?.toFixed(2)],
      ["SD1, g", value("sd1_g")?.toFixed(2)],
    ]),
  );
  document.getElementById("detail").replaceChildren(...parts);
}

function showDistrict(totals) {
  const rows = data.classes.map((entry) => [entry.label, totals[entry.name].toLocaleString("en")]);
  if (totals.annual_deaths !== null) rows.push(["Expected deaths a year", significant(totals.annual_deaths)]);
  const parts = [element("h2", "", totals.district), factTable(rows)];
  if (totals.ryteie_buildings) {
    const means = new Set([totals.ryteie_mean_worst, totals.ryteie_mean_best].map((mean) => mean.toFixed(0)));
    parts.push(
      factTable([[`Mean RYTEİE score of ${totals.ryteie_buildings.toLocaleString("en")} buildings`, [...means].join(" to ")]]),
      element("p", "hint", `Lower is more urgent. ${data.street_limit}`));
  }
  document.getElementById("detail").replaceChildren(...parts);
}

function showArea(cell) {
  document.getElementById("detail").replaceChildren(
    element("h2", "", `Area of ${cell.buildings.toLocaleString("en")} buildings`),
    factTable(data.classes.map((entry) => [entry.label, cell[entry.name].toLocaleString("en")])),
  );
}
