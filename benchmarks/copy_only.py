"""The baseline: reads a survey and writes it, unchecked and unscored, with the run's own writers."""

import sys
from contextlib import closing
from pathlib import Path

import duckdb
import polars as pl

from quakesift_pipelines.config import Outputs
from quakesift_pipelines.exports.gis import write_geopackage, write_geoparquet
from quakesift_pipelines.exports.sheets import new_book
from quakesift_pipelines.storage.warehouse import OFFLINE, VIEWS, WRITING


def copy_only(survey: Path, folder: Path) -> None:
    rows = pl.read_csv(survey)
    top = rows.head(Outputs().top_rows)
    rows.write_csv(folder / "copy.csv")
    with closing(duckdb.connect(folder / "copy.duckdb", config=OFFLINE | WRITING | VIEWS)) as database:
        database.from_arrow(rows.to_arrow()).create("survey")
    write_geopackage([rows], folder / "copy.gpkg")
    write_geoparquet([rows], folder / "copy.parquet")
    with new_book(folder / "copy.xlsx") as book:
        book.add_sheet("Survey", top)
    (folder / "copy.html").write_text(f"<script type='application/json'>{top.write_json()}</script>")


if __name__ == "__main__":
    copy_only(Path(sys.argv[1]), Path(sys.argv[2]))
