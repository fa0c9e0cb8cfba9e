"""A selection as a file."""

import threading
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

import numpy as np
import xlsxwriter
from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from quakesift.server.context import This, run_header
from quakesift.server.errors import Refusal
from quakesift.server.filters import Selection
from quakesift_pipelines.publishing.gis import write_geopackage
from quakesift_pipelines.publishing.lists import csv_bytes, write_about, write_list_sheet
from quakesift_schemas.warehouse import PRIORITY_LIST

MOST_ROWS_IN_A_FILE, CSV_BATCH = 20_000, 20_000
MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "gpkg": "application/geopackage+sqlite3",
}
_one_at_a_time = threading.Lock()
router = APIRouter(tags=["Downloads"])


@router.get("/export/buildings.{form}")
def export(
    form: Literal["csv", "xlsx", "gpkg"], selection: Annotated[Selection, Query()], server: This
) -> Response:
    """The selected buildings. A CSV file may hold any number, and the others 20,000."""
    snapshot = server.snapshots.get(selection.run)
    listed, rows = snapshot.listing.rows, np.flatnonzero(snapshot.listing.select(selection))
    name = f"buildings-{snapshot.run_id}.{form}"
    headers = run_header(snapshot) | {"Content-Disposition": f'attachment; filename="{name}"'}
    if form == "csv":
        batches = (listed[rows[start : start + CSV_BATCH]] for start in range(0, len(rows), CSV_BATCH))
        return StreamingResponse(
            csv_bytes(batches, PRIORITY_LIST), headers=headers, media_type=MEDIA_TYPES[form]
        )
    if not 0 < len(rows) <= MOST_ROWS_IN_A_FILE:
        raise Refusal.of(
            "form",
            f"{form} takes 1 to {MOST_ROWS_IN_A_FILE:,} buildings, and {len(rows):,} are selected. Use csv",
        )
    with _one_at_a_time, TemporaryDirectory() as scratch:
        path = Path(scratch, name)
        if form == "gpkg":
            write_geopackage([listed[rows]], path)
        else:
            given = selection.model_dump(exclude_none=True, exclude={"run"})
            filters = ", ".join(f"{key} = {value}" for key, value in given.items()) or "none"
            with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": scratch}) as book:
                write_list_sheet(book, "Selection", listed[rows])
                write_about(book, [("Run", snapshot.run_id), ("Filters", filters)])
        return Response(path.read_bytes(), headers=headers, media_type=MEDIA_TYPES[form])
