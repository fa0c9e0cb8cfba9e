"""Some headers have two meanings. This module lets a column's values say which one it has."""

from collections.abc import Container
from typing import NamedTuple

import polars as pl

from quakesift_pipelines.readers.table import SourceTable
from quakesift_schemas.vocabulary import plain

SOIL_CLASSES = {"site_class": "(?i)^Z[A-F]$", "soil_type": "(?i)^Z[1-4]$"}
"""The codes of 2018 and of 2007 both call their own scale 'zemin sınıfı'."""
STOREY_HEIGHTS_M = (1.8, 8)
MAX_STOREYS = 40
"""A total floor area is hardly ever this small."""


class Meaning(NamedTuple):
    field: str | None
    """This is None if the column is no survey field at all."""
    reason: str


def other_meaning(
    table: SourceTable, name: str, position: int, storeys: int | None, fields: Container[str]
) -> Meaning | None:
    """Return what the column holds if that is not `name`. `storeys` is the position of that column."""
    header = plain(table.headers[position])
    if name in SOIL_CLASSES and header.startswith(("zemin", "yerel", "soilclass")):
        other = next(each for each in SOIL_CLASSES if each != name)
        values = table.sampled(position).str.replace_all("[ -]", "")
        if other in fields and _most(values.str.contains(SOIL_CLASSES[other])):
            return Meaning(other, f"its values are classes such as {values.drop_nulls()[0]}")
    if header in ("yukseklik", "yukseklikm", "height", "katyuksekligi", "katyuksekligim", "katyuksek"):
        return _height(table, name, position, storeys)
    if header in ("tarih", "date") and _most(table.sampled(position).str.contains(r"^(18|19|20)\d\d$")):
        return Meaning(None, "its values are years, which may be those of construction")
    if header == "toplamkat" and _most(table.sampled_numbers(position) <= MAX_STOREYS):
        return Meaning(None, "its values look like storeys, which may include basements")
    return None


def _height(table: SourceTable, name: str, position: int, storeys: int | None) -> Meaning | None:
    """'Height' may be the building's, one storey's, or the altitude that a GPS receiver records."""
    heights, (lowest, highest) = table.sampled_numbers(position), STOREY_HEIGHTS_M
    counts = table.sampled_numbers(storeys) if storeys is not None else heights * None
    is_whole_building = (heights / counts).is_between(lowest, highest)
    if name == "storey_height_m":
        is_whole_building = is_whole_building & (heights > highest)
        return (
            Meaning("height_m", "its values are those of all the storeys")
            if _most(is_whole_building)
            else None
        )
    if _most(is_whole_building):
        return None
    if _most(heights.is_between(lowest, highest) & (heights / counts < lowest)):
        return Meaning("storey_height_m", "its values are those of one storey")
    if _most((heights / counts > highest).fill_null(heights > 400)):
        return Meaning(None, "its values are too large for metres of building, and may be altitudes")
    return None


def _most(flags: pl.Series) -> bool:
    """Blanks do not count."""
    return flags.sum() > 0.75 * flags.count()
