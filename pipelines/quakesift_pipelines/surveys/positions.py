"""A row's longitude and latitude come from its geometry, its two columns, or one cell with both."""

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.readers.cells.points import WKT, read_points
from quakesift_pipelines.readers.column_reader import COORDINATES
from quakesift_pipelines.readers.crs import to_wgs84
from quakesift_pipelines.readers.table import POINT
from quakesift_schemas.errors import InputError

LIMITS = dict(zip(COORDINATES, (180, 90), strict=True))
REMEDY = (
    "Give degrees, or name a projected system with crs in a mapping. With one, longitude is the easting and "
    "latitude the northing; check that they are not the other way round."
)


def with_positions(rows: pl.DataFrame, label: str, crs: str | None, geopoint: int | None) -> pl.DataFrame:
    """`rows` has both coordinates as they were given, and `bad:` of each."""
    if crs:
        given = rows.select(col(COORDINATES).fill_null(np.nan)).to_numpy().T
        is_whole = pl.Series(~np.isnan(given).any(axis=0))
        rows = rows.with_columns(
            pl.when(is_whole).then(pl.Series(values)).otherwise(col(name) * 0).alias(name)
            for name, values in zip(COORDINATES, to_wgs84(crs, *given), strict=True)
        )
    if geopoint is not None:
        points = _points(rows[str(geopoint)], crs)
        rows = rows.with_columns(col(name).fill_null(points[name]) for name in COORDINATES)
    if POINT[0] in rows:
        rows = rows.with_columns(
            *(pl.coalesce(own, name).alias(name) for own, name in zip(POINT, COORDINATES, strict=True)),
            *(col(f"bad:{name}") & col(POINT[0]).is_null() for name in COORDINATES),
        )
    sizes = rows["latitude"].filter(rows["latitude"].is_finite()).abs()
    if len(sizes) and (sizes > 1000).sum() > len(sizes) / 2:
        raise InputError(
            f"{label}: its coordinates, such as {sizes.max()!s}, are not degrees. Name their "
            "projected system in "
            'a mapping, as in crs = "EPSG:5254".'
        )
    is_off = {name: ~col(name).is_between(-limit, limit) for name, limit in LIMITS.items()}
    return rows.with_columns(
        *(pl.when(~is_off[name]).then(name) for name in COORDINATES),
        *(col(f"bad:{name}") | is_off[name].fill_null(False) for name in COORDINATES),
    )


def _points(text: pl.Series, crs: str | None) -> pl.DataFrame:
    """A geopoint and a link are always in WGS 84, but WKT is in the system of the program that wrote it."""
    points, is_wkt = read_points(text), text.str.strip_chars().str.contains(WKT).fill_null(False)
    if not crs or not is_wkt.any():
        return points
    converted = to_wgs84(crs, *points.fill_null(np.nan).to_numpy().T)
    return points.select(
        pl.when(is_wkt).then(pl.Series(values)).otherwise(name).alias(name)
        for name, values in zip(COORDINATES, converted, strict=True)
    )
