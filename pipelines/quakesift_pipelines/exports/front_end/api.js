// Requests to the server, or in map.html to the file itself.

import { answer } from "./embedded.js";
import { announce, file, language } from "./state.js";

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function address(path, parameters = {}) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value != null)));
  return query ? `${path}?${query}` : path;
}

// A link carries no header, so it names the page's language itself.
export const linkTo = (path, parameters) => address(path, { ...parameters, lang: language() });

export async function request(path, parameters, options) {
  if (file) return answer(path, parameters) ?? Promise.reject(new Refusal(404, ""));
  let response;
  try {
    response = await fetch(address(path, parameters), { ...options, headers: { "X-Requested-With": "dashboard", "Accept-Language": language(), ...options?.headers } });
  } catch (error) {
    throw error.name === "AbortError" ? error : new Refusal(0, "");
  }
  if (response.ok) return response.status === 204 ? null : response.json();
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(response.status, problem.description ?? response.statusText);
}

// A new call cancels the one before it, whose late answer would otherwise be drawn over the newer.
export function newestOnly(work) {
  let controller;
  return async (...values) => {
    controller?.abort();
    controller = new AbortController();
    const { signal } = controller;
    try {
      await work((path, parameters) => request(path, parameters, { signal }), ...values);
    } catch (error) {
      if (error instanceof Refusal) announce("refusal", error);
      else if (error.name !== "AbortError") throw error;
    }
  };
}
