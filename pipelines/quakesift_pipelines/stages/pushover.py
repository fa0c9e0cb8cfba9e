"""This stage runs the pushover of the flagged buildings, most urgent first, and writes their reports."""

from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice

import polars as pl

from quakesift_pipelines.compute.building_files import POSITIONED, buildings_to_model, files_by_id
from quakesift_pipelines.compute.dispatch import Answer, answers_to
from quakesift_pipelines.compute.jobs import Building, Outcome, PushoverJob, Row
from quakesift_pipelines.exports.names import file_stem
from quakesift_pipelines.reports.sections import REPORTS_FOLDER, write_report
from quakesift_pipelines.stages.stage import Check, Output, Rows, Stage, Verdict, counted, warning
from quakesift_pipelines.storage.context import Count, RunContext
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS
from quakesift_rules.corrections import uncorrected
from quakesift_schemas.pushover_tables import (
    ASSUMPTIONS,
    CURVES,
    PUSHES,
    RESULTS,
    TABLES,
    TBDY_STOREYS,
    VARIANTS,
)
from quakesift_schemas.risk_tables import PUSHOVER_DAMAGE
from quakesift_schemas.warehouse import SCREENING_LIST

WRITE_BATCH = 100
OWN_ROLES = ("capacity_fragility", "tbdy_assessment")


def analyse_flagged(run: RunContext) -> Output:
    if (settings := run.settings.pushover) is None:
        return
    ids = yield from _chosen_ids(run, settings.max_buildings)
    weights = run.settings.rules.building_fragility.analysis_weights
    jobs = (
        PushoverJob(
            building=each,
            needs_fragility=weights[_model(each)] > 0,
            needs_tbdy=settings.tbdy2018 and bool(each.file),
        )
        for each in buildings_to_model(run, ids)
    )
    counts = Counter[str]()

    def filed(building_id: str, answer: Answer[PushoverJob]) -> Outcome:
        answer.outcome["result"] |= {
            "building_id": building_id,
            "model": _model(answer.job.building),
            "report": _write_report(run, building_id, answer.outcome),
            "content_sha256": answer.key,
        }
        counts.update([answer.outcome["result"]["status"], *["from_cache"] * answer.was_cached])
        return answer.outcome

    count = Count("Pushover: building", 0, len(ids))
    with closing(answers_to(jobs, run, count, settings.time_limit_s, *OWN_ROLES)) as answers:
        outcomes = map(filed, ids, answers)
        while batch := list(islice(outcomes, WRITE_BATCH)):
            yield from _rows(batch)
    yield counted(counts)


def _model(building: Building) -> str:
    return "building_file" if building.file else "equivalent"


def _chosen_ids(run: RunContext, limit: int | None) -> Generator[Rows, None, pl.Series]:
    """A building with its own file or positions is analysed even if it is not flagged, or past the limit."""
    unreadable: list[str] = []
    files = files_by_id(run.settings.building_files, unreadable.append)
    yield warning(*uncorrected(run.settings.rules), *unreadable)
    ranked = run.warehouse.read(SCREENING_LIST, ["building_id", "rank", "priority_class"]).sort("rank")
    has_file = pl.col("building_id").is_in(list(files))
    if strays := sorted(files.keys() - set(ranked.filter(has_file)["building_id"])):
        names = ", ".join(files[stray].name for stray in strays[:3])
        yield warning(
            f"Building files whose id is in no accepted survey row: {len(strays):,}, such as {names}."
        )
    has_file |= pl.col("building_id").is_in(run.warehouse.query(POSITIONED).to_series().implode())
    is_flagged = pl.col("priority_class").is_in(run.settings.rules.policy.pushover.flagged_classes)
    within = is_flagged.cum_sum() <= (limit or ranked.height)
    if left := ranked.filter(is_flagged & ~within & ~has_file).height:
        yield warning(f"Flagged buildings past pushover.max_buildings, and so not analysed: {left:,}.")
    return ranked.filter(has_file | (is_flagged & within))["building_id"]


def _write_report(run: RunContext, building_id: str, outcome: Outcome) -> str | None:
    if "report" not in outcome:
        return None
    stem = f"{REPORTS_FOLDER}/{file_stem(building_id)}"
    for name, part in [(f"{stem}.html", "report"), (f"{stem}.toml", "building_file")]:
        if text := outcome.pop(part):
            write_report(run, name, text)
    return f"{stem}.html"


def _rows(outcomes: list[Outcome]) -> Output:
    def rows(part: str) -> list[Row]:
        return [
            {"building_id": o["result"]["building_id"], **row} for o in outcomes for row in o.get(part, ())
        ]

    curves = {
        name: [value for curve in rows("curves") for value in curve[name]] for name in CURVES.column_names[1:]
    }
    curves["building_id"] = [curve["building_id"] for curve in rows("curves") for _ in curve["step"]]
    yield RESULTS, pl.DataFrame([outcome["result"] for outcome in outcomes], RESULTS.frame_schema)
    yield PUSHES, pl.DataFrame(rows("pushes"), PUSHES.frame_schema)
    yield ASSUMPTIONS, pl.DataFrame(rows("assumptions"), ASSUMPTIONS.frame_schema)
    yield VARIANTS, pl.DataFrame(rows("variants"), VARIANTS.frame_schema)
    yield TBDY_STOREYS, pl.DataFrame(rows("tbdy_storeys"), TBDY_STOREYS.frame_schema)
    yield PUSHOVER_DAMAGE, pl.DataFrame(rows("damage"), PUSHOVER_DAMAGE.frame_schema)
    yield CURVES, pl.DataFrame(curves, CURVES.frame_schema)


def gaps(run: RunContext) -> Iterator[str]:
    for status, count, example, message in run.warehouse.query(
        """SELECT status, count(*), min(building_id), arg_min(message, building_id)
           FROM pushover_results WHERE status <> 'analysed' GROUP BY 1 ORDER BY 1"""
    ).iter_rows():
        problem = "whose pushover failed" if status == "failed" else "that could not be modelled"
        yield f"Buildings {problem}, which keep their screening class: {count:,}. One is {example}: {message}"


def all_gave_levels(run: RunContext) -> Verdict:
    return Verdict(not any(gaps(run)), run.counts(PUSHOVER.name))


PUSHOVER = Stage(
    name="pushover",
    title="Running the pushovers",
    group="pushover",
    make=analyse_flagged,
    reads=["screening_list", "members"],
    tables=(*TABLES, PUSHOVER_DAMAGE),
    files={"pushover": f"{REPORTS_FOLDER}/, with a page for each analysed building."},
    review=gaps,
    checks=[Check("every_pushover_gave_a_level", "pushover_results", all_gave_levels)],
    rules=(*ANALYSIS_DEFAULTS, *OWN_ROLES, "building_fragility"),
    settings=["pushover", "language"],
    inputs=["building"],
)
