"""Chooses the buildings that need more than a pushover, and fills the IDA tables and their reports."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict

import polars as pl

from quakesift_engine.history.curves import governing
from quakesift_pipelines.ida.config import IdaSettings
from quakesift_pipelines.ida.studies import Finding, fragility_row, study_buildings
from quakesift_pipelines.pushover.analysis import fill_report, pushover_jobs
from quakesift_pipelines.pushover.building_files import files_by_id
from quakesift_pipelines.pushover.workers import Plain
from quakesift_pipelines.run import Run
from quakesift_schemas.ida_tables import CURVES, FRAGILITIES, IDA_TABLES, RESULTS, STRIPES

CHOSEN = """
    SELECT building_id, report, CASE WHEN is_invalid THEN 'pushover_invalid' ELSE 'top' END AS chosen_for
    FROM priority_list JOIN pushover_results USING (building_id) JOIN (
        SELECT building_id, bool_or(doubts IS NOT NULL OR performance_level IS NULL) AS is_invalid
        FROM pushover_pushes GROUP BY ALL HAVING NOT bool_or(stop_reason = 'gravity_failure')
    ) USING (building_id)
    WHERE is_invalid OR rank <= ? ORDER BY rank"""


def study_chosen(run: Run, report: Callable[[str], None]) -> None:
    for table in IDA_TABLES:
        run.warehouse.create(table)
    if (chosen := run.settings.ida) is None:
        return
    buildings = _chosen(run, chosen)
    files = files_by_id(run.settings.building_files, lambda _: None)
    jobs = list(pushover_jobs(run, buildings["building_id"], files))
    with closing(study_buildings(run, jobs, report)) as findings:
        for building, finding in zip(buildings.iter_rows(named=True), findings, strict=True):
            _store(run, building, finding)
    run.warehouse.finish(*IDA_TABLES)
    if failed := run.warehouse.tally(RESULTS, "status").get("failed"):
        run.warn(f"Buildings whose IDA gave no fragility: {failed:,}. ida_results says why.")


def _chosen(run: Run, chosen: IdaSettings) -> pl.DataFrame:
    wanted = run.warehouse.query(CHOSEN, [chosen.top])
    if (left := wanted.height - chosen.most_buildings) > 0:
        run.warn(f"Buildings past ida.most_buildings, and so left with their pushover: {left:,}.")
    return wanted.head(chosen.most_buildings)


def _store(run: Run, building: Plain, finding: Finding) -> None:
    from quakesift_pipelines.pushover.report.history import ida_section  # it loads the engine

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
        own = [building | row for row in rows[table.name]]
        run.warehouse.append(table, pl.DataFrame(own, schema=table.frame_schema))
    section = ida_section(finding.studies, finding.doubts, run.settings.rules.history, finding.failure)
    fill_report(run, building["report"], section)
