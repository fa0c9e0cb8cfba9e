"""A programme as a list, a map layer and a page."""

from pathlib import Path
from typing import TYPE_CHECKING

from quakesift_pipelines.publishing.gis import write_geopackage
from quakesift_pipelines.publishing.lists import write_csv
from quakesift_pipelines.run import Run
from quakesift_schemas.errors import InputError
from quakesift_schemas.retrofit_tables import (
    CAVEAT,
    OPTIONS,
    PROGRAMME,
    PROGRAMME_CURVE,
    PROGRAMME_TABLES,
    RESULTS,
)

if TYPE_CHECKING:
    from quakesift_pipelines.programme.planning import Programme

PAGE_FILE, MILLION = "programme.html", 1e6


def publish_programme(run: Run) -> None:
    warehouse, settings = run.warehouse, run.settings
    for table in PROGRAMME_TABLES:
        warehouse.create(table)
    if settings.retrofit is None:
        return
    for table in (RESULTS, OPTIONS):
        write_csv(warehouse.batches(table), run.folder / f"{table.name}.csv", table)
    if (budget := settings.programme.budget) is None:
        return
    from quakesift_pipelines.programme.planning import Planner  # slow to import

    try:
        programme = Planner(warehouse.cursor, settings.rules, settings.retrofit, settings.programme).plan(
            budget, settings.programme.years
        )
    except InputError as error:
        # A budget that no longer fits must not hold back the ranked list.
        run.warn(f"There is no programme. {error}")
        return
    warehouse.write(PROGRAMME, [programme.buildings])
    warehouse.write(PROGRAMME_CURVE, [programme.curve])
    write_programme(programme, run.folder, run.run_id)


def write_programme(programme: "Programme", folder: Path, run_id: str) -> None:
    from quakesift_pipelines.pushover.report import template
    from quakesift_pipelines.pushover.report.drawing import chart, ticks

    for table, rows in zip(PROGRAMME_TABLES, (programme.buildings, programme.curve), strict=True):
        write_csv([rows], folder / f"{table.name}.csv", table)
    write_geopackage([programme.buildings], folder / "programme.gpkg", PROGRAMME.name, CAVEAT)
    summary, curve = programme.summary, programme.curve.to_numpy().reshape(-1, 3) / [MILLION, 1, 1]
    spent = summary["total_cost"] / MILLION
    x_ticks, y_ticks = (
        ticks(curve[:, 0].max(initial=spent)),
        ticks(curve[:, 1:].max(initial=summary["deaths_averted"])),
    )
    drawing = chart(x_ticks, y_ticks, f"Budget, million {summary['currency']}", "Expected deaths averted")
    drawing.line(curve[:, [0, 2]].clip(min=0).tolist(), "other")
    drawing.line(curve[:, :2].clip(min=0).tolist(), "capacity")
    drawing.line([(spent, 0), (spent, y_ticks[-1])], "demand")
    page = template("programme.html.j2").render(
        plan=summary,
        buildings=programme.buildings,
        curve=drawing.svg("Benefit against budget"),
        run_id=run_id,
    )
    (folder / PAGE_FILE).write_text(page, encoding="utf-8")
