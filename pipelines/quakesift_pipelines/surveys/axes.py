"""A GIS writes X for east, and a Turkish surveyor writes X for north. This module finds which is meant."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.readers.cells.degrees import read_degrees
from quakesift_pipelines.readers.column_reader import COORDINATES
from quakesift_pipelines.readers.crs import system, to_wgs84
from quakesift_pipelines.readers.headers import Located
from quakesift_pipelines.readers.mapping import KM_PER_DEGREE
from quakesift_pipelines.readers.table import SourceTable
from quakesift_rules.analysis import Floats
from quakesift_schemas.vocabulary import HEADERS, plain

Points = tuple[Floats, Floats]
WEST, SOUTH, EAST, NORTH = 25.6, 35.8, 44.9, 42.2
"""This box holds Türkiye."""
# Only in these provinces can a point stay in the box when its coordinates are swapped. Each has the
# longitude and latitude of its capital, to about a tenth of a degree.
CAPITALS = {
    "adana": (35.3, 37.0), "adiyaman": (38.3, 37.8), "amasya": (35.8, 40.7), "artvin": (41.8, 41.2),
    "batman": (41.1, 37.9), "bayburt": (40.2, 40.3), "bingol": (40.5, 38.9), "bitlis": (42.1, 38.4),
    "diyarbakir": (40.2, 37.9), "elazig": (39.2, 38.7), "erzincan": (39.5, 39.7), "erzurum": (41.3, 39.9),
    "gaziantep": (37.4, 37.1), "giresun": (38.4, 40.9), "gumushane": (39.5, 40.5), "hatay": (36.2, 36.2),
    "kahramanmaras": (36.9, 37.6), "kayseri": (35.5, 38.7), "kilis": (37.1, 36.7), "malatya": (38.3, 38.4),
    "mardin": (40.7, 37.3), "mus": (41.5, 38.7), "ordu": (37.9, 41.0), "osmaniye": (36.2, 37.1),
    "rize": (40.5, 41.0), "samsun": (36.3, 41.3), "sanliurfa": (38.8, 37.2), "siirt": (41.9, 37.9),
    "sivas": (37.0, 39.8), "tokat": (36.6, 40.3), "trabzon": (39.7, 41.0), "tunceli": (39.5, 39.1),
}  # fmt: skip
PROVINCE_KM = 130
"""No building is taken to be farther than this from its province's capital."""
TURKISH_LABELS = {plain(label) for labels in HEADERS.values() for label in labels[1:2] if label != labels[0]}
KEYS = 'columns = {{ longitude = "{}", latitude = "{}" }}'


def settle_axes(table: SourceTable, located: Located, crs: str | None, districts: Districts | None) -> None:
    """Swap the two columns in `located` if X is north, and note which reading was taken and why."""
    if not set(COORDINATES) <= located.weak or table.has_geometry:
        return
    columns = [located.sources[name][1][0] for name in COORDINATES]
    is_projected = bool(crs and not system(crs).is_geographic)
    x, y = (_numbers(table, column, is_projected) for column in columns)
    is_given = (np.isfinite(x) & np.isfinite(y)) & ((x != 0) | (y != 0))
    if not is_given.any() and not is_projected:
        # Angles with hemisphere letters say themselves which is which.
        if read_degrees(table.sampled(columns[0]), "latitude").count():
            _swap(located)
        return
    usual, swapped = (
        to_wgs84(crs, a[is_given], b[is_given]) if crs else (a[is_given], b[is_given])
        for a, b in ((x, y), (y, x))
    )
    names = [table.headers[column].strip() for column in columns]
    evidence = zip(
        *(_fits(each, table, located, is_given, districts) for each in (usual, swapped)), strict=True
    )
    for (reason, fits_usual), (_, fits_swapped) in evidence:
        for is_swapped, own, other in ((False, fits_usual, fits_swapped), (True, fits_swapped, fits_usual)):
            if own.sum() > 0.5 * len(own) and other.sum() < 0.1 * len(other):
                east, north = names[::-1] if is_swapped else names
                located.notes.append(
                    f"'{east}' was read as east and '{north}' as north, because only then {reason}."
                )
                if is_swapped:
                    _swap(located)
                return
    if len(usual[0]) and np.isfinite(usual[0][0]):
        located.notes.append(
            f"'{names[0]}' was read as east and '{names[1]}' as north, which puts its first building at "
            f"longitude {usual[0][0]:.4f}, latitude {usual[1][0]:.4f}. Check that on a map: Turkish "
            "surveyors write X for north, and the hazard would then be another place's. If so, "
            f"say {KEYS.format(*names[::-1])} in a mapping."
        )


def _swap(located: Located) -> None:
    (east, at_x), (north, at_y) = (located.sources[name] for name in COORDINATES)
    located.sources["longitude"], located.sources["latitude"] = (east, at_y), (north, at_x)


def _numbers(table: SourceTable, column: int, is_projected: bool) -> Floats:
    values = (
        table.sampled_numbers(column) if is_projected else read_degrees(table.sampled(column), "longitude")
    )
    if not is_projected:
        # A hemisphere's letter fits one axis only, so such a cell is left out.
        values = values.set(table.sampled(column).str.contains("[A-Za-z]").fill_null(False), None)
    return values.fill_null(np.nan).to_numpy()


def _fits(
    points: Points, table: SourceTable, located: Located, is_given: np.ndarray, districts: Districts | None
) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each test, the strongest first, with the points that pass it."""
    longitudes, latitudes = points
    is_valid = (np.abs(longitudes) <= 180) & (np.abs(latitudes) <= 90)
    yield "do its coordinates fit their coordinate system", is_valid
    if districts:
        inside = districts.at(np.where(is_valid, longitudes, 0), np.where(is_valid, latitudes, 0))
        yield f"do its buildings lie in {districts.source}", inside.is_not_null().to_numpy() & is_valid
    for name in ("province", "district"):
        if name in located.sources:
            places = table.sampled(located.sources[name][1][0]).filter(pl.Series(is_given)).fill_null("")
            east, north = (
                np.array([CAPITALS.get(plain(p), (np.nan, np.nan)) for p in places]).reshape(-1, 2).T
            )
            km = KM_PER_DEGREE * np.hypot((longitudes - east) * np.cos(np.radians(north)), latitudes - north)
            yield "do its buildings lie in the province that they name", km < PROVINCE_KM
    if any(plain(header) in TURKISH_LABELS for header in table.headers):
        is_inside = (longitudes > WEST) & (longitudes < EAST) & (latitudes > SOUTH) & (latitudes < NORTH)
        yield "do its buildings lie in Türkiye", is_inside
