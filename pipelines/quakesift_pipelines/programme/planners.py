"""The rule set decides which planner makes a programme, and which files show it."""

from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.config.layers import Layers
from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings, require_support
from quakesift_pipelines.exports.gis import write_geopackage
from quakesift_pipelines.exports.lists import write_csv
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.programme.annual_planning import AnnualPlanner
from quakesift_pipelines.programme.planning import Planner
from quakesift_pipelines.programme.result import Programme
from quakesift_pipelines.programme.stock import Cursor, read_stock
from quakesift_pipelines.reports.programme import PAGE_FILE, programme_page
from quakesift_pipelines.reports.programme_brief import brief_page
from quakesift_pipelines.reports.programme_workbook import WORKBOOK_FILE, write_brief_workbook
from quakesift_rules.catalogue import Rules
from quakesift_schemas.language.columns import translate_rows
from quakesift_schemas.language.pages import translate_page
from quakesift_schemas.retrofit_tables import LEFT_OUT, PROGRAMME, PROGRAMME_CURVE, TABLE_CAVEAT
from quakesift_schemas.vocabulary import Language

AnyPlanner = Planner | AnnualPlanner


def planner_for(
    cursor: Cursor,
    rules: Rules,
    retrofit: RetrofitSettings,
    settings: ProgrammeSettings,
    quotes: pl.DataFrame | None = None,
) -> AnyPlanner:
    require_support(rules, retrofit, settings, has_quotes=quotes is not None)
    if rules.retrofit.remedies:
        return AnnualPlanner(read_stock(cursor, rules, retrofit, settings, quotes), rules, retrofit, settings)
    return Planner(cursor, rules, retrofit, settings)


def page_of(plan: Programme, run_id: str, layers: Layers) -> str:
    if plan.left_out is None or plan.unfunded is None:
        return translate_page(programme_page(plan.summary, plan.buildings, plan.curve, run_id))
    outlines: list[tuple[str, Any]] = []
    if districts := read_districts(layers):
        outlines = list(zip(districts.boundaries["district"], districts.boundaries.geometry, strict=True))
    return translate_page(
        brief_page(plan.summary, plan.buildings, plan.curve, plan.left_out, plan.unfunded, outlines, run_id)
    )


def write_programme(
    plan: Programme, folder: Path, run_id: str, layers: Layers, excel: Language | None
) -> None:
    for table, rows in [
        (PROGRAMME, plan.buildings),
        (PROGRAMME_CURVE, plan.curve),
        (LEFT_OUT, plan.left_out),
    ]:
        if rows is not None:
            write_csv([translate_rows(rows)], folder / f"{table.name}.csv", table, excel)
    write_geopackage(
        [translate_rows(plan.buildings)], folder / "programme.gpkg", PROGRAMME.name, TABLE_CAVEAT
    )
    (folder / PAGE_FILE).write_text(page_of(plan, run_id, layers), encoding="utf-8")
    if plan.left_out is not None:
        write_brief_workbook(
            folder / WORKBOOK_FILE, plan.summary, plan.buildings, plan.curve, plan.left_out, run_id
        )
