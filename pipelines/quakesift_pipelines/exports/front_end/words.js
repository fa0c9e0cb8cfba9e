// The page's words, numbers and dates in the reader's language.

import { request } from "./api.js";
import { language } from "./state.js";

let words = {};

export async function speak(code) {
  words = await request(`static/words/${code}.json`);
  document.documentElement.lang = code;
  document.title = `${words.title} · Quakesift`;
  for (const node of document.querySelectorAll("[data-word]")) node.textContent = word(node.dataset.word);
  for (const node of document.querySelectorAll("[data-label]")) node.ariaLabel = word(node.dataset.label);
  for (const node of document.querySelectorAll("[data-placeholder]")) node.placeholder = word(node.dataset.placeholder);
}

export const number = (value, decimals = 0) =>
  value.toLocaleString(language(), { minimumFractionDigits: decimals, maximumFractionDigits: Math.max(decimals, 1) });
export const percent = (share) => share.toLocaleString(language(), { style: "percent", maximumFractionDigits: share < 0.095 ? 1 : 0 });
export const date = (text) => new Date(text).toLocaleString(language() === "en" ? "en-GB" : language(), { dateStyle: "medium", timeStyle: "short" });

export function word(key, values = {}) {
  const shown = (name) => (typeof values[name] === "number" ? number(values[name]) : values[name]);
  return (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => shown(name));
}

export const fieldName = (name) => words[`field.${name}`] ?? name;
export const choiceName = (name) => words[`choice.${name}`] ?? name;

// An option joins its kinds of work by +. One that a quote has named has no words of ours.
export const optionName = (name) => name.replace(/_partial$/, "").split("+").map((kind) => words[`option.${kind}`] ?? kind).join(" + ");

// A risk is not known to more than two significant figures.
export const estimate = (value) => (value === null ? word("risk_unknown") : value.toLocaleString(language(), { maximumSignificantDigits: 2 }));
export const odds = (chance) => (chance ? word("one_in", { number: estimate(1 / chance) }) : estimate(chance));

export const ranged = (row, name, decimals) => {
  const shown = (value) => (decimals === undefined ? estimate(value) : number(Number(value.toFixed(decimals)), decimals));
  const [value, low, high] = ["", "_low", "_high"].map((end) => shown(row[name + end]));
  return `${value} (${low} – ${high})`;
};
