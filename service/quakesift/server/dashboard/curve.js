// The capacity curves, and how far the earthquake would push the roof.

import { number, word } from "./words.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 220, 58, 326, 20, 182];
const MM_PER_M = 1000;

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

export function capacityCurve({ curves, direction, pattern, target_displacement_m: target }) {
  const governs = (curve) => curve.direction === direction && curve.pattern === pattern;
  const longest = Math.max(target ?? 0, ...curves.flatMap((curve) => curve.roof_displacement_m));
  // A ductile curve can run far past a small target, which would then be lost at the origin.
  const across = ticks(MM_PER_M * 1.05 * (target ? Math.min(longest, 6 * target) : longest) || 1);
  const up = ticks(Math.max(1, ...curves.flatMap((curve) => curve.base_shear_kn)));
  const x = (mm) => LEFT + ((RIGHT - LEFT) * Math.max(mm, 0)) / across.at(-1);
  const y = (kn) => BOTTOM - ((BOTTOM - TOP) * Math.max(kn, 0)) / up.at(-1);
  const line = (className, points) => shape("polyline", { class: className, points: points.map(([mm, kn]) => `${x(mm)},${y(kn)}`).join(" ") });
  const text = (left, top, content, more) => shape("text", { x: left, y: top, "text-anchor": "middle", ...more }, content);
  const points = (curve) => curve.roof_displacement_m
    .map((metres, step) => [MM_PER_M * metres, curve.base_shear_kn[step]]).filter(([mm]) => mm <= across.at(-1));
  const demand = MM_PER_M * target;
  return shape("svg", { class: "curve", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": word("curve") },
    ...across.flatMap((mm) => [line("grid", [[mm, 0], [mm, up.at(-1)]]), text(x(mm), BOTTOM + 15, number(mm))]),
    ...up.flatMap((kn) => [line("grid", [[0, kn], [across.at(-1), kn]]), text(LEFT - 5, y(kn) + 4, number(kn), { "text-anchor": "end" })]),
    ...curves.filter((curve) => !governs(curve)).map((curve) => line("other", points(curve))),
    ...curves.filter(governs).map((curve) => line("capacity", points(curve))),
    ...(target ? [line("demand", [[demand, 0], [demand, up.at(-1)]]), text(x(demand), TOP - 6, word("demand"))] : []),
    text((LEFT + RIGHT) / 2, HEIGHT - 4, word("roof_axis")),
    text(-(TOP + BOTTOM) / 2, 11, word("force_axis"), { transform: "rotate(-90)" }));
}
