"use strict";
// What map.html and the dashboard both use. Survey text only ever becomes text nodes.

const MOST_PLACE_LABELS = 200;
const LABEL_GAP_PX = 6;
const collection = (features) => ({ type: "FeatureCollection", features });

// As in the reason, so that a score just under a limit never reads as the limit.
const roundedDown = (value, decimals) => Math.floor(value * 10 ** decimals + 1e-6) / 10 ** decimals;

// A risk is not known to more than two significant figures.
const significant = (value, language = "en") => value.toLocaleString(language, { maximumSignificantDigits: 2 });

const addressOf = (value) => [value("address"), value("neighbourhood"), value("district")].filter(Boolean).join(", ");

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

// Of two labels that overlap, the earlier stays.
function hideOverlapping(labels) {
  const kept = [];
  const boxes = labels.map((label) => label.getBoundingClientRect());
  boxes.forEach((box, index) => {
    const covered = kept.some((other) =>
      box.left < other.right + LABEL_GAP_PX && other.left < box.right + LABEL_GAP_PX && box.top < other.bottom && other.top < box.bottom);
    labels[index].style.visibility = covered ? "hidden" : "visible";
    if (!covered) kept.push(box);
  });
}

// Returns a function that removes them.
function labelPlaces(map, places) {
  const markers = (places.length > MOST_PLACE_LABELS ? [] : places).map(({ name, point, ...placement }) =>
    new maplibregl.Marker({ element: element("div", "place", name), ...placement }).setLngLat(point).addTo(map));
  const tidy = () => hideOverlapping(markers.map((marker) => marker.getElement()));
  map.on("idle", tidy);
  return () => {
    map.off("idle", tidy);
    markers.forEach((marker) => marker.remove());
  };
}
