"""This stage runs an incremental dynamic analysis of the buildings that need more than a pushover."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict

import polars as pl

from quakesift_engine.history.curves import governing
from quakesift_pipelines.compute.building_files import buildings_to_model
from quakesift_pipelines.compute.ida_studies import Finding, fragility_row, study_buildings
from quakesift_pipelines.compute.jobs import Row
from quakesift_pipelines.reports.sections import fill_report
from quakesift_pipelines.stages.stage import Output, Stage, counted, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas.ida_tables import CURVES, FRAGILITIES, IDA_TABLES, RESULTS, STRIPES

CHOSEN = """
    SELECT building_id, report, CASE WHEN is_invalid THEN 'pushover_invalid' ELSE 'top' END AS chosen_for
    FROM priority_list JOIN pushover_results USING (building_id) JOIN (
        SELECT building_id, bool_or(doubts IS NOT NULL OR performance_level IS NULL) AS is_invalid
        FROM pushover_pushes GROUP BY ALL HAVING NOT bool_or(stop_reason = 'gravity_failure')
    ) USING (building_id)
    WHERE is_invalid OR rank <= ? ORDER BY rank"""


def study_chosen(run: RunContext) -> Output:
    if (settings := run.settings.ida) is None:
        return
    from quakesift_pipelines.reports.time_history import ida_section  # it loads the engine

    wanted = run.warehouse.query(CHOSEN, [settings.top])
    if (left := wanted.height - settings.max_buildings) > 0:
        yield warning(f"Buildings past ida.max_buildings, and so left with their pushover: {left:,}.")
    chosen = wanted.head(settings.max_buildings)
    with closing(study_buildings(run, list(buildings_to_model(run, chosen["building_id"])))) as findings:
        for building, finding in zip(chosen.iter_rows(named=True), findings, strict=True):
            yield from _rows(building, finding)
            section = ida_section(
                finding.studies, finding.doubts, run.settings.rules.history, finding.failure
            )
            fill_report(run, building["report"], section)


def _rows(building: Row, finding: Finding) -> Output:
    result = {
        "status": "failed" if finding.failure else "fitted",
        "message": finding.failure,
        "doubts": " ".join(finding.doubts) or None,
        **({} if finding.failure else fragility_row(governing(finding.studies))),
    }
    rows = {
        RESULTS.name: [result],
        FRAGILITIES.name: list(map(fragility_row, finding.studies)),
        STRIPES.name: [
            asdict(stripe) | {"direction": study.direction}
            for study in finding.studies
            for stripe in study.stripes
        ],
        CURVES.name: [
            asdict(point) | {"direction": curve.direction, "record": curve.record}
            for study in finding.studies
            for curve in study.curves
            for point in curve.points
        ],
    }
    for table in IDA_TABLES:
        yield table, pl.DataFrame([building | row for row in rows[table.name]], table.frame_schema)
    yield counted(finding.curve_counts)


def failures(run: RunContext) -> Iterator[str]:
    if failed := run.warehouse.tally(RESULTS, "status").get("failed"):
        yield f"Buildings whose IDA gave no fragility: {failed:,}. ida_results says why."


IDA = Stage(
    name="ida",
    title="Running the time histories",
    group="ida",
    make=study_chosen,
    # It waits for class_changes, so that a run which is to be refused spends no hours here.
    reads=("priority_list", "pushover_pushes", "class_changes"),
    tables=IDA_TABLES,
    review=failures,
    rules=["history"],
    settings=("ida", "record_files"),
)
