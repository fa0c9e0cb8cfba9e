// The map. The server cuts it into tiles, so the browser never holds more than what is in view.

import { address, newestOnly } from "./api.js";
import { find, hint } from "./parts.js";
import { CLASSES, announce, filters, on, state } from "./state.js";
import { word } from "./words.js";

const FIT = { padding: 45, maxZoom: 17, duration: 0 };
const REACH_PX = 10;
const inView = find("#in-view");
let map, ready, shownTiles, hasFramed, pointsFromZoom = 0, removeLabels = () => {};

function style() {
  const { basemap, colours } = state.session;
  const colour = ["match", ["get", "priority_class"], ...CLASSES.flatMap((name) => [name, colours[name]]), "#000"];
  const radius = (size) => ["match", ["get", "priority_class"], "high", size * 1.25, "low", size * 0.85, size];
  const tiles = { source: "buildings" };
  return {
    version: 8,
    sources: {
      // The credit is read as HTML, so it is escaped.
      ...(basemap && { base: { type: "raster", tiles: [basemap.tiles], tileSize: 256, attribution: element("p", "", basemap.credit).innerHTML } }),
      districts: { type: "geojson", data: collection([]) },
      buildings: { type: "vector", tiles: [shownTiles], maxzoom: 18 },
      planned: { type: "geojson", data: collection([]) },
      chosen: { type: "geojson", data: collection([]) },
    },
    layers: [
      ...(basemap ? [{ id: "base", type: "raster", source: "base" }] : [{ id: "land", type: "fill", source: "districts", paint: { "fill-color": "#fbfbf9" } }]),
      { id: "cells", type: "fill", ...tiles, "source-layer": "cells",
        paint: { "fill-antialias": false, "fill-opacity": 0.85,
          "fill-color": ["interpolate", ["linear"], ["/", ["get", "high"], ["get", "buildings"]], 0, "#dcdae8", 1, "#54278f"] } },
      { id: "boundaries", type: "line", source: "districts", paint: { "line-color": "#6b737c", "line-width": 1 } },
      { id: "buildings", type: "circle", ...tiles, "source-layer": "buildings",
        paint: { "circle-color": colour, "circle-radius": ["interpolate", ["linear"], ["zoom"], 8, radius(3), 16, radius(6.5)],
          "circle-stroke-color": "#1c2127", "circle-stroke-width": 0.7 } },
      { id: "planned", type: "circle", source: "planned",
        paint: { "circle-radius": 10, "circle-opacity": 0, "circle-stroke-color": "#14508c", "circle-stroke-width": 3 } },
      { id: "chosen", type: "circle", source: "chosen",
        paint: { "circle-radius": 13, "circle-opacity": 0, "circle-stroke-color": "#000", "circle-stroke-width": 2.5 } },
    ],
  };
}

const tileAddress = () => new URL(".", location.href).href + address("tiles/{z}/{x}/{y}.mvt", filters());

function create() {
  shownTiles = tileAddress();
  const locale = {
    "Map.Title": word("map_keys"), "NavigationControl.ZoomIn": word("zoom_in"), "NavigationControl.ZoomOut": word("zoom_out"),
  };
  try {
    map = new maplibregl.Map({
      container: "map", style: style(), locale, dragRotate: false, touchPitch: false, renderWorldCopies: false, maxZoom: 20,
      attributionControl: state.session.basemap ? { compact: false } : false,
    });
  } catch {
    ready = new Promise(() => {});
    inView.parentNode.hidden = true;
    return find("#map").replaceChildren(hint(word("no_webgl")));
  }
  find("#map").map = map;
  ready = map.once("style.load");
  map.touchZoomRotate.disableRotation();
  map.keyboard.disableRotation();
  map.addControl(new maplibregl.NavigationControl({ showCompass: false })).addControl(new maplibregl.ScaleControl());
  map.on("click", choose);
  map.on("mousemove", ({ point }) => { map.getCanvas().style.cursor = near(point, "buildings").length ? "pointer" : ""; });
  map.on("zoomend", showLegend);
  map.on("moveend", () => inView.checked && limitToView());
  // A map with tiles missing looks like one with no buildings there.
  map.on("error", ({ sourceId, error: { status } }) => {
    const wasCancelled = status === undefined;
    if (sourceId === "buildings" && !wasCancelled) announce("refusal", { status, message: word("tiles_missing") });
  });
}

function near({ x, y }, layer) {
  return map.getLayer(layer) ? map.queryRenderedFeatures([[x - REACH_PX, y - REACH_PX], [x + REACH_PX, y + REACH_PX]], { layers: [layer] }) : [];
}

function choose({ point, lngLat }) {
  const distance = ({ geometry }) => Math.round(map.project(geometry.coordinates).dist(point));
  const [nearest] = near(point, "buildings").sort((a, b) => distance(a) - distance(b) || a.properties.rank - b.properties.rank);
  if (nearest) announce("choose", { id: nearest.properties.building_id, from: "map" });
  else if (near(point, "cells").length) map.easeTo({ center: lngLat, zoom: Math.min(map.getZoom() + 3, pointsFromZoom + 0.2) });
}

function showLegend() {
  find("#cell-legend").hidden = map.getZoom() >= pointsFromZoom;
}

function limitToView() {
  state.bbox = inView.checked ? map.getBounds().toArray().flat().map((degrees) => degrees.toFixed(6)) : null;
  announce("bbox");
}

const refresh = newestOnly(async (get) => {
  if (!ready) create();
  await ready;
  if (shownTiles !== tileAddress()) map.getSource("buildings").setTiles([(shownTiles = tileAddress())]);
  const [{ vector_layers: [points] }, { bbox }] = await Promise.all([get("tiles.json", filters()), get("summary", filters())]);
  pointsFromZoom = points.minzoom;
  // The map moves for a new place, and not for a change of class, or it would jump at every tick.
  const place = JSON.stringify([state.view.district, state.view.q]);
  if (bbox && hasFramed !== place && !(inView.checked && hasFramed)) map.fitBounds(bbox, FIT);
  hasFramed = place;
  showLegend();
});

// Returns the places of those that have one.
function ring(source, buildings) {
  const places = buildings.filter((row) => row.longitude !== null).map((row) => [row.longitude, row.latitude]);
  map.getSource(source).setData(collection(places.map((coordinates) => ({ type: "Feature", geometry: { type: "Point", coordinates } }))));
  return places;
}

async function markChosen({ building, from }) {
  await ready;
  const [place] = ring("chosen", building ? [building] : []);
  if (!place || from === "map" || state.bbox) return;
  map.resize();
  if (map.getZoom() < pointsFromZoom || !map.getBounds().contains(place)) {
    map.jumpTo({ center: place, zoom: Math.max(map.getZoom(), pointsFromZoom + 0.2) });
  }
}

async function drawDistricts(features) {
  await ready;
  map.getSource("districts").setData(collection(features.filter(({ geometry }) => geometry)));
  removeLabels();
  removeLabels = labelPlaces(map, features.filter((each) => each.label_point).map((each) => ({ name: each.properties.district, point: each.label_point })));
}

inView.onchange = limitToView;
on("run filters", refresh);
on("chosen", markChosen);
on("districts", drawDistricts);
on("planned", (buildings) => ready?.then(() => ring("planned", buildings)));
