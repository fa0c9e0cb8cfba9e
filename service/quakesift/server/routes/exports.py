"""This route gives a selection as a file."""

import threading
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from quakesift.server.context import CurrentServer, run_header
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import Selection
from quakesift_pipelines.exports.gis import write_geopackage
from quakesift_pipelines.exports.lists import csv_bytes
from quakesift_pipelines.exports.workbook import write_workbook
from quakesift_schemas.language.columns import translate_rows
from quakesift_schemas.warehouse import PRIORITY_LIST

MAX_ROWS_IN_A_FILE, CSV_BATCH = 20_000, 20_000
MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "gpkg": "application/geopackage+sqlite3",
}
_one_at_a_time = threading.Lock()
router = APIRouter(tags=["Downloads"])


@router.get("/export/buildings.{form}")
def export(
    form: Literal["csv", "xlsx", "gpkg"], selection: Annotated[Selection, Query()], server: CurrentServer
) -> Response:
    """Return the selected buildings. A CSV file may hold any number, and the others 20,000."""
    snapshot = server.snapshot(selection.run)
    listed, rows = snapshot.listing.rows, np.flatnonzero(snapshot.listing.select(selection))
    name = f"buildings-{snapshot.run_id}.{form}"
    headers = run_header(snapshot) | {"Content-Disposition": f'attachment; filename="{name}"'}
    if form == "csv":
        batches = (listed[rows[start : start + CSV_BATCH]] for start in range(0, len(rows), CSV_BATCH))
        return StreamingResponse(
            csv_bytes(map(translate_rows, batches), PRIORITY_LIST, snapshot.manifest.get("excel_csv")),
            headers=headers,
            media_type=MEDIA_TYPES[form],
        )
    if not 0 < len(rows) <= MAX_ROWS_IN_A_FILE:
        raise Refusal.of(
            "form",
            f"{form} takes 1 to {MAX_ROWS_IN_A_FILE:,} buildings, and {len(rows):,} are selected. Use csv",
        )
    with _one_at_a_time, TemporaryDirectory() as scratch:
        path = Path(scratch, name)
        if form == "gpkg":
            write_geopackage([translate_rows(listed[rows])], path)
        else:
            given = selection.model_dump(exclude_none=True, exclude={"run"})
            filters = ", ".join(f"{key} = {value}" for key, value in given.items()) or "none"
            write_workbook(
                path,
                {"Selection": translate_rows(listed[rows])},
                [("Run", snapshot.run_id), ("Filters", filters)],
            )
        return Response(path.read_bytes(), headers=headers, media_type=MEDIA_TYPES[form])
