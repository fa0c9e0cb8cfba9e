"""This module reads the roads that a map draws under the buildings."""

import polars as pl
from polars import col

from quakesift_pipelines.config.layers import ROAD_FIELDS, Layer
from quakesift_pipelines.geodata.vector import likeliest, read_vector
from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.crs import WGS84
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import plain

HEADERS = {
    "road_name": ("roadname", "name", "yoladi", "ad", "adi"),
    "road_kind": ("roadkind", "highway", "fclass", "kind", "class", "yolturu", "tur", "tip"),
}
MAIN_KINDS = (
    *("main", "major", "motorway", "highway", "trunk", "primary", "secondary", "tertiary"),
    *("otoyol", "anayol", "anaarter", "bulvar", "cadde"),
)
"""These begin OpenStreetMap's and the Turkish address register's words for a main road."""


def read_roads(layer: Layer) -> pl.DataFrame:
    vector = read_vector(layer, ROAD_FIELDS, likeliest(HEADERS), of_lines=True)
    if vector.lines is None:
        raise InputError(f"{layer.file.name}: roads must be lines.")
    blank = pl.Series([None] * len(vector.lines), dtype=pl.String)
    names, kinds = (vector.values.get_column(name, default=blank) for name in ROAD_FIELDS)
    is_main = by_distinct(kinds, lambda kind: plain(kind).startswith(MAIN_KINDS), pl.Boolean())
    return pl.DataFrame(
        {"name": names, "kind": is_main, "geometry": vector.lines.to_crs(WGS84).to_wkb().to_list()}
    ).with_columns(kind=pl.when(col("kind")).then(pl.lit("main")).otherwise(pl.lit("minor")))
