// From afar, the map shades districts or neighbourhoods. Which it is depends on how large they appear.

import { theme } from "./colours.js";

const [MIN_WIDTH_PX, MAX_SHADED_PX, WORLD_PX] = [70, 230, 512];
export const collection = (features) => ({ type: "FeatureCollection", features });
let levels = [];

export function setAreas({ features }) {
  levels = ["district", "neighbourhood", "cell"].map((level) => {
    const own = features.filter(({ properties }) => properties.level === level);
    const widths = own.filter(({ geometry }) => geometry).map(({ properties }) => properties.width).sort((a, b) => a - b);
    return { level, features: own, width: widths[widths.length >> 1] };
  }).filter((each) => each.features.length);
}

const widthAt = (zoom, { width }) => (width / 360) * WORLD_PX * 2 ** zoom;

// Returns the finest level that is large enough to see, and whether it is small enough to shade.
export function levelAt(zoom) {
  const outlined = levels.filter(({ width }) => width);
  const chosen = outlined.findLast((each) => each.level === "cell" || widthAt(zoom, each) >= MIN_WIDTH_PX) ?? outlined[0];
  return { level: chosen?.level, isFar: Boolean(chosen) && widthAt(zoom, chosen) < MAX_SHADED_PX };
}

// Returns the outlines with their shades from 0 to 1, the value at 1, and the places to name.
export function areasOf(level) {
  const of = (name) => levels.find((each) => each.level === name)?.features ?? [];
  const most = of(level).reduce((found, { properties }) => Math.max(found, theme().measure(properties) || 0), 0);
  const outlines = [...new Set(["district", level])].flatMap(of).filter(({ geometry }) => geometry).map(({ geometry, properties }) => {
    const value = theme().measure(properties);
    return { type: "Feature", geometry, properties: { ...properties, shade: value === null ? -1 : (value || 0) / (most || 1) } };
  });
  const places = of(level === "neighbourhood" ? level : "district").filter(({ properties }) => properties.point)
    .map(({ properties }) => ({ type: "Feature", geometry: { type: "Point", coordinates: properties.point }, properties }));
  return { outlines: collection(outlines), places: collection(places), most };
}
