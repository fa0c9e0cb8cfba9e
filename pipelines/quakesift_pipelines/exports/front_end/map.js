// The map. The server cuts its buildings into tiles, so the browser never holds more than what is in view.

import { address, newestOnly } from "./api.js";
import { areasOf, collection, levelAt, setAreas } from "./areas.js";
import { baseMap, drawLabel, labels, roads } from "./base_map.js";
import { buildingColour, cellColour, drawLegend, shade } from "./colours.js";
import { find, hint } from "./elements.js";
import { drawn, selected } from "./embedded.js";
import { filterBy } from "./filters.js";
import { announce, file, filters, isFiltered, ofRun, on, state } from "./state.js";
import { word } from "./words.js";

const FIT = { padding: 30, maxZoom: 17, duration: 0 };
const [REACH_PX, FOOTPRINTS_FROM_ZOOM, CLOSE_ZOOM] = [10, 13.5, 16.5];
const INK = "#1c2127";
const inView = find("#in-view");
const tileAddress = () => new URL(".", location.href).href + address("tiles/{z}/{x}/{y}.mvt", filters());
const pointOf = (row, properties = {}) => ({ type: "Feature", geometry: { type: "Point", coordinates: [row.longitude, row.latitude] }, properties });
const placed = (rows) => rows.filter((row) => row.longitude !== null);
let map, ready, framed, shownTiles, framedPlace, shownAreas, pointsFromZoom = 0;

function style() {
  const [base, empty] = [baseMap(), { type: "geojson", data: collection([]) }];
  const tiled = (layer) => ({ source: "buildings", ...(!file && { "source-layer": layer }) });
  const byZoom = (...stops) => ["interpolate", ["linear"], ["zoom"], ...stops];
  const ring = (id, colour, radius) => ({ id, type: "circle", source: id,
    paint: { "circle-radius": byZoom(12, radius / 2, 17, radius, 19, 4 * radius), "circle-opacity": 0, "circle-stroke-color": colour, "circle-stroke-width": 2.5 } });
  return {
    version: 8,
    sources: {
      ...base.sources, ...Object.fromEntries(["areas", "places", "roads", "footprints", "planned", "chosen"].map((name) => [name, empty])),
      buildings: file ? empty : { type: "vector", tiles: [shownTiles], maxzoom: 18 },
    },
    layers: [
      ...base.layers, ...roads(),
      { id: "areas", type: "fill", source: "areas",
        paint: { "fill-color": ["case", ["<", ["get", "shade"], 0], state.session.palette.unplanned, shade(["get", "shade"])], "fill-opacity": 0.75 } },
      { id: "boundaries", type: "line", source: "areas", filter: ["!=", ["get", "level"], "cell"],
        paint: { "line-color": "#77718f", "line-width": ["match", ["get", "level"], "district", 1.6, 0.7] } },
      ...labels(),
      ...(file ? [] : [{ id: "cells", type: "fill", ...tiled("cells"), paint: { "fill-antialias": false, "fill-opacity": 0.85 } }]),
      { id: "footprints", type: "fill", source: "footprints", minzoom: FOOTPRINTS_FROM_ZOOM },
      { id: "walls", type: "line", source: "footprints", minzoom: FOOTPRINTS_FROM_ZOOM, paint: { "line-color": INK, "line-opacity": 0.7, "line-width": byZoom(14, 0.3, 18, 1) } },
      { id: "buildings", type: "circle", ...tiled("buildings"), layout: { "circle-sort-key": ["-", ["get", "rank"]] },
        paint: { "circle-radius": byZoom(11, 1.5, 14, 3, 17, 7), "circle-stroke-color": INK, "circle-stroke-width": byZoom(11, 0.2, 16, 0.8) } },
      ring("planned", "#14508c", 16), ring("chosen", "#000", 22),
    ],
  };
}

function create() {
  shownTiles = tileAddress();
  const locale = { "Map.Title": word("map_keys"), "NavigationControl.ZoomIn": word("zoom_in"), "NavigationControl.ZoomOut": word("zoom_out") };
  const hasCredit = state.session.basemap || state.session.local_basemap?.credit;
  try {
    map = new maplibregl.Map({
      container: "map", style: style(), locale, dragRotate: false, touchPitch: false, renderWorldCopies: false, maxZoom: 20,
      attributionControl: hasCredit ? { compact: false } : false, fadeDuration: 0,
    });
  } catch {
    ready = new Promise(() => {});
    inView.parentNode.hidden = find("#legend").hidden = true;
    return find("#map").replaceChildren(hint(word("no_webgl")));
  }
  find("#map").map = map;
  // Tabs give the map different widths. Until the reader moves it, it keeps the whole place in view.
  new ResizeObserver(() => (framed?.camera === camera() ? frame(framed.box) : map.resize())).observe(find("#map"));
  ready = map.once("style.load");
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new maplibregl.NavigationControl({ showCompass: false })).addControl(new maplibregl.ScaleControl());
  map.on("styleimagemissing", ({ id }) => drawLabel(map, id));
  map.on("click", choose);
  map.on("mousemove", ({ point }) => { map.getCanvas().style.cursor = buildingAt(point) ? "pointer" : ""; });
  map.on("moveend", () => ready.then(() => {
    if (inView.checked) limitToView();
    drawView();
  }));
  // A map with tiles missing looks like one with no buildings there.
  map.on("error", ({ sourceId, error: { status } }) => {
    const wasCancelled = status === undefined;
    if (sourceId === "buildings" && !wasCancelled) announce("refusal", { status, message: word("tiles_missing") });
  });
}

