"""This route gives the programme for any budget."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse, StreamingResponse
from pydantic import Field

from quakesift.server.context import GEOJSON, CurrentServer, answer, point_feature, run_header
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import OfRun
from quakesift.server.query.snapshots import Snapshot
from quakesift.server.routes.buildings import REPORT_POLICY
from quakesift.server.routes.exports import MEDIA_TYPES
from quakesift.usecases.plan import layers_of
from quakesift_pipelines.config.programme import Budget, Years
from quakesift_pipelines.exports.lists import csv_bytes
from quakesift_pipelines.programme.planners import page_of
from quakesift_pipelines.programme.result import Programme
from quakesift_pipelines.reports.programme_workbook import WORKBOOK_FILE, write_brief_workbook
from quakesift_schemas.errors import InputError
from quakesift_schemas.language.columns import translate_rows
from quakesift_schemas.retrofit_tables import PROGRAMME

router = APIRouter(tags=["Programme"])


class Wanted(OfRun):
    budget: Budget | None = Field(None, description="By default, the config's.")
    years: Years | None = None
    f: Literal["json", "geojson", "csv", "html", "xlsx"] = "json"


@router.get("/programme")
def programme(query: Annotated[Wanted, Query()], server: CurrentServer) -> Response:
    """Return what `quakesift plan --json` prints, with the run's own constraints. Nothing is stored."""
    snapshot = server.snapshots.get(query.run)
    if not snapshot.manifest.get("retrofit"):
        raise Refusal.of("run", "it sized no retrofit, for which the config needs [retrofit.prices]", 404)
    configured = snapshot.manifest["programme"]
    if (budget := configured["budget"] if query.budget is None else query.budget) is None:
        raise Refusal.of("budget", "give one, because the config has none")
    try:
        plan = snapshot.plan(budget, query.years or configured["years"])
    except InputError as error:
        raise Refusal.of("budget", str(error)) from error
    if query.f == "csv":
        headers = run_header(snapshot) | {"Content-Disposition": 'attachment; filename="programme.csv"'}
        return StreamingResponse(
            csv_bytes([translate_rows(plan.buildings)], PROGRAMME, snapshot.manifest.get("excel_csv")),
            headers=headers,
            media_type="text/csv",
        )
    if query.f == "html":
        page = page_of(plan, snapshot.folder.name, layers_of(snapshot.folder, snapshot.manifest))
        return HTMLResponse(page, headers=run_header(snapshot) | {"Content-Security-Policy": REPORT_POLICY})
    if query.f == "xlsx":
        return _workbook(plan, snapshot)
    if query.f == "geojson":
        features = [point_feature(row) for row in plan.buildings.to_dicts()]
        return answer(snapshot, {"type": "FeatureCollection", "features": features}, GEOJSON)
    return answer(snapshot, plan.as_dict())


def _workbook(plan: Programme, snapshot: Snapshot) -> Response:
    if plan.left_out is None:
        raise Refusal.of("f", "only a programme of edition 2 has a workbook")
    with TemporaryDirectory() as scratch:
        path = Path(scratch, WORKBOOK_FILE)
        write_brief_workbook(
            path, plan.summary, plan.buildings, plan.curve, plan.left_out, snapshot.folder.name
        )
        headers = run_header(snapshot) | {"Content-Disposition": f'attachment; filename="{WORKBOOK_FILE}"'}
        return Response(path.read_bytes(), headers=headers, media_type=MEDIA_TYPES["xlsx"])
