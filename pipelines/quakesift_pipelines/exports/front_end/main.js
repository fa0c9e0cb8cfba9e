// Signing in, the language, the tabs, and which run is shown.

import { newestOnly, request } from "./api.js";
import { find } from "./elements.js";
import { announce, file, language, on, setView, state } from "./state.js";
import { date, speak, word } from "./words.js";
import "./filters.js";
import "./overview.js";
import "./list.js";
import "./districts.js";
import "./programme.js";
import "./changes.js";
import "./upload.js";
import "./detail.js";
import "./map.js";

const LOOK_FOR_A_NEW_RUN_MS = 10_000;
const OTHER_LANGUAGE = { en: ["tr", "Türkçe"], tr: ["en", "English"] };
const everyTab = [...document.querySelectorAll("[role=tab]")];
const shownTabs = () => everyTab.filter((tab) => !tab.hidden);
const panelOf = (tab) => tab.getAttribute("aria-controls");

function showProblem(text) {
  Object.assign(find("#problem"), { textContent: text ?? "", hidden: !text });
}

function showTab(name) {
  const chosen = shownTabs().find((tab) => panelOf(tab) === name) ?? everyTab[0];
  for (const tab of everyTab) {
    Object.assign(tab, { ariaSelected: tab === chosen, tabIndex: tab === chosen ? 0 : -1 });
    find(`#${panelOf(tab)}`).hidden = tab !== chosen;
  }
  setView({ tab: chosen === everyTab[0] ? null : name });
  find("main").dataset.tab = panelOf(chosen);
  announce(`tab:${panelOf(chosen)}`);
}

function describeRun() {
  const { started_at: started, rows } = state.run ?? {};
  const parts = started ? [word("run_of", { date: date(started), count: rows.ranked })] : [word("no_run")];
  if (rows?.set_aside) parts.push(word("rows_set_aside", { count: rows.set_aside }));
  if (rows?.rejected) parts.push(word("rows_rejected", { count: rows.rejected }));
  find("#run").textContent = state.session ? parts.join(" · ") : "";
}

async function useLanguage(code) {
  await speak(code);
  const [other, name] = OTHER_LANGUAGE[code];
  Object.assign(find("#language"), { textContent: name, lang: other });
  describeRun();
}

const showLatest = newestOnly(async (get) => {
  state.run = await get("runs/latest").catch((error) => (error.status === 503 ? null : Promise.reject(error)));
  find("#newer").hidden = true;
  find("#filters").hidden = !state.run;
  showProblem(null);
  describeRun();
  if (state.run) announce("run");
  showTab(state.run ? state.view.tab : "upload");
});

const start = newestOnly(async (get) => {
  state.session = await get("session");
  [find("#sign-in").hidden, find("#page").hidden, find("#sign-out").hidden] = [true, false, !state.session.name];
  for (const tab of everyTab) tab.hidden = !state.session.tabs.includes(panelOf(tab));
  await showLatest();
});

const lookForANewRun = newestOnly(async (get) => {
  const { run_id: served, status } = await get("health");
  if (find("#problem").textContent === word("unreachable")) showProblem(null);
  if (status === "stale") showProblem(word("stale"));
  if (!state.session || !served) return;
  if (state.run) find("#newer").hidden = served === state.run.run_id;
  else showLatest();
});

on("refusal", ({ status, message }) => {
  if (file) return showProblem(word("not_in_file"));
  if (status !== 401) return showProblem(status ? `${word("refused")} ${message}` : word("unreachable"));
  // Reloading clears what a token that has since been revoked was shown.
  if (state.session) return location.reload();
  find("#sign-in").hidden = false;
  find("#token").focus();
});
on("published", showLatest);
on("open-tab", showTab);

find("#sign-in").onsubmit = async (event) => {
  event.preventDefault();
  const headers = { Authorization: `Bearer ${encodeURIComponent(find("#token").value.trim())}` };
  try {
    await request("session", {}, { method: "POST", headers });
  } catch (error) {
    return showProblem(word(error.status ? "bad_token" : "unreachable"));
  }
  find("#sign-in").reset();
  start();
};
find("#sign-out").onclick = () => request("session", {}, { method: "DELETE" }).finally(() => location.reload());
find("#newer button").onclick = () => showLatest();
find("#language").onclick = async () => {
  setView({ lang: OTHER_LANGUAGE[language()][0] });
  await useLanguage(state.view.lang);
  if (state.run) {
    state.run = await request(file ? "runs/latest" : `runs/${state.run.run_id}`);
    announce("language");
  }
  if (state.session) showTab(state.view.tab);
};
everyTab.forEach((tab) => {
  tab.onclick = () => {
    showTab(panelOf(tab));
    tab.parentElement.scrollIntoView(); // On a phone the map moves above the tabs, and would push them out of sight.
  };
  tab.onkeydown = ({ key }) => {
    const [tabs, index] = [shownTabs(), shownTabs().indexOf(tab)];
    const next = tabs.at({ ArrowRight: (index + 1) % tabs.length, ArrowLeft: index - 1, Home: 0, End: -1 }[key] ?? index);
    if (next === tab) return;
    next.focus();
    next.click();
  };
});
addEventListener("hashchange", () => location.reload());

await useLanguage((state.view.lang ?? document.documentElement.lang).startsWith("tr") ? "tr" : "en");
start();
if (!file) setInterval(lookForANewRun, LOOK_FOR_A_NEW_RUN_MS);