function near({ x, y }, layer, reach = 0) {
  const around = reach ? [[x - reach, y - reach], [x + reach, y + reach]] : [x, y];
  return map.getLayer(layer) ? map.queryRenderedFeatures(around, { layers: [layer] }) : [];
}

function buildingAt(point) {
  const distance = ({ geometry }) => Math.round(map.project(geometry.coordinates).dist(point));
  const dots = near(point, "buildings", REACH_PX).sort((a, b) => distance(a) - distance(b) || a.properties.rank - b.properties.rank);
  return near(point, "footprints")[0] ?? dots[0] ?? near(point, "footprints", REACH_PX)[0];
}

function choose({ point, lngLat }) {
  const [building, area] = [buildingAt(point), near(point, "areas")[0]?.properties];
  if (building) announce("choose", { id: building.properties.building_id, from: "map" });
  else if (area?.name) filterBy({ district: area.district, neighbourhood: area.level === "district" ? null : area.name });
  else if (area || near(point, "cells", REACH_PX).length) map.easeTo({ center: lngLat, zoom: map.getZoom() + 2 });
}

function limitToView() {
  state.bbox = inView.checked ? map.getBounds().toArray().flat().map((degrees) => degrees.toFixed(6)) : null;
  announce("bbox");
}

function drawAreas() {
  const { level, isFar } = levelAt(map.getZoom());
  // An area's totals count every building in it, so they would contradict a filter.
  const isShaded = ((isFar && map.getZoom() < Math.max(FOOTPRINTS_FROM_ZOOM, pointsFromZoom)) || level === "cell") && !isFiltered();
  const hasCells = !isShaded && map.getZoom() < pointsFromZoom;
  if (shownAreas?.level !== level || !shownAreas) {
    shownAreas = { level, ...areasOf(level) };
    map.getSource("areas").setData(shownAreas.outlines);
    map.getSource("places").setData(shownAreas.places);
  }
  map.setFilter("areas", ["==", ["get", "level"], isShaded ? level : ""]);
  if (!file) map.setLayoutProperty("cells", "visibility", hasCells ? "visible" : "none");
  drawLegend(isShaded && shownAreas, hasCells);
}

// Shapes are fetched for the view and a margin around it. Where there are too many, the dots stay.
const drawShapes = newestOnly(async (get) => {
  const [[west, south], [east, north]] = map.getBounds().toArray();
  const [across, up] = [(east - west) / 4, (north - south) / 4];
  const bbox = [west - across, Math.max(south - up, -90), east + across, Math.min(north + up, 90)].join(",");
  const footprints = map.getZoom() >= FOOTPRINTS_FROM_ZOOM ? await get("dashboard/footprints", { ...filters(), bbox }) : collection([]);
  map.getSource("footprints").setData(footprints);
  map.setFilter("buildings", footprints.is_whole ? ["any", ["<", ["zoom"], FOOTPRINTS_FROM_ZOOM], ["==", ["get", "has_footprint"], 0]] : null);
  map.getSource("roads").setData(await get("dashboard/roads", { ...ofRun(), bbox }));
});

function drawView() {
  drawAreas();
  drawShapes();
}

async function paint() {
  await ready;
  map.setPaintProperty("buildings", "circle-color", buildingColour());
  map.setPaintProperty("footprints", "fill-color", buildingColour());
  if (!file) map.setPaintProperty("cells", "fill-color", cellColour());
  shownAreas = null;
  drawAreas();
}

const camera = () => `${map.getCenter()} ${map.getZoom()}`;

function frame(box) {
  map.resize().fitBounds(box, FIT);
  framed = { box, camera: camera() };
}

const refresh = newestOnly(async (get) => {
  if (!ready) create();
  const asked = Promise.all([get("summary", filters()), file ? null : get("tiles.json", filters())]);
  const [[{ bbox }, tiles]] = await Promise.all([asked, ready]);
  if (file) map.getSource("buildings").setData(collection(placed(selected(filters())).map((row) => pointOf(row, drawn(row)))));
  else if (shownTiles !== tileAddress()) map.getSource("buildings").setTiles([(shownTiles = tileAddress())]);
  pointsFromZoom = tiles?.vector_layers[0].minzoom ?? 0;
  await paint();
  // The map moves for a new place, and not for a change of class, or it would jump at every tick.
  const place = JSON.stringify([state.view.district, state.view.neighbourhood, state.view.q]);
  const whole = file && !isFiltered() ? file.bbox : bbox;
  if (whole && framedPlace !== place && !(inView.checked && framedPlace)) frame(whole);
  else drawShapes();
  framedPlace = place;
});

const loadAreas = newestOnly(async (get) => {
  setAreas(await get("dashboard/areas", ofRun()));
  paint();
});

async function markChosen({ building, from }) {
  await ready;
  const marks = placed(building ? [building] : []).map((row) => pointOf(row));
  map.getSource("chosen").setData(collection(marks));
  if (!marks.length || from === "map" || state.bbox) return;
  map.resize();
  map.jumpTo({ center: marks[0].geometry.coordinates, zoom: Math.max(map.getZoom(), pointsFromZoom, CLOSE_ZOOM) });
}

inView.onchange = limitToView;
on("run filters", refresh);
on("run", loadAreas);
on("colour language", paint);
on("chosen", markChosen);
on("planned", (buildings) => ready?.then(() => map.getSource("planned").setData(collection(placed(buildings).map((row) => pointOf(row))))));
