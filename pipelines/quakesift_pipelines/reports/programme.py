"""A programme is written as a list, a map layer and a page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.exports.gis import write_geopackage
from quakesift_pipelines.exports.lists import write_csv
from quakesift_pipelines.reports import template
from quakesift_pipelines.reports.drawing import chart, ticks
from quakesift_schemas.retrofit_tables import CAVEAT, PROGRAMME, PROGRAMME_CURVE

PAGE_FILE, MILLION = "programme.html", 1e6


def write_programme(
    summary: Mapping[str, Any], buildings: pl.DataFrame, by_budget: pl.DataFrame, folder: Path, run_id: str
) -> None:
    for table, rows in [(PROGRAMME, buildings), (PROGRAMME_CURVE, by_budget)]:
        write_csv([rows], folder / f"{table.name}.csv", table)
    write_geopackage([buildings], folder / "programme.gpkg", PROGRAMME.name, CAVEAT)
    curve, spent = by_budget.to_numpy().reshape(-1, 3) / [MILLION, 1, 1], summary["total_cost"] / MILLION
    x_ticks = ticks(curve[:, 0].max(initial=spent))
    y_ticks = ticks(curve[:, 1:].max(initial=summary["deaths_averted"]))
    drawing = chart(x_ticks, y_ticks, f"Budget, million {summary['currency']}", "Expected deaths averted")
    drawing.line(curve[:, [0, 2]].clip(min=0).tolist(), "other")
    drawing.line(curve[:, :2].clip(min=0).tolist(), "capacity")
    drawing.line([(spent, 0), (spent, y_ticks[-1])], "demand")
    page = template("programme.html.j2").render(
        plan=summary, buildings=buildings, curve=drawing.svg("Benefit against budget"), run_id=run_id
    )
    (folder / PAGE_FILE).write_text(page, encoding="utf-8")
