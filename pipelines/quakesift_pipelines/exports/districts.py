"""These functions write the list, each district's own part of it, and the boundaries with their totals."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from quakesift_pipelines.exports.gis_styles import district_style, store_style
from quakesift_pipelines.exports.lists import LIST_FILE, csv_header, csv_rows
from quakesift_pipelines.exports.names import file_stem
from quakesift_schemas.vocabulary import Language
from quakesift_schemas.warehouse import PRIORITY_LIST

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

LISTS_FOLDER, BOUNDARIES_FILE = "districts", "districts.gpkg"
BOUNDARIES_LAYER = "districts"
MAX_LISTS = 2_000


def write_lists(
    batches: Iterable[pl.DataFrame], folder: Path, excel: Language | None, *, by_district: bool
) -> None:
    """Write the priority list, and cut each district's own list from the same bytes."""
    header = csv_header(PRIORITY_LIST, excel)
    with (folder / LIST_FILE).open("wb") as whole:
        whole.write(header)
        for rows in batches:
            whole.write(text := csv_rows(rows, excel))
            if not by_district:
                continue
            ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1
            if len(ends) > rows.height:  # some cells hold line breaks
                breaks = pl.sum_horizontal(pl.col(pl.String).str.count_matches("\n", literal=True))
                ends = ends[rows.select((breaks + 1).cum_sum() - 1).to_series().to_numpy()]
            spans = rows.select("district").with_columns(start=np.append(0, ends[:-1]), end=ends)
            for name, starts, stops in (
                spans.drop_nulls().group_by("district").agg("start", "end").iter_rows()
            ):
                (folder / LISTS_FOLDER).mkdir(exist_ok=True)
                with (folder / list_path(name)).open("ab") as stream:
                    stream.write(b"" if stream.tell() else header)
                    stream.write(b"".join(map(memoryview(text).__getitem__, map(slice, starts, stops))))


def list_path(district: str) -> str:
    return f"{LISTS_FOLDER}/{file_stem(district)}.csv"


def with_totals(boundaries: "GeoDataFrame", totals: pl.DataFrame) -> "GeoDataFrame":
    names = pl.DataFrame({"district": boundaries["district"].to_list()})
    rows = names.join(totals, on="district", how="left", maintain_order="left")
    return boundaries.assign(**rows.with_columns(pl.col(pl.Int64).fill_null(0)).to_pandas())


def write_boundaries(districts: "GeoDataFrame", folder: Path) -> None:
    options = {"geometry_type": "MultiPolygon", "VERSION": "1.2"}
    districts.to_file(folder / BOUNDARIES_FILE, layer=BOUNDARIES_LAYER, promote_to_multi=True, **options)
    store_style(folder / BOUNDARIES_FILE, BOUNDARIES_LAYER, district_style(districts["annual_deaths"].max()))
