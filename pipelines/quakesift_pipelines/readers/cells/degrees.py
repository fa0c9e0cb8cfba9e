"""This module reads longitudes and latitudes, in decimal degrees or in degrees, minutes and seconds."""

import polars as pl
from polars import col

from quakesift_pipelines.readers.crs import DECIMALS

PART = r"\d+(?:[.,]\d+)?"
MARKS = "\\s°º˚:'\u2019\u2032\"\u201d\u2033"
ANGLE = (
    rf"^(?<before>[A-Z])?\s*(?<sign>[-+\u2212])?(?<degrees>{PART})"
    rf"(?:[{MARKS}]+(?<minutes>{PART}))?(?:[{MARKS}]+(?<seconds>{PART}))?[{MARKS}]*(?<after>[A-Z])?$"
)
HEMISPHERES = {
    "longitude": {"E": 1, "W": -1, "D": 1, "B": -1},  # doğu, batı
    "latitude": {"N": 1, "S": -1, "K": 1, "G": -1},  # kuzey, güney
}


def read_degrees(text: pl.Series, field: str) -> pl.Series:
    """A letter of the other axis makes it unreadable: the columns are then the wrong way round."""
    quick = text.cast(pl.Float64, strict=False)
    if quick.null_count() == text.null_count():
        return quick
    parts = text.str.to_uppercase().str.extract_groups(ANGLE).struct.unnest()
    degrees, minutes, seconds = (
        col(name).str.replace(",", ".").cast(pl.Float64) for name in ("degrees", "minutes", "seconds")
    )
    letter, is_negative = pl.coalesce("before", "after"), (col("sign") != "+").fill_null(False)
    hemisphere = letter.replace_strict(HEMISPHERES[field], default=None)
    sign = pl.when(letter.is_null()).then(1 - 2 * is_negative).when(~is_negative).then(hemisphere)
    in_parts = (degrees + minutes / 60 + seconds.fill_null(0) / 3600).round(DECIMALS)
    is_sound = (
        (minutes < 60) & (degrees % 1 == 0) & (seconds.is_null() | ((seconds < 60) & (minutes % 1 == 0)))
    )
    size = pl.when(minutes.is_null()).then(degrees).when(is_sound).then(in_parts)
    return parts.select(pl.coalesce(quick, sign * size)).to_series()
