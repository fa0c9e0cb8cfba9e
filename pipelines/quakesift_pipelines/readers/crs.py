"""Points here are always x then y, whatever order a coordinate system gives its axes."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from quakesift_rules.analysis import Floats
from quakesift_schemas.errors import InputError

if TYPE_CHECKING:
    import pyproj

WGS84 = "OGC:CRS84"
DECIMALS = 8
"""This is about a millimetre, so that the last bits of a transformation never reach the list."""
MARGIN_DEGREES = 3


@cache
def system(crs: str) -> "pyproj.CRS":
    import pyproj  # slow to import

    try:
        return pyproj.CRS(crs).to_2d()
    except pyproj.exceptions.CRSError as error:
        raise InputError(
            f"'{crs[:80]}' is not a known coordinate system. Give a code such as EPSG:5254."
        ) from error


def is_wgs84(crs: str) -> bool:
    return crs == WGS84 or system(crs).equals(system(WGS84), ignore_axis_order=True)


def is_geographic(crs: str) -> bool:
    return crs == WGS84 or system(crs).is_geographic


@cache
def transformer(source: str, target: str) -> "pyproj.Transformer":
    import pyproj  # slow to import

    try:
        return pyproj.Transformer.from_crs(system(source), system(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise InputError(
            f"The coordinate system '{system(source).name}' is not tied to the Earth."
        ) from error


def from_wgs84(crs: str, longitudes: Floats, latitudes: Floats) -> tuple[Floats, Floats]:
    return (
        (longitudes, latitudes) if is_wgs84(crs) else transformer(WGS84, crs).transform(longitudes, latitudes)
    )


def to_wgs84(crs: str, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """NaN stays NaN. A point far outside the area that its system is meant for becomes infinite."""
    if is_wgs84(crs):
        return x, y
    longitudes, latitudes = np.round(transformer(crs, WGS84).transform(x, y), DECIMALS)
    is_stray = ~np.isfinite(longitudes)
    if (area := system(crs).area_of_use) and area.west < area.east:
        is_stray |= (longitudes < area.west - MARGIN_DEGREES) | (longitudes > area.east + MARGIN_DEGREES)
        is_stray |= (latitudes < area.south - MARGIN_DEGREES) | (latitudes > area.north + MARGIN_DEGREES)
    mark = np.where(np.isnan(x) | np.isnan(y), np.nan, np.inf)
    return np.where(is_stray, mark, longitudes), np.where(is_stray, mark, latitudes)
