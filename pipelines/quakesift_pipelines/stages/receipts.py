"""A receipt says what a run made of its upload. It is kept with the upload, so it outlasts the run."""

from typing import Any

import polars as pl

from quakesift_pipelines.exports.lists import REJECTED_FILE, write_csv
from quakesift_pipelines.stages.changes import removed
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.translations import in_english
from quakesift_pipelines.storage.uploads import Upload, Uploads
from quakesift_schemas import warehouse as tables
from quakesift_schemas.register_tables import SET_ASIDE
from quakesift_schemas.tables import Table

REJECTED_ROWS_FILE = "rejected.parquet"


def write_receipt(run: RunContext, upload: Upload) -> dict[str, Any]:
    """Store the upload's rejected rows, and return the fields of its status."""

    def of_upload(table: Table, columns: str, file: str = "source_file") -> pl.DataFrame:
        """A sheet, a layer or a member of an archive has its label after the file's name."""
        where = f"{file} = $1 OR starts_with({file}, $1 || '/') OR starts_with({file}, $1 || ' [')"
        return run.warehouse.query(f"SELECT {columns} FROM {table.name} WHERE {where}", [upload.name])

    rejected, folder = of_upload(tables.REJECTED, "*", "file"), Uploads(run.out).folder(upload)
    write_csv([rejected], folder / REJECTED_FILE, tables.REJECTED, run.settings.excel_csv)
    with (folder / REJECTED_ROWS_FILE).open("wb") as stream:
        in_english(rejected).write_parquet(stream)
    rows = {
        "ranked": of_upload(tables.BUILDINGS, "count(*)").item(),
        "superseded": of_upload(tables.SUPERSEDED, "count(*)").item(),
        "rejected": rejected.height,
        "set_aside": of_upload(SET_ASIDE, "count(*)").item(),
    }
    lost = removed(run, is_set_aside=False)
    return {"state": "published", "run_id": run.run_id, "rows": rows, "buildings_removed": len(lost)}
