// A building's capacity curves, and a programme's benefit against its budget.

import { language } from "./state.js";
import { word } from "./words.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 220, 58, 326, 20, 182];
const [MM_PER_M, MILLION] = [1e3, 1e6];

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function ticks(most) {
  const size = 10 ** Math.floor(Math.log10(most / 4));
  const step = size * [1, 2, 5, 10].find((factor) => factor * size * 5 >= most);
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, index) => index * step);
}

// `lines` are pairs of a class and its points. `mark` is a place along x with its label.
function chart({ title, across, up, axes, lines, mark: [marked, label] }) {
  const x = (value) => LEFT + ((RIGHT - LEFT) * Math.max(value, 0)) / across.at(-1);
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * Math.max(value, 0)) / up.at(-1);
  const line = (className, points) => shape("polyline", {
    class: className, points: points.filter(([value]) => value <= across.at(-1)).map(([a, b]) => `${x(a)},${y(b)}`).join(" "),
  });
  const text = (left, top, content, more) => shape("text", { x: left, y: top, "text-anchor": "middle", ...more }, content);
  const tick = (value) => value.toLocaleString(language(), { maximumSignificantDigits: 3 });
  return shape("svg", { class: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
    ...across.flatMap((value) => [line("grid", [[value, 0], [value, up.at(-1)]]), text(x(value), BOTTOM + 15, tick(value))]),
    ...up.flatMap((value) => [line("grid", [[0, value], [across.at(-1), value]]), text(LEFT - 5, y(value) + 4, tick(value), { "text-anchor": "end" })]),
    ...lines.map(([className, points]) => line(className, points)),
    ...(marked ? [line("demand", [[marked, 0], [marked, up.at(-1)]]), text(x(marked), TOP - 6, label)] : []),
    text((LEFT + RIGHT) / 2, HEIGHT - 4, axes[0]),
    text(-(TOP + BOTTOM) / 2, 11, axes[1], { transform: "rotate(-90)" }));
}

export function capacityCurve({ curves, direction, pattern, target_displacement_m: target }) {
  const governs = (curve) => curve.direction === direction && curve.pattern === pattern;
  const longest = Math.max(target ?? 0, ...curves.flatMap((curve) => curve.roof_displacement_m));
  return chart({
    title: word("curve"),
    // A ductile curve can run far past a small target, which would then be lost at the origin.
    across: ticks(MM_PER_M * 1.05 * (target ? Math.min(longest, 6 * target) : longest) || 1),
    up: ticks(Math.max(1, ...curves.flatMap((curve) => curve.base_shear_kn))),
    axes: [word("roof_axis"), word("force_axis")],
    lines: [...curves].sort((a, b) => governs(a) - governs(b)).map((curve) =>
      [governs(curve) ? "capacity" : "other", curve.roof_displacement_m.map((metres, step) => [MM_PER_M * metres, curve.base_shear_kn[step]])]),
    mark: [MM_PER_M * target, word("demand")],
  });
}

export function benefitCurve({ curve, currency, total_cost: cost, chosen_by: chosenBy, horizon_years: years }) {
  const isAnnual = chosenBy === "annual_deaths";
  const points = (name) => curve.map((row) => [row.budget / MILLION, isAnnual ? years * row[`annual_${name}`] : row[name]]);
  const lines = [["other", points("deaths_averted_by_rank")], ["capacity", points("deaths_averted")]];
  if (isAnnual) lines.unshift(["other dotted", points("deaths_averted_oldest_first")]);
  return chart({
    title: word("benefit_curve"),
    across: ticks(Math.max(cost, ...curve.map((row) => row.budget)) / MILLION || 1),
    up: ticks(Math.max(0, ...lines.flatMap(([, own]) => own.map(([, value]) => value))) || 1),
    axes: [word("budget_axis", { currency }), isAnnual ? word("lives_saved", { years }) : word("deaths_averted")],
    lines,
    mark: [cost / MILLION, word("programme")],
  });
}
