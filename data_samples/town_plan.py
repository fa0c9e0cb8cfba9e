"""This module lays out the synthetic town's streets and plots, in metres from its centre."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import shapely
from shapely import affinity

from synthetic import DISTRICTS, TOWN_CENTRE

METRES_PER_DEGREE = (86_870, 111_010)
RADIUS_M, MAIN_VERGE_M = 640, 13
BLOCK_LENGTH_M, BLOCK_DEPTH_M, PLOT_WIDTH_M, SETBACK_M = 132, 58, 30, 7
NEIGHBOURHOODS = ("Çamlık", "Söğütlü", "Ilgınlı", "Güllük", "İncirlik", "Şimşirli", "Üzümlü", "Kavaklı")
STREET_ANGLES_DEG = (8, -14, 16, -6, 12, -18, 4, -10)
PLANTS = (
    *("Çınar", "Ihlamur", "İğde", "Menekşe", "Gül", "Lale", "Sümbül", "Ardıç", "Meşe", "Kayın", "Defne"),
    *(
        "Zeytin",
        "Ceviz",
        "Badem",
        "Ayva",
        "Kiraz",
        "Vişne",
        "Nergis",
        "Papatya",
        "Leylak",
        "Şebboy",
        "Çiğdem",
    ),
)
AVENUES = ("Tuz", "Göl", "Işık", "Güneş", "Rüzgâr", "Bulut", "Yağmur", "Şafak")


@dataclass(frozen=True)
class Plot:
    """A building's front stands on `front_m`, and its depth runs to the `side`, +1 or -1, of its street."""

    district: str
    neighbourhood: str
    street: str
    block: int
    parcel: int
    number: int
    front_m: tuple[float, float]
    side: int
    angle_deg: float

    def outline(self, length_m: float, depth_m: float) -> shapely.Polygon:
        x, y = self.front_m
        upright = shapely.box(x - length_m / 2, y, x + length_m / 2, y + self.side * depth_m)
        return affinity.rotate(upright, self.angle_deg, origin=(0, 0))


def _edge(eighths: np.ndarray) -> np.ndarray:
    """Return points of the town's uneven edge, at so many eighths of a turn from the east."""
    angles = eighths * np.pi / 4
    radii = RADIUS_M * (1 + 0.07 * np.sin(3 * angles + 1) + 0.04 * np.cos(5 * angles))
    return np.column_stack([1.1 * radii * np.cos(angles), 0.85 * radii * np.sin(angles)])


def areas() -> dict[str, shapely.Polygon]:
    """Return the neighbourhoods, which lie between eight avenues that leave the centre."""
    return {
        name: shapely.Polygon([(0, 0), *_edge(np.linspace(n, n + 1, 7))])
        for n, name in enumerate(NEIGHBOURHOODS)
    }


def district_of(neighbourhood: str) -> str:
    return DISTRICTS[(0, 1, 3, 2)[NEIGHBOURHOODS.index(neighbourhood) // 2]]


def _street_name(area: int, row: int) -> str:
    return f"{PLANTS[(row + 5 * area) % len(PLANTS)]} Sokağı"


def roads() -> Iterator[tuple[str | None, str, shapely.Geometry]]:
    """Yield each road's name, its kind in OpenStreetMap's words, and its line."""
    for name, end in zip(AVENUES, _edge(np.arange(8)), strict=True):
        yield f"{name} Caddesi", "primary", shapely.LineString([(0, 0), 1.25 * end])
    yield "Çevre Yolu", "secondary", shapely.LineString(_edge(np.linspace(0, 8, 49)))
    for n, (area, angle_deg) in enumerate(zip(areas().values(), STREET_ANGLES_DEG, strict=True)):
        along = [
            (_street_name(n, row), [(x, row * BLOCK_DEPTH_M) for x in (-900, 900)]) for row in range(-14, 15)
        ]
        across = [(None, [(column * BLOCK_LENGTH_M, y) for y in (-900, 900)]) for column in range(-6, 7)]
        for street, ends in (*along, *across):
            line = affinity.rotate(shapely.LineString(ends), angle_deg, origin=(0, 0)) & area
            if line.length > PLOT_WIDTH_M:
                yield street, "residential", line


def plots() -> Iterator[Plot]:
    for n, ((name, area), angle_deg) in enumerate(zip(areas().items(), STREET_ANGLES_DEG, strict=True)):
        buildable = area.buffer(-MAIN_VERGE_M)
        for row, column, side, place in product(range(-14, 15), range(-6, 7), (1, -1), range(4)):
            plot = Plot(
                district_of(name),
                name,
                _street_name(n, row),
                block=1000 * (n + 1) + 13 * (row + 14 + (side > 0)) + column + 6,
                parcel=1 + place + 4 * (side < 0),
                number=2 * (4 * (column + 6) + place) + 1 + (side > 0),
                front_m=(
                    (column + 0.5) * BLOCK_LENGTH_M + (place - 1.5) * PLOT_WIDTH_M,
                    row * BLOCK_DEPTH_M + side * SETBACK_M,
                ),
                side=side,
                angle_deg=angle_deg,
            )
            if buildable.contains(plot.outline(PLOT_WIDTH_M - 4, 17)):
                yield plot


def in_degrees(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, lambda metres: (TOWN_CENTRE + metres / METRES_PER_DEGREE).round(6))


def geojson(features: list[tuple[dict[str, Any], shapely.Geometry]]) -> dict[str, Any]:
    return {
        "type": "FeatureCollection",
        "description": "Synthetic. It describes no real place.",
        "features": [
            {"type": "Feature", "properties": values, "geometry": shapely.geometry.mapping(in_degrees(shape))}
            for values, shape in features
        ],
    }
