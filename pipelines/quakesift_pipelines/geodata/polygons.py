"""Which polygons hold which points. A point on an edge is inside."""

import numpy as np
import shapely

from quakesift_pipelines.intake.crs import WGS84, is_wgs84, transformer
from quakesift_rules.analysis import Floats

FEW_POLYGONS = 2_000


def holding(polygons: np.ndarray, x: Floats, y: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Indices of points and of polygons, pair by pair."""
    shapely.prepare(polygons)
    if len(polygons) > FEW_POLYGONS:
        points, shapes = shapely.STRtree(polygons).query(shapely.points(x, y))
        is_inside = shapely.intersects_xy(polygons[shapes], x[points], y[points])
        return points[is_inside], shapes[is_inside]
    # Making a Shapely object of every point would take longer than all the tests.
    order = np.argsort(x)
    x, y, found = x[order], y[order], []
    for polygon, (west, south, east, north) in zip(polygons, shapely.bounds(polygons), strict=True):
        strip = slice(np.searchsorted(x, west), np.searchsorted(x, east, side="right"))
        near = strip.start + np.flatnonzero((y[strip] >= south) & (y[strip] <= north))
        found.append(order[near[shapely.intersects_xy(polygon, x[near], y[near])]])
    return np.concatenate(found), np.arange(len(polygons)).repeat([len(own) for own in found])


def in_wgs84(polygons: np.ndarray, crs: str) -> np.ndarray:
    if is_wgs84(crs):
        return polygons
    moved: np.ndarray = shapely.transform(polygons, transformer(crs, WGS84).transform, interleaved=False)
    return moved
