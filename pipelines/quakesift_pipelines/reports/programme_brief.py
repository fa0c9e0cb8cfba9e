"""The brief puts edition 2's programme before a council, on a few pages that print."""

from collections.abc import Mapping
from typing import Any

import polars as pl
from markupsafe import Markup

from quakesift_pipelines.reports import template
from quakesift_pipelines.reports.drawing import chart, ticks
from quakesift_pipelines.reports.programme import MILLION
from quakesift_pipelines.reports.programme_map import Outlines, programme_map
from quakesift_pipelines.reports.retrofit_words import OUTCOMES, option_label

MAX_BUILDINGS, MAX_DISTRICTS = 40, 45
LINES = {"_oldest_first": "other dashed", "_by_rank": "other", "": "capacity"}


def brief_page(
    summary: Mapping[str, Any],
    buildings: pl.DataFrame,
    curve: pl.DataFrame,
    left_out: pl.DataFrame,
    unfunded: pl.DataFrame,
    outlines: Outlines,
    run_id: str,
) -> str:
    districts = sorted(
        summary["districts"], key=lambda row: (-row["cost"], -(row["annual_deaths_left"] or 0))
    )
    return template("programme_brief.html.j2").render(
        plan=summary,
        count=buildings.height,
        buildings=buildings.head(MAX_BUILDINGS).to_dicts(),
        districts=districts[:MAX_DISTRICTS],
        left_out=left_out.to_dicts(),
        map=programme_map(buildings, unfunded, outlines),
        unplaced=buildings["longitude"].null_count(),
        curve=_lives_against_budget(summary, curve),
        label=option_label,
        outcomes=OUTCOMES,
        run_id=run_id,
    )


def _lives_against_budget(summary: Mapping[str, Any], curve: pl.DataFrame) -> Markup:
    years, spent = summary["horizon_years"], summary["total_cost"] / MILLION
    budgets = curve["budget"].to_numpy() / MILLION
    lives = {style: years * curve[f"annual_deaths_averted{end}"].to_numpy() for end, style in LINES.items()}
    x_ticks = ticks(budgets.max(initial=spent))
    y_ticks = ticks(max(each.max(initial=summary["lives_saved"]) for each in lives.values()))
    drawing = chart(
        x_ticks, y_ticks, f"Budget, million {summary['currency']}", f"Lives saved in {years} years"
    )
    for style, values in lives.items():
        drawing.line(zip(budgets, values, strict=True), style)
    drawing.dots([(spent, summary["lives_saved"])], 4, "replaced")
    return drawing.svg("Lives saved against budget")
