"""Joining buildings to a hazard grid and to districts, beside geopandas on the same data.

Usage: joins.py [GRID.csv DISTRICTS.geojson]. Without them the layers are synthetic. Each side reads the
layer and joins it; geopandas is handed its points ready made.
"""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas
import numpy as np
import polars as pl
import shapely

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.geodata.layers import open_hazard
from quakesift_pipelines.geodata.values import hazard_at

NEEDED = ["ss_g", "s1_g"]


def synthetic_layers(folder: Path) -> tuple[Path, Path]:
    x, y = (axis.ravel().round(2) for axis in np.meshgrid(np.arange(26, 45, 0.1), np.arange(35, 43, 0.1)))
    pl.DataFrame({"Longitude": x, "Latitude": y, "ss": 1 + x / 100, "s1": 0.3}).write_csv(folder / "grid.csv")
    seeds = shapely.multipoints(np.random.default_rng(0).uniform([33, 38], [34, 39], (40, 2)))
    cells = shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(seeds)), shapely.box(33, 38, 34, 39)
    )
    names = {"name": [f"Synthetic {number}" for number in range(len(cells))]}
    geopandas.GeoDataFrame(names, geometry=shapely.segmentize(cells, 0.001), crs=4326).to_file(
        folder / "districts.geojson"
    )
    return folder / "grid.csv", folder / "districts.geojson"


def seconds(work: Callable[[], object]) -> float:
    """The best of three."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def compare(grid: Path, districts: Path, count: int) -> dict[str, tuple[float, float]]:
    corners = geopandas.read_file(districts).total_bounds
    x, y = np.random.default_rng(1).uniform(corners[:2], corners[2:], (count, 2)).T
    buildings = pl.DataFrame({"building_id": np.arange(count), "longitude": x, "latitude": y})
    points = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(x, y), crs=4326)

    def nearest() -> object:
        nodes = pl.read_csv(grid).to_pandas()
        layer = geopandas.GeoDataFrame(
            nodes, geometry=geopandas.points_from_xy(nodes.Longitude, nodes.Latitude), crs=4326
        )
        with warnings.catch_warnings(action="ignore"):  # that distances in degrees are approximate
            return points.copy().sjoin_nearest(layer, "left")

    return {
        "hazard grid": (
            seconds(lambda: hazard_at([open_hazard(Layer(file=grid), NEEDED, 10)], buildings, NEEDED)),
            seconds(nearest),
        ),
        "districts": (
            seconds(lambda: Districts(Layer(file=districts)).at(x, y)),
            seconds(lambda: points.copy().sjoin(geopandas.read_file(districts)[["geometry"]], "left")),
        ),
    }


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        layers = tuple(map(Path, sys.argv[1:3])) or synthetic_layers(Path(scratch))
        tenth, whole = (compare(layers[0], layers[1], count) for count in (100_000, 1_000_000))
    print(
        "| Layer | Quakesift | geopandas | Ratio (at most 1) | Over a tenth (at most 12) "
        "|\n|---|---|---|---|---|"
    )
    for name, (ours, theirs) in whole.items():
        print(
            f"| {name} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.2f} | {ours / tenth[name][0]:.1f} |"
        )
