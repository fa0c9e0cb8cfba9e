"""This module reads a whole position from one cell: a geopoint, a pair of angles, a map's link or WKT."""

import re
from urllib.parse import unquote

import numpy as np
import polars as pl
import shapely

from quakesift_pipelines.readers.cells.degrees import HEMISPHERES, read_degrees

GEOPOINT = r"^(?<latitude>-?[\d.]+),? +(?<longitude>-?[\d.]+)(?: +-?[\d.]+){0,2}$"
WKT = r"(?i)^(?:multi)?(?:point|polygon|linestring)\b"
ANGLE = r"(-?\d{1,3}\.\d+)"
# A link's pin comes before the middle of its view, which may be streets away.
LINKS = [
    re.compile(each)
    for each in (rf"!3d{ANGLE}!4d{ANGLE}", rf"(?:[=:/]){ANGLE},[ +]?{ANGLE}", rf"@{ANGLE},{ANGLE}")
]
LETTER = "[NSEWKGDB]"
PAIRS = [
    re.compile(pattern)
    for pattern in (
        rf"(\d[^A-Z]*{LETTER})[\s,;/]*(\d[^A-Z]*{LETTER})",
        rf"({LETTER}[^A-Z]*?)[\s,;/]*({LETTER}[^A-Z]*)",
        r"([^;/]+)[;/]([^;/]+)",
        r"(-?\d+\.\d+)°?\s*[,\s]\s*(-?\d+\.\d+)°?(?:,\s*-?[\d.]+|\s+[-\d(].*)?",
        r"(-?\d+,\d+)°?,?\s+(-?\d+,\d+)°?",
        r"(-?\d+°[^°]*?)[\s,]+(-?\d+°[^°]*)",
    )
]
LONGEST_PAIR = 80


def read_points(text: pl.Series) -> pl.DataFrame:
    """Return `longitude` and `latitude`. They are null for a blank, and infinite for an unreadable cell."""
    text = text.str.strip_chars().replace("", None)
    quick = text.str.extract_groups(GEOPOINT).struct.unnest().cast(pl.Float64, strict=False)
    others = text.filter(quick["longitude"].is_null()).drop_nulls().unique()
    angles = [_angles(cell) for cell in others]
    points = []
    for axis, name in enumerate(HEMISPHERES):
        degrees = read_degrees(pl.Series([pair[axis] for pair in angles], dtype=pl.String), name)
        slow = text.replace_strict(others, degrees, default=None, return_dtype=pl.Float64)
        points.append(pl.when(text.is_not_null()).then(pl.coalesce(quick[name], slow, np.inf)).alias(name))
    return pl.select(points)


def _angles(cell: str) -> tuple[str | None, str | None]:
    """Return the text of the longitude and of the latitude. A bare pair has the latitude first."""
    if re.match(WKT, cell):
        shape = shapely.from_wkt(cell, on_invalid="ignore")
        if shape is None or shape.is_empty:
            return None, None
        point = shape.representative_point()
        return repr(point.x), repr(point.y)
    if cell.lower().startswith(("http", "geo:", "www.")):
        found = next(filter(None, (link.search(unquote(cell)) for link in LINKS)), None)
        # Yandex's links give the longitude first.
        return (
            (None, None) if not found else (found[1], found[2]) if "yandex" in cell else (found[2], found[1])
        )
    bare = cell.strip("()[] ").upper()
    if len(bare) > LONGEST_PAIR or not (
        found := next(filter(None, (p.fullmatch(bare) for p in PAIRS)), None)
    ):
        return None, None
    first, second = found[1].strip(), found[2].strip()
    is_east_first = any(letter in first for letter in HEMISPHERES["longitude"])
    return (first, second) if is_east_first else (second, first)
