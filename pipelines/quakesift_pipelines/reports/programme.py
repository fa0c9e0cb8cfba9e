"""Edition 1's programme is shown on one page."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from quakesift_pipelines.reports import template
from quakesift_pipelines.reports.drawing import chart, ticks

PAGE_FILE, MILLION = "programme.html", 1e6


def programme_page(
    summary: Mapping[str, Any], buildings: pl.DataFrame, by_budget: pl.DataFrame, run_id: str
) -> str:
    figures = by_budget.select("budget", "deaths_averted", "deaths_averted_by_rank")
    curve, spent = figures.to_numpy().reshape(-1, 3) / [MILLION, 1, 1], summary["total_cost"] / MILLION
    x_ticks = ticks(curve[:, 0].max(initial=spent))
    y_ticks = ticks(curve[:, 1:].max(initial=summary["deaths_averted"]))
    drawing = chart(x_ticks, y_ticks, f"Budget, million {summary['currency']}", "Expected deaths averted")
    drawing.line(curve[:, [0, 2]].clip(min=0).tolist(), "other")
    drawing.line(curve[:, :2].clip(min=0).tolist(), "capacity")
    drawing.line([(spent, 0), (spent, y_ticks[-1])], "demand")
    return template("programme.html.j2").render(
        plan=summary, buildings=buildings, curve=drawing.svg("Benefit against budget"), run_id=run_id
    )
