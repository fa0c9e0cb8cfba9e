// What lies under the buildings: a base map, the roads, and the names of places.

import { element } from "./elements.js";
import { file, state } from "./state.js";

export const LAND = "#f1efe9";
const [WATER, GREEN, BUILT, CASING, INK] = ["#bcd7e8", "#dbe6d0", "#e0ddd5", "#cbc7bd", "#3d454e"];
const LABEL_FONTS = { district: "700 15px", neighbourhood: "600 13px", road: "400 11px" };
const PIXEL_RATIO = 2;
const here = () => new URL(".", location.href).href;
const ofType = (type) => ["==", ["geometry-type"], type];
const width = (metres) => ["interpolate", ["exponential", 2], ["zoom"], 12, ["*", metres, 0.1], 20, ["*", metres, 16]];

function roadLayers(id, from, metres) {
  const layout = { "line-cap": "round", "line-join": "round" };
  return [[CASING, ["+", metres, 2]], ["#fff", metres]].map(([colour, size], index) =>
    ({ id: `${id} ${index}`, type: "line", ...from, layout, paint: { "line-color": colour, "line-width": width(size) } }));
}

// A vector base map may follow any schema, so its layers are told apart by their names.
function vectorLayers(names) {
  const named = (pattern) => names.filter((name) => pattern.test(name)).map((name) => ({ source: "local", "source-layer": name }));
  const fills = (pattern, colour) => named(pattern).map((from) =>
    ({ id: `fill ${from["source-layer"]}`, type: "fill", ...from, filter: ofType("Polygon"), paint: { "fill-color": colour } }));
  const isMain = ["in", ["coalesce", ["get", "kind"], ["get", "class"], ""], ["literal", ["highway", "major_road", "motorway", "trunk", "primary", "secondary"]]];
  return [
    ...fills(/park|landcover|natural/i, GREEN), ...fills(/water|ocean/i, WATER), ...fills(/building/i, BUILT),
    ...named(/water/i).map((from) =>
      ({ id: `line ${from["source-layer"]}`, type: "line", ...from, filter: ofType("LineString"), paint: { "line-color": WATER, "line-width": 1.5 } })),
    ...named(/^(?!.*(name|label)).*(road|street|transportation|highway)/i).flatMap((from) =>
      roadLayers(`base ${from["source-layer"]}`, { ...from, filter: ofType("LineString") }, ["case", isMain, 12, 6])),
  ];
}

export function baseMap() {
  const { basemap: remote, local_basemap: local } = state.session;
  // A credit is read as HTML, so it is escaped.
  const credited = ({ credit }) => ({ attribution: element("p", "", credit ?? "").innerHTML });
  const [sources, layers] = [{}, [{ id: "land", type: "background", paint: { "background-color": LAND } }]];
  if (remote) {
    sources.base = { type: "raster", tiles: [remote.tiles], tileSize: 256, ...credited(remote) };
    layers.push({ id: "base", type: "raster", source: "base" });
  }
  if (local) {
    const tiles = [file ? "inside://{z}/{x}/{y}" : `${here()}dashboard/base/{z}/{x}/{y}`];
    sources.local = { type: local.type, tiles, minzoom: local.min_zoom, maxzoom: local.max_zoom, ...credited(local), ...(local.type === "raster" && { tileSize: 256 }) };
    layers.push(...(local.type === "raster" ? [{ id: "local", type: "raster", source: "local" }] : vectorLayers(local.layers)));
  }
  return { sources, layers };
}

export const roads = () => roadLayers("roads", { source: "roads" }, ["match", ["get", "kind"], "main", 13, 7]);

// A name is a picture in a layer beneath the buildings. It so hides none, and needs no font from a server.
export function labels() {
  const image = (kind) => ["concat", kind, ":", ["get", "name"]];
  const alongRoads = { "symbol-placement": "line-center", "icon-keep-upright": true, "icon-rotation-alignment": "map" };
  return [
    { id: "road names", type: "symbol", source: "roads", minzoom: 15.5, filter: ["to-boolean", ["get", "name"]], layout: { "icon-image": image("road"), ...alongRoads } },
    { id: "place names", type: "symbol", source: "places", layout: { "icon-image": image(["get", "level"]) } },
  ];
}

export function drawLabel(map, id) {
  const [, kind, name] = id.match(/^(\w+):(.*)$/s);
  const pen = document.createElement("canvas").getContext("2d");
  const font = `${LABEL_FONTS[kind]} system-ui, sans-serif`;
  pen.font = font;
  const size = [Math.min(Math.ceil(pen.measureText(name).width), 300) + 8, 22];
  [pen.canvas.width, pen.canvas.height] = size.map((pixels) => pixels * PIXEL_RATIO);
  pen.scale(PIXEL_RATIO, PIXEL_RATIO);
  Object.assign(pen, { font, textBaseline: "middle", lineWidth: 3.5, lineJoin: "round", strokeStyle: "#fff", fillStyle: INK });
  pen.strokeText(name, 4, size[1] / 2);
  pen.fillText(name, 4, size[1] / 2);
  map.addImage(id, pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height), { pixelRatio: PIXEL_RATIO });
}

if (file) {
  maplibregl.addProtocol("inside", async ({ url }) =>
    ({ data: Uint8Array.from(atob(file.tiles[url.replace("inside://", "")] ?? ""), (letter) => letter.charCodeAt(0)).buffer }));
}
