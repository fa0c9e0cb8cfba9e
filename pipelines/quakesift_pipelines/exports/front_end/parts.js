// Pieces that several panels use.

import { button, element, swatch } from "./elements.js";
import { state } from "./state.js";
import { word } from "./words.js";

export const routeOf = (id, part) => `buildings/${encodeURIComponent(id)}/${part}`;
export const placeOf = (row) => [row.neighbourhood, row.district].filter(Boolean).join(", ");
export const badge = (name) => element("span", "badge", swatch(state.session.colours[name]), word(`class.${name}`));

export function facts(rows) {
  return element("table", "", ...rows.map(([label, value]) =>
    element("tr", "", element("th", "", label), element("td", "number", value ?? word("not_given")))));
}

// The buttons are made once, so that the keyboard's focus stays on them from page to page.
export function pager(container, size, onTurn) {
  const pages = { offset: 0, size };
  const turn = (step) => () => {
    pages.offset = Math.max(pages.offset + step, 0);
    onTurn();
  };
  const [previous, position, next] = [button("", turn(-size)), element("span"), button("", turn(size))];
  position.role = "status";
  container.append(previous, position, next);
  pages.show = (total) => {
    const range = { first: pages.offset + 1, last: Math.min(pages.offset + size, total), total };
    position.textContent = total ? word("position", range) : word("none_match");
    Object.assign(previous, { textContent: word("previous"), disabled: pages.offset === 0 });
    Object.assign(next, { textContent: word("next"), disabled: range.last >= total });
  };
  return pages;
}
