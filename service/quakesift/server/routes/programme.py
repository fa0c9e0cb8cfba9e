"""This route gives the programme for any budget."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse
from pydantic import Field

from quakesift.server.context import GEOJSON, CurrentServer, answer, point_feature, run_header
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import OfRun
from quakesift_pipelines.config.programme import Budget, Years
from quakesift_pipelines.exports.lists import csv_bytes
from quakesift_schemas.errors import InputError
from quakesift_schemas.retrofit_tables import PROGRAMME

router = APIRouter(tags=["Programme"])


class Wanted(OfRun):
    budget: Budget | None = Field(None, description="By default, the config's.")
    years: Years | None = None
    f: Literal["json", "geojson", "csv"] = "json"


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
            csv_bytes([plan.buildings], PROGRAMME), headers=headers, media_type="text/csv"
        )
    if query.f == "geojson":
        features = [point_feature(row) for row in plan.buildings.to_dicts()]
        return answer(snapshot, {"type": "FeatureCollection", "features": features}, GEOJSON)
    return answer(snapshot, plan.as_dict())
