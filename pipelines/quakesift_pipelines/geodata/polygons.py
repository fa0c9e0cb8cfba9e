"""This module finds which polygons hold which points. A point on an edge is inside."""

import numpy as np
import shapely

from quakesift_rules.analysis import Floats

FEW_POLYGONS = 2_000


def holding(polygons: np.ndarray, x: Floats, y: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of points and of polygons, pair by pair."""
    shapely.prepare(polygons)
    if len(polygons) > FEW_POLYGONS:
        points, shapes = shapely.STRtree(polygons).query(shapely.points(x, y))
        is_inside = shapely.intersects_xy(polygons[shapes], x[points], y[points])
        return points[is_inside], shapes[is_inside]
    # Making a Shapely object of every point would take longer than all the tests.
    order = np.argsort(x)
    x, y, found = x[order], y[order], [order[:0]]
    west, south, east, north = shapely.bounds(polygons).T
    starts, stops = np.searchsorted(x, west), np.searchsorted(x, east, side="right")
    for index in (reached := np.flatnonzero(stops > starts)):
        strip = y[starts[index] : stops[index]]
        near = starts[index] + np.flatnonzero((strip >= south[index]) & (strip <= north[index]))
        found.append(order[near[shapely.intersects_xy(polygons[index], x[near], y[near])]])
    return np.concatenate(found), reached.repeat([len(own) for own in found[1:]])
