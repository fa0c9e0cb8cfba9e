"""The brief's tables are written as a workbook too, with every building."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.exports.sheets import new_book
from quakesift_pipelines.exports.workbook import add_notes
from quakesift_schemas.language import translate
from quakesift_schemas.language.columns import translate_rows
from quakesift_schemas.retrofit_tables import ANNUAL_CAVEAT, LEFT_OUT, PROGRAMME

WORKBOOK_FILE, MAX_ROWS = "programme.xlsx", 200_000
HEADLINES = {
    "budget": "Budget",
    "total_cost": "Cost",
    "horizon_years": "Horizon, years",
    "discount_pct": "Discount rate, %",
    "lives_saved": "Lives saved within the horizon",
    "lives_saved_low": "  low end of the range",
    "lives_saved_high": "  high end of the range",
    "cost_per_life_saved": "Cost per life saved, discounted",
    "benefit_cost_ratio": "Benefit-cost ratio",
    "value_of_life": "Value of a life in that ratio",
    "annual_deaths": "Expected deaths a year, as the buildings stand",
    "annual_deaths_averted": "Averted by this programme",
    "annual_deaths_averted_by_contracts": "Averted by work already contracted",
    "annual_deaths_left": "Left after both",
    "annual_deaths_averted_by_rank": "Averted by going down the list instead",
    "annual_deaths_averted_oldest_first": "Averted by treating the oldest first instead",
    "high_unfunded": "Buildings classed high that are not funded",
    "cost_of_all_high": "Cost of the cheapest whole remedy for every high building",
    "referred": "Flagged buildings referred to an engineer",
}
FIRST = (
    "year",
    "rank",
    "building_id",
    "address",
    "neighbourhood",
    "block",
    "parcel",
    "district",
    "option",
    "cost",
)
WIDTHS = {
    "description": 70,
    "reason": 80,
    "referral": 70,
    "address": 30,
    "option": 26,
    "building_id": 28,
    "district": 22,
}
MONEY = ("cost", "budget", "carried_forward", "loss_averted", "funded_at_budget")


def write_brief_workbook(
    path: Path,
    summary: Mapping[str, Any],
    buildings: pl.DataFrame,
    curve: pl.DataFrame,
    left_out: pl.DataFrame,
    run_id: str,
) -> None:
    sheets = {
        "Buildings": buildings.select(*FIRST, pl.exclude(FIRST)).head(MAX_ROWS),
        **{
            name.title(): pl.DataFrame(summary[name], infer_schema_length=None)
            for name in ("years", "districts", "options")
        },
        "Lives against budget": curve,
        "Not funded": left_out,
    }
    cut = f"Only the first {MAX_ROWS:,} buildings are here. programme.csv has them all."
    notes = [
        *(("Warning", text) for text in [*summary["warnings"], *[cut] * (buildings.height > MAX_ROWS)]),
        *(("Assumption", text) for text in summary["assumptions"]),
        ("Run", run_id),
    ]
    meanings = {column.name: column.comment for column in (*LEFT_OUT.columns, *PROGRAMME.columns)}
    with new_book(path) as book:
        money = book.layout.add_format({"num_format": "#,##0"})
        _write_summary(book.layout, summary, money)
        for title, rows in sheets.items():
            if rows.width:
                rows = _in_lives(rows, summary["horizon_years"], keeps_design_deaths=title == "Buildings")
                formats = {name: (16, money) for name in rows.columns if name.startswith(MONEY)}
                widths = {name: (width, None) for name, width in WIDTHS.items()}
                book.add_sheet(title, translate_rows(rows), formats | widths)
        add_notes(book, "Assumptions", notes, list(meanings.items()))


def _in_lives(rows: pl.DataFrame, years: int, *, keeps_design_deaths: bool) -> pl.DataFrame:
    """Add the lives saved within the horizon, which is the figure that the brief shows."""
    annual = [name for name in rows.columns if name.startswith("annual_deaths_averted")]
    lives = {name.replace("annual_deaths_averted", "lives_saved"): pl.col(name) * years for name in annual}
    return (rows if keeps_design_deaths else rows.select(pl.exclude("^deaths_averted.*$"))).with_columns(
        **lives
    )


def _write_summary(book: Any, summary: Mapping[str, Any], money: Any) -> None:
    sheet, small = book.add_worksheet(translate("Summary")), book.add_format({"num_format": "0.0###"})
    sheet.set_column(0, 0, 70)
    sheet.set_column(1, 1, 18)
    sheet.write_string(
        0,
        0,
        translate(f"Earthquake safety programme, in {summary['currency']}"),
        book.add_format({"bold": True}),
    )
    sheet.write_string(1, 0, translate(ANNUAL_CAVEAT), book.add_format({"text_wrap": True, "valign": "top"}))
    for row, (name, words) in enumerate(HEADLINES.items(), start=3):
        sheet.write_string(row, 0, translate(words))
        if (value := summary[name]) is not None:
            sheet.write_number(row, 1, value, money if value >= 100 or value == int(value) else small)
