"use strict";
// The map. It has no base layer, because the page must work with no network.

const isPlaced = (index) => buildings.longitude[index] !== null;
const position = (index) => [buildings.longitude[index], buildings.latitude[index]];

function points(indices) {
  return collection(indices.filter(isPlaced).map((index) => ({
    type: "Feature",
    geometry: { type: "Point", coordinates: position(index) },
    properties: { index, priority: buildings.priority_class[index] },
  })));
}

function cellCorners({ x, y }) {
  return [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]].map(([dx, dy]) => [(x + dx) * data.areas.size, (y + dy) * data.areas.size]);
}

function boundsOf(positions) {
  return positions.reduce((bounds, next) => bounds.extend(next), new maplibregl.LngLatBounds());
}

function mapStyle(indices, cells) {
  const areas = cells.map((cell) => ({
    type: "Feature", geometry: { type: "Polygon", coordinates: [cellCorners(cell)] }, properties: cell,
  }));
  const mostHigh = Math.max(1, ...cells.map((cell) => cell.high));
  const colour = ["match", ["get", "priority"], ...data.classes.flatMap((entry) => [entry.name, entry.colour]), "#000"];
  const shaded = cells.length > 0 || Boolean(data.districts); // from afar, large dots would hide the shading
  const radius = (size) => ["match", ["get", "priority"], "high", size * 1.25, "low", size * 0.85, size];
  return {
    version: 8,
    sources: {
      areas: { type: "geojson", data: collection(areas), tolerance: 0 },
      districts: { type: "geojson", data: data.districts ?? collection([]) },
      buildings: { type: "geojson", data: points(indices) },
      chosen: { type: "geojson", data: collection([]) },
    },
    layers: [
      { id: "areas", type: "fill", source: "areas",
        paint: { "fill-opacity": 0.6, "fill-color": ["interpolate", ["linear"], ["get", "high"], 0, "#dcdae8", mostHigh, "#54278f"] } },
      { id: "districts", type: "fill", source: "districts",
        paint: { "fill-opacity": 0.6, "fill-color": ["case", ["==", ["get", "buildings"], 0], "#fff",
          ["interpolate", ["linear"], ["/", ["get", "high"], ["get", "buildings"]], 0, "#dcdae8", 1, "#54278f"]] } },
      { id: "boundaries", type: "line", source: "districts", paint: { "line-color": "#555", "line-width": 0.8 } },
      { id: "buildings", type: "circle", source: "buildings",
        layout: { "circle-sort-key": ["-", ["get", "index"]] }, // the most urgent is drawn on top
        paint: {
          "circle-color": colour,
          "circle-radius": ["interpolate", ["linear"], ["zoom"], 8, radius(shaded ? 1.6 : 4.5), 16, radius(6.5)],
          "circle-stroke-color": "#1c2127",
          "circle-stroke-width": ["interpolate", ["linear"], ["zoom"], 8, shaded ? 0 : 0.8, 14, 0.8],
        } },
      { id: "chosen", type: "circle", source: "chosen",
        paint: { "circle-radius": 13, "circle-opacity": 0, "circle-stroke-color": "#000", "circle-stroke-width": 2.5 } },
    ],
  };
}

// With no boundaries, a district's name goes above its buildings.
function placesAboveBuildings(indices) {
  const districts = new Map();
  for (const index of indices.filter(isPlaced)) {
    const name = buildings.district[index];
    if (name === null) continue;
    if (!districts.has(name)) districts.set(name, new maplibregl.LngLatBounds());
    districts.get(name).extend(position(index));
  }
  return [...districts].map(([name, bounds]) =>
    ({ name, point: [bounds.getCenter().lng, bounds.getNorth()], anchor: "bottom", offset: [0, -8] }));
}

function placesInBoundaries() {
  return [...data.districts.features]
    .sort((a, b) => b.properties.high - a.properties.high)
    .map((feature) => ({ name: feature.properties.district, point: feature.label_point }));
}

// Returns null where there is nothing to draw or no way to draw it; the table works without it.
function createMap(indices, onChoose) {
  const container = document.getElementById("map");
  const cells = data.areas?.cells ?? [];
  const positions = [...indices.filter(isPlaced).map(position), ...cells.flatMap(cellCorners)];
  if (data.districts && !positions.length) positions.push(data.districts.bbox.slice(0, 2), data.districts.bbox.slice(2));
  const fit = { padding: { top: 70, bottom: 50, left: 60, right: 60 }, maxZoom: 17 };
  const giveUp = (why) => container.replaceChildren(element("p", "hint", why)) ?? null;
  if (!positions.length) return giveUp("No building has coordinates, so there is no map.");
  let map;
  try {
    map = new maplibregl.Map({
      container, style: mapStyle(indices, cells), bounds: boundsOf(positions), fitBoundsOptions: fit,
      attributionControl: false, dragRotate: false, renderWorldCopies: false,
    });
  } catch {
    return giveUp("This browser cannot draw the map, which needs WebGL. The table still works.");
  }
  map.addControl(new maplibregl.NavigationControl({ showCompass: false })).addControl(new maplibregl.ScaleControl());
  labelPlaces(map, data.districts ? placesInBoundaries() : placesAboveBuildings(indices));
  map.on("click", ({ point: { x, y } }) => {
    const near = map.queryRenderedFeatures([[x - 3, y - 3], [x + 3, y + 3]], { layers: ["buildings"] });
    const [area] = map.queryRenderedFeatures([x, y], { layers: ["areas"] });
    const [district] = map.queryRenderedFeatures([x, y], { layers: ["districts"] });
    if (near.length) onChoose(Math.min(...near.map((feature) => feature.properties.index)));
    else if (district) showDistrict(data.districts.features[district.id].properties);
    else if (area) showArea(area.properties);
  });
  map.on("mouseenter", "buildings", () => { map.getCanvas().style.cursor = "pointer"; });
  map.on("mouseleave", "buildings", () => { map.getCanvas().style.cursor = ""; });
  const loaded = map.once("load");
  const draw = (source, shown) => loaded.then(() => map.getSource(source).setData(points(shown)));
  return {
    map,
    show: (shown) => draw("buildings", shown),
    mark: (index) => draw("chosen", [index]),
    goTo(index) {
      if (isPlaced(index)) map.easeTo({ center: position(index), zoom: Math.max(map.getZoom(), 14) });
    },
    frame(shown) {
      const placed = shown.filter(isPlaced).map(position);
      if (placed.length) map.fitBounds(boundsOf(placed), { ...fit, duration: 400 });
    },
  };
}
