"""This draws a programme's buildings on the districts' outlines, as a figure that prints."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
import shapely
from markupsafe import Markup

from quakesift_pipelines.readers.mapping import KM_PER_DEGREE
from quakesift_pipelines.reports.drawing import Drawing, ticks

Outlines = Sequence[tuple[str, Any]]
WIDTH, HEIGHT, MARGIN_SHARE, MIN_SPAN_DEGREES = 660, 350, 0.06, 0.004
MAX_LABELS, FEW_POINTS = 45, 300


def programme_map(funded: pl.DataFrame, unfunded: pl.DataFrame, outlines: Outlines) -> Markup | None:
    """Return None if no building has a position."""
    is_removed = pl.col("outcome").is_in(["new_building", "vacant"])
    layers = {
        "unfunded": unfunded,
        "strengthened": funded.filter(~is_removed),
        "replaced": funded.filter(is_removed),
    }
    points = {
        name: rows.select("longitude", "latitude").drop_nulls().to_numpy() for name, rows in layers.items()
    }
    if not len(everywhere := np.concatenate(list(points.values()))):
        return None
    low, high = everywhere.min(axis=0), everywhere.max(axis=0)
    centre = (low + high) / 2
    squeeze = np.array([max(math.cos(math.radians(centre[1])), 0.01), 1])
    spans = np.maximum((high - low) * squeeze, MIN_SPAN_DEGREES) * (1 + 2 * MARGIN_SHARE)
    degrees_a_pixel = float((spans / [WIDTH, HEIGHT]).max())
    half = degrees_a_pixel * np.array([WIDTH, HEIGHT]) / squeeze / 2
    (west, south), (east, north) = centre - half, centre + half
    drawing = Drawing((west, east), (south, north), (WIDTH, HEIGHT), (1, 1, 1, 24))

    shapes = [(name, shapely.clip_by_rect(shape, west, south, east, north)) for name, shape in outlines]
    shapes = [(name, shape.simplify(degrees_a_pixel / 2)) for name, shape in shapes if not shape.is_empty]
    for _, shape in shapes:
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            drawing.line(shapely.get_coordinates(ring).tolist(), "outline")
    for name, shape in shapes if len(shapes) <= MAX_LABELS else ():
        inside = shape.representative_point()
        drawing.text(inside.x, inside.y, name, "middle place")
    radius = 4 if len(everywhere) <= FEW_POINTS else 1.5
    for name, own in points.items():
        # One mark for each cell of its own size keeps a city's page small.
        cell = degrees_a_pixel * radius / squeeze
        drawing.dots(
            own[np.unique((own / cell).round(), axis=0, return_index=True)[1]].tolist(), radius, name
        )
    bar_km = ticks(WIDTH * degrees_a_pixel * KM_PER_DEGREE / 2)[1]
    bar_end, below = west + bar_km / KM_PER_DEGREE / squeeze[0], south - 12 * degrees_a_pixel
    drawing.line([(west, below), (bar_end, below)], "scale")
    drawing.text(bar_end, below, f"{bar_km:g} km. North is up.", "", (6, 4))
    return drawing.svg("Map of the programme")
