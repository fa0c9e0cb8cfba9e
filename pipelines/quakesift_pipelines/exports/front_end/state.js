// What the page shows. The part in `view` is kept in the address, so that a link can be shared.

export const CLASSES = ["high", "detailed_study", "unknown", "low"];
export const BASES = ["inventory", "street", "areas", "analysis"];
export const FILTERS = [
  "priority_class", "q", "district", "neighbourhood", "use", "status", "risk_basis",
  "min_storeys", "max_storeys", "min_year_built", "max_year_built", "max_rank", "class_could_change",
];

// map.html carries its run inside it. The dashboard asks the server.
const carried = document.getElementById("data");
export const file = carried && JSON.parse(carried.textContent);

export const state = { session: null, run: null, bbox: null, view: Object.fromEntries(new URLSearchParams(location.hash.slice(1))) };

const listeners = new EventTarget();
export const on = (events, listener) => events.split(" ").forEach((event) => listeners.addEventListener(event, ({ detail }) => listener(detail)));
export const announce = (event, detail) => listeners.dispatchEvent(new CustomEvent(event, { detail }));

export function setView(changes) {
  state.view = Object.fromEntries(Object.entries({ ...state.view, ...changes }).filter(([, value]) => value));
  history.replaceState(null, "", `#${new URLSearchParams(state.view)}`);
}

export const language = () => document.documentElement.lang;
export const isFiltered = () => FILTERS.some((name) => state.view[name]);

// Every request names the run, so that the page never shows two at once.
export const ofRun = () => ({ run: state.run.run_id });
export const filters = () => ({ ...ofRun(), ...Object.fromEntries(FILTERS.map((name) => [name, state.view[name]])) });
export const selection = () => ({ ...filters(), bbox: state.bbox?.join(","), has_position: state.bbox && true });
