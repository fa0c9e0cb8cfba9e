// Pieces that several panels use.

import { state } from "./state.js";
import { word } from "./words.js";

export const find = (selector) => document.querySelector(selector);
export const hint = (text) => element("p", "hint", text);

export function button(text, action, className = "") {
  return Object.assign(element("button", className, text), { type: "button", onclick: action });
}

export function anchor(text, href, target = "") {
  return Object.assign(element("a", "", text), { href, target });
}

export function badge(name) {
  const dot = element("span", "dot");
  dot.style.background = state.session.colours[name];
  return element("span", "badge", dot, word(`class.${name}`));
}

// Each column is its heading and its class.
export function table(columns, rows) {
  const line = (tag, cells) => element("tr", "", ...cells.map((cell, index) => element(tag, columns[index][1], cell ?? "")));
  return element("table", "",
    element("thead", "", line("th", columns.map(([heading]) => heading))),
    element("tbody", "", ...rows.map((cells) => line("td", cells))));
}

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
