"""These functions write each district's own list, and the boundaries with their totals."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from quakesift_pipelines.exports.gis_styles import district_style, store_style
from quakesift_pipelines.exports.lists import csv_header, csv_rows
from quakesift_pipelines.exports.names import file_stem
from quakesift_schemas.vocabulary import Language
from quakesift_schemas.warehouse import PRIORITY_LIST

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

LISTS_FOLDER, BOUNDARIES_FILE = "districts", "districts.gpkg"
MAX_LISTS = 2_000


def write_district_lists(batches: Iterable[pl.DataFrame], folder: Path, excel: Language | None) -> None:
    for batch in batches:
        for (name,), rows in batch.drop_nulls("district").partition_by("district", as_dict=True).items():
            (folder / LISTS_FOLDER).mkdir(exist_ok=True)
            with (folder / list_path(str(name))).open("ab") as stream:
                stream.write(b"" if stream.tell() else csv_header(PRIORITY_LIST, excel))
                stream.write(csv_rows(rows, excel))


def list_path(district: str) -> str:
    return f"{LISTS_FOLDER}/{file_stem(district)}.csv"


def with_totals(boundaries: "GeoDataFrame", totals: pl.DataFrame) -> "GeoDataFrame":
    names = pl.DataFrame({"district": boundaries["district"].to_list()})
    rows = names.join(totals, on="district", how="left", maintain_order="left")
    return boundaries.assign(**rows.with_columns(pl.col(pl.Int64).fill_null(0)).to_pandas())


def write_boundaries(districts: "GeoDataFrame", folder: Path) -> None:
    options = {"geometry_type": "MultiPolygon", "VERSION": "1.2"}
    districts.to_file(folder / BOUNDARIES_FILE, layer="districts", promote_to_multi=True, **options)
    store_style(folder / BOUNDARIES_FILE, "districts", district_style(districts["annual_deaths"].max()))
