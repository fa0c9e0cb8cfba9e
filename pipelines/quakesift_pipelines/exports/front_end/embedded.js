// In map.html, this answers the page's requests from the run inside the file, as the server would.

import { CLASSES, file, language } from "./state.js";

const PLACE_NAMES = ["district", "province", "neighbourhood"];
const searchable = (text) => text.replaceAll("ı", "i").normalize("NFKD").replace(/\p{Mn}/gu, "").toLowerCase();
const indexes = {};
let listed;

// A table is stored by column. One in another language than English has each sentence in English too.
function rowOf(table, index) {
  const columnOf = (name) => (language() === "en" && table[`${name}_en`]) || table[name];
  return Object.fromEntries(Object.keys(table).map((name) => [name, columnOf(name)[index]]));
}

function rowsOf(name, id) {
  const table = file.tables[name];
  indexes[name] ??= Map.groupBy(table.building_id.keys(), (index) => table.building_id[index]);
  return (indexes[name].get(id) ?? []).map((index) => rowOf(table, index));
}

function everyBuilding() {
  if (listed?.language === language()) return listed.rows;
  const rows = file.tables.buildings.rank.map((_, index) => rowOf(file.tables.buildings, index));
  for (const row of rows) {
    const parcel = row.block && row.parcel && `${row.block}/${row.parcel}`;
    row.searched = searchable([row.building_id, row.address, row.address_code, ...PLACE_NAMES.map((name) => row[name]), parcel].filter(Boolean).join("\n"));
  }
  listed = { language: language(), rows };
  return rows;
}

// A blank matches no filter on its field.
function condition([name, value]) {
  const wanted = searchable(String(value).trim());
  if (name === "q") return (row) => row.searched.includes(wanted);
  if (name === "priority_class") return (row) => value.split(",").includes(row[name]);
  if (name === "status") return (row) => (row.status ?? "standing") === value;
  if (name === "has_position") return (row) => row.longitude !== null;
  if (PLACE_NAMES.includes(name)) return (row) => row[name] !== null && searchable(row[name]) === wanted;
  if (name.startsWith("min_")) return (row) => (row[name.slice(4)] ?? NaN) >= Number(value);
  if (name.startsWith("max_")) return (row) => (row[name.slice(4)] ?? NaN) <= Number(value);
  if (name !== "bbox") return (row) => String(row[name]) === String(value);
  const [west, south, east, north] = value.split(",").map(Number);
  return ({ longitude: x, latitude: y }) => x === null || (x >= west && x <= east && y >= south && y <= north);
}

export function selected({ run, sort, limit, offset, find, ...given }) {
  const conditions = Object.entries(given).filter(([, value]) => value != null).map(condition);
  return everyBuilding().filter((row) => conditions.every((holds) => holds(row)));
}

function summary(parameters) {
  const rows = selected(parameters);
  const placed = rows.filter((row) => row.longitude !== null);
  const end = (pick, name) => placed.reduce((found, row) => pick(found, row[name]), placed[0][name]);
  return {
    buildings: rows.length,
    classes: Object.fromEntries(CLASSES.map((name) => [name, rows.filter((row) => row.priority_class === name).length])),
    bbox: placed.length ? [Math.min, Math.max].flatMap((pick) => [end(pick, "longitude"), end(pick, "latitude")]) : null,
  };
}

function worklist({ sort = "rank", limit, offset, find, ...parameters }) {
  const [name, sign] = sort.startsWith("-") ? [sort.slice(1), -1] : [sort, 1];
  const key = (row) => (name === "status" ? row.status ?? "standing" : typeof row[name] === "string" ? searchable(row[name]) : row[name]);
  const keyed = selected(parameters).map((row) => [key(row), row]);
  const rows = keyed.sort(([a], [b]) => (a === null) - (b === null) || sign * ((a > b) - (a < b))).map(([, row]) => row);
  const place = rows.findIndex((row) => row.building_id === find);
  const first = place < 0 ? offset : place - (place % limit);
  return { matched: rows.length, offset: first, buildings: rows.slice(first, first + limit) };
}

function details(id) {
  const first = (name) => rowsOf(name, id)[0] ?? null;
  const [building, pushover, retrofit] = ["buildings", "pushover", "retrofit"].map(first);
  return building && {
    building, survey_next: first("survey_next"), risk: first("risk"), planned: first("programme"),
    events: rowsOf("events", id), warnings: rowsOf("warnings", id), history: rowsOf("history", id),
    pushover: pushover && { ...pushover, curves: rowsOf("curves", id) },
    retrofit: retrofit && { ...retrofit, options: rowsOf("options", id) },
  };
}

function footprints(parameters) {
  const features = selected({ ...parameters, bbox: null }).filter((row) => file.footprints[row.rank])
    .map((row) => ({ type: "Feature", geometry: file.footprints[row.rank], properties: drawn(row) }));
  return { type: "FeatureCollection", features, is_whole: true };
}

export function drawn({ building_id, rank, priority_class, deaths_step, risk_step, programme_year }) {
  return { building_id, rank, priority_class, deaths_step, risk_step, programme_year: programme_year ?? 0, has_footprint: Number(rank in file.footprints) };
}

// Returns undefined for what the file does not hold.
export function answer(path, parameters = {}) {
  const [, id] = path.match(/^buildings\/(.*)\/details$/s) ?? [];
  if (id) return details(decodeURIComponent(id));
  const computed = { summary, "dashboard/list": worklist, "dashboard/footprints": footprints }[path];
  return computed ? computed(parameters) : file.answers[`${path} ${language()}`] ?? file.answers[path];
}
