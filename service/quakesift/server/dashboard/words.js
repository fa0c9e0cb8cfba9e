// English and Turkish.

import { request } from "./api.js";
import { state } from "./state.js";

let words = {};
export const language = () => document.documentElement.lang;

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
export const date = (text) => new Date(text).toLocaleString(language() === "en" ? "en-GB" : "tr", { dateStyle: "medium", timeStyle: "short" });

export function word(key, values = {}) {
  const shown = (name) => (typeof values[name] === "number" ? number(values[name]) : values[name]);
  return (words[key] ?? key).replace(/\{(\w+)\}/g, (_, name) => shown(name));
}

export const fieldName = (name) => state.session.fields[name]?.[language()] ?? words[`field.${name}`] ?? name;

// An option joins its kinds of work by +. One that a quote has named has no words of ours.
export const optionName = (name) => name.replace(/_partial$/, "").split("+").map((kind) => words[`option.${kind}`] ?? kind).join(" + ");

// The run's own sentences are in English whatever the page's language.
export function inEnglish(tag, className, text) {
  return Object.assign(element(tag, className, text), { lang: "en" });
}

export const estimate = (value) => (value === null ? word("risk_unknown") : significant(value, language()));

export const ranged = (row, name, decimals) => {
  const shown = (value) => (decimals === undefined ? estimate(value) : number(Number(value.toFixed(decimals)), decimals));
  const [value, low, high] = ["", "_low", "_high"].map((end) => shown(row[name + end]));
  return `${value} (${low} – ${high})`;
};
