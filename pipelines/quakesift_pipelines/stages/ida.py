"""This stage runs an incremental dynamic analysis of the buildings that need more than a pushover."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import asdict

import polars as pl

from quakesift_engine.history.curves import governing
from quakesift_pipelines.compute.building_files import buildings_to_model, model_inputs
from quakesift_pipelines.compute.ida_studies import Finding, fragility_row, study_buildings
from quakesift_pipelines.compute.jobs import Row
from quakesift_pipelines.reports.sections import fill_report
from quakesift_pipelines.stages.stage import Output, Stage, counted, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.priority.pushover import RESULT_COLUMNS, with_pushover
from quakesift_rules.priority.ranking import ranks
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.ida_tables import CURVES, FRAGILITIES, IDA_TABLES, RESULTS, STRIPES
from quakesift_schemas.risk_tables import IDA_DAMAGE

STANDING = """
    SELECT building_id, report, bool_or(p.doubts NOTNULL OR p.performance_level ISNULL) AS is_invalid
    FROM pushover_results JOIN pushover_pushes p USING (building_id)
    GROUP BY ALL HAVING NOT bool_or(p.stop_reason = 'gravity_failure')"""


def _wanted(run: RunContext, top: int) -> pl.DataFrame:
    """An IDA can change a building's risk, so the top is that of the list as it stands before any IDA."""
    read, policy = run.warehouse.read, run.settings.rules.policy
    listed = read(tables.SCREENING_LIST)
    if policy.risk is None:
        pushed = with_pushover(policy, read(tables.FINDINGS), read(pushover_tables.RESULTS, RESULT_COLUMNS))
        listed = listed.with_columns(ranks(pushed))
    standing = listed.join(run.warehouse.query(STANDING), on="building_id").sort("rank")
    chosen_for = pl.when("is_invalid").then(pl.lit("pushover_invalid")).otherwise(pl.lit("top"))
    return standing.filter(pl.col("is_invalid") | (pl.col("rank") <= top)).with_columns(chosen_for=chosen_for)


def study_chosen(run: RunContext) -> Output:
    if (settings := run.settings.ida) is None:
        return
    # These load the engine.
    from quakesift_engine.fragility import ida_fragility
    from quakesift_pipelines.compute.pushover_job import damage_rows
    from quakesift_pipelines.reports.time_history import ida_section

    rules = run.settings.rules
    wanted = _wanted(run, settings.top)
    if (left := wanted.height - settings.max_buildings) > 0:
        yield warning(f"Buildings past ida.max_buildings, and so left with their pushover: {left:,}.")
    chosen = wanted.head(settings.max_buildings)
    buildings = list(buildings_to_model(run, model_inputs(run, chosen["building_id"])))
    with closing(study_buildings(run, buildings)) as findings:
        for building, finding in zip(chosen.iter_rows(named=True), findings, strict=True):
            yield from _rows(building, finding)
            if not finding.failure:
                fragility = damage_rows(
                    ida_fragility(finding.studies, rules.capacity_fragility, rules.history)
                )
                yield (
                    IDA_DAMAGE,
                    pl.DataFrame([building | each for each in fragility], IDA_DAMAGE.frame_schema),
                )
            section = ida_section(finding.studies, finding.doubts, rules.history, finding.failure)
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
    reads=("findings", "screening_list", "pushover_results", "pushover_pushes"),
    tables=(*IDA_TABLES, IDA_DAMAGE),
    review=failures,
    rules=("history", "capacity_fragility"),
    settings=("ida", "record_files"),
)
