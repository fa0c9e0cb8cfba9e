// What the map's colours mean, and the legend that says so.

import { element, find, hint, swatch } from "./elements.js";
import { CLASSES, announce, on, setView, state } from "./state.js";
import { estimate, odds, percent, word } from "./words.js";

const picker = find("#colour");
const palette = () => state.session.palette;
const share = (name) => (area) => area[name] / area.buildings;

function stepped(property, name, shown) {
  const { limits, ramp, unknown } = { ...palette(), limits: palette().limits[name] };
  const label = (step) => (step === 0 ? word("under", { value: shown(limits[0]) })
    : step === limits.length ? word("over", { value: shown(limits.at(-1)) })
      : word("between", { low: shown(limits[step - 1]), high: shown(limits[step]) }));
  return { property, keys: [...ramp.map((colour, step) => [step + 1, colour, label(step)]).reverse(), [0, unknown, word("risk_unknown")]] };
}

function years() {
  const { years: colours, unplanned } = palette();
  const last = Math.max(state.run.programme?.years ?? 1, 1);
  const label = (year) => word(year === colours.length && last > year ? "years_from" : "year_is", { year });
  const keys = colours.slice(0, last).map((colour, index) => [index + 1, colour, label(index + 1)]);
  return { property: "programme_year", most: colours.length, keys: [...keys, [0, unplanned, word("not_planned")]] };
}

// `scale` colours a building. An area is shaded by its `measure`, and a square by its share of `counted`.
const THEMES = {
  annual_deaths: { scale: () => stepped("deaths_step", "annual_deaths", estimate), measure: (area) => area.annual_deaths, shown: estimate },
  individual_risk: { scale: () => stepped("risk_step", "individual_risk", odds), measure: (area) => area.individual_risk, shown: odds },
  priority_class: {
    scale: () => ({ property: "priority_class", keys: CLASSES.map((name) => [name, state.session.colours[name], word(`class.${name}`)]) }),
    measure: share("high"), counted: "high", shown: percent,
  },
  programme_year: { scale: years, measure: share("planned"), counted: "planned", shown: percent },
};

const offered = () => Object.keys(THEMES).filter((name) => name !== "programme_year" || state.run.programme?.budget != null);
const themeName = () => (offered().includes(state.view.colour) ? state.view.colour : "annual_deaths");
export const theme = () => THEMES[themeName()];

export function buildingColour() {
  const { property, most, keys } = theme().scale();
  const value = most ? ["min", ["get", property], most] : ["get", property];
  return ["match", value, ...keys.flatMap(([key, colour]) => [key, colour]), palette().unknown];
}

export const shade = (value) => ["interpolate", ["linear"], value, 0, palette().shade[0], 1, palette().shade[1]];
export const cellColour = () => (theme().counted ? shade(["/", ["get", theme().counted], ["get", "buildings"]]) : buildingColour());

// `shading` names the areas that are shaded now and their largest value, and `hasCells` says whether squares are drawn.
export function drawLegend(shading, hasCells) {
  const ramp = ({ level, most }) => element("div", "shading",
    word(`shade.${themeName()}`, { areas: word(`level.${level}`) }),
    " ", element("span", "badge", theme().shown(0), swatch(`linear-gradient(to right, ${palette().shade})`, "ramp"), theme().shown(most)));
  find("#keys").replaceChildren(
    element("ul", "", ...theme().scale().keys.map(([, colour, label]) => element("li", "", swatch(colour, "square"), label))),
    shading ? ramp(shading) : "",
    !hasCells ? "" : theme().counted ? ramp({ level: "cell", most: 1 }) : hint(word("cell_legend")));
}

picker.onchange = () => {
  setView({ colour: picker.value });
  announce("colour");
};
on("run language", () => picker.replaceChildren(...offered().map((name) => new Option(word(`colour.${name}`), name, false, name === themeName()))));
