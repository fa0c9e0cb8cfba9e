"""These routes give one building's details, its whole calculation and its pushover report."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse, HTMLResponse, PlainTextResponse

from quakesift.server.context import CurrentServer, answer, run_header
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import OfRun
from quakesift.server.query.snapshots import Snapshot
from quakesift.text.explain import explanation_text
from quakesift.usecases.explain import dossier_of
from quakesift.usecases.sources import sources_of
from quakesift_schemas.language import current
from quakesift_schemas.language.pages import translate_page

REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
router = APIRouter(prefix="/buildings/{building_id:path}", tags=["One building"])


def why_set_aside(snapshot: Snapshot, building_id: str) -> str | None:
    rows = snapshot.database.query(
        "SELECT district, reason FROM set_aside WHERE building_id = ?", building_id
    )
    return next((reason for district, reason in rows.iter_rows() if snapshot.sees(district)), None)


def listed_row(snapshot: Snapshot, building_id: str) -> dict[str, Any]:
    if (row := snapshot.listing.row_of(building_id)) is None:
        if reason := why_set_aside(snapshot, building_id):
            raise Refusal.of("building_id", f"'{building_id}' is set aside. {reason}", 404)
        raise Refusal.of("building_id", f"no building '{building_id}' is ranked in this run", 404)
    return snapshot.listing.rows.row(row, named=True)


@router.get("/details")
def details(building_id: str, query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    """Return a building's row, its values with their sources, events, warnings, curves and earlier ranks."""
    snapshot = server.snapshot(query.run)
    listed = listed_row(snapshot, building_id)

    def rows(table: str, columns: str = "*", ending: str = "") -> list[dict[str, Any]]:
        sql = f"SELECT {columns} FROM {table} WHERE building_id = ? {ending}"
        return snapshot.database.query(sql, building_id).to_dicts()

    pushover = None
    if listed["pushover_status"]:
        steps = ", ".join(
            f"list({name} ORDER BY step) AS {name}" for name in ("roof_displacement_m", "base_shear_kn")
        )
        curves = rows("pushover_curves", f"direction, pattern, {steps}", "GROUP BY ALL ORDER BY 1, 2")
        pushover = rows("pushover_results")[0] | {"curves": curves}
    content = {
        "building": listed,
        "survey_next": next(
            iter(rows("survey_next", "best_class, worst_class, measurements, next_measurement")), None
        ),
        "risk": next(iter(rows("risk", "* EXCLUDE (ranking_deaths, ranking_individual_risk)")), None),
        "survey": (survey := rows("buildings")[0]),
        "sources": sources_of(survey, rows("value_sources")),
        "events": rows("events"),
        "warnings": rows("survey_warnings"),
        "pushover": pushover,
        "retrofit": ((sized := rows("retrofit_results")) and sized[0] | {"options": rows("retrofit_options")})
        or None,
        "planned": next(iter(rows("programme", "year, option, cost")), None),
        "history": rows(
            "rank_history", "run_id, started_at, rank, priority_class", "ORDER BY started_at DESC"
        ),
    }
    return answer(snapshot, content)


@router.get("/explanation", response_class=PlainTextResponse)
def calculation(building_id: str, query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    """Return what `quakesift explain` prints."""
    snapshot = server.snapshot(query.run)
    if not why_set_aside(snapshot, building_id):
        listed_row(snapshot, building_id)
    text = explanation_text(dossier_of(snapshot.database, building_id))
    return PlainTextResponse(text, headers=run_header(snapshot))


@router.get("/report", response_class=FileResponse)
def report(building_id: str, query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    """Return a building's pushover report, a page for an engineer."""
    snapshot = server.snapshot(query.run)
    if (page := listed_row(snapshot, building_id)["pushover_report"]) is None:
        raise Refusal.of("building_id", f"'{building_id}' has no pushover report in this run", 404)
    headers = run_header(snapshot) | {"Content-Security-Policy": REPORT_POLICY}
    if snapshot.manifest.get("language", "en") == "en" != current():
        return HTMLResponse(translate_page((snapshot.folder / page).read_text("utf-8")), headers=headers)
    return FileResponse(snapshot.folder / page, headers=headers)
