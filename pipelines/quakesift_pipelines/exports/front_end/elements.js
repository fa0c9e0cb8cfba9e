// Building blocks of the page. Users' text only ever becomes text nodes.

export const find = (selector) => document.querySelector(selector);

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export const hint = (...text) => element("p", "hint", ...text);

export function button(text, action, className = "") {
  return Object.assign(element("button", className, text), { type: "button", onclick: action });
}

export function anchor(text, href, target = "") {
  return Object.assign(element("a", "", text), { href, target });
}

export function swatch(colour, className = "dot") {
  const node = element("span", className);
  node.style.background = colour;
  return node;
}

// Each column is its heading and its class.
export function table(columns, rows) {
  const line = (tag, cells) => element("tr", "", ...cells.map((cell, index) => element(tag, columns[index][1], cell ?? "")));
  return element("table", "",
    element("thead", "", line("th", columns.map(([heading]) => heading))),
    element("tbody", "", ...rows.map((cells) => line("td", cells))));
}
