"""This stage runs the pushover of the flagged buildings, most urgent first, unless the last run has it."""

import math
from collections import Counter
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from itertools import islice

import polars as pl
import tomli_w
from markupsafe import escape
from polars import col

from quakesift_pipelines.compute.building_files import analysis_keys, buildings_to_model
from quakesift_pipelines.compute.dispatch import Answer, Dispatcher
from quakesift_pipelines.compute.jobs import ANY_ID, Outcome, PushoverJob
from quakesift_pipelines.exports.names import file_stem
from quakesift_pipelines.reports.sections import REPORTS_FOLDER, report_files, write_report
from quakesift_pipelines.stages.flagged import by_risk, chosen_inputs
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict, counted, warning
from quakesift_pipelines.storage.carried import LastRun, in_order, input_hashes
from quakesift_pipelines.storage.context import Count, RunContext
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS
from quakesift_schemas import pushover_tables as tables
from quakesift_schemas.language.pages import translate_page
from quakesift_schemas.risk_tables import PUSHOVER_DAMAGE
from quakesift_schemas.tables import Table

WRITE_BATCH = 100
OWN_ROLES = ("capacity_fragility", "tbdy_assessment")
KEY = tables.ANALYSIS.name
BY_BUILDING = {
    "results": tables.RESULTS,
    "pushes": tables.PUSHES,
    "variants": tables.VARIANTS,
    "tbdy_storeys": tables.TBDY_STOREYS,
    "damage": PUSHOVER_DAMAGE,
}
"""These are the parts of an outcome, and the tables that they go to."""
BY_ANALYSIS = (tables.ANALYSIS_CURVES, tables.ANALYSIS_ASSUMPTIONS)


def analyse_flagged(run: RunContext) -> Output:
    if (settings := run.settings.pushover) is None:
        return
    inputs = yield from chosen_inputs(run, settings)
    if inputs.is_empty():
        return
    weights, is_own = run.settings.rules.building_fragility.analysis_weights, col("own_model").is_not_null()
    inputs = inputs.with_columns(
        needs_fragility=pl.when(is_own)
        .then(weights["building_file"] > 0)
        .otherwise(weights["equivalent"] > 0),
        needs_tbdy=is_own & settings.tbdy2018,
    )
    dispatcher = Dispatcher(run, settings.time_limit_s, *OWN_ROLES)
    inputs = inputs.with_columns(analysis_keys(inputs, dispatcher.terms))
    ids, hashes = inputs["building_id"], input_hashes(run, inputs.select("building_id", KEY))
    with closing(LastRun(run)) as last:
        carried = _usable(run, last.rows(tables.RESULTS, last.unchanged(tables.PUSHOVER_HASHES, hashes)))
        parts = {part: [last.rows(table, carried["building_id"])] for part, table in BY_BUILDING.items()}
        for table in BY_ANALYSIS:
            yield from ((table, rows) for rows in last.batches(table, carried[KEY].unique()))
    stored, counts = set(carried[KEY]), Counter(from_cache=carried.height)
    for key in stored:
        dispatcher.cache.touch(key)

    fresh = inputs.join(carried, on="building_id", how="anti", maintain_order="left")
    fresh = by_risk(run, fresh) if settings.max_minutes else fresh
    owners = dict(fresh.group_by(KEY).agg("building_id").iter_rows())
    with closing(_answers(run, dispatcher, fresh, settings.max_minutes)) as answers:
        while batch := list(islice(answers, WRITE_BATCH)):
            batch = [answer for answer in batch if "is_out_of_time" not in answer.outcome]
            counts["from_cache"] += sum(len(owners[answer.key]) for answer in batch if answer.was_cached)
            yield from _shared_rows({each.key: each.outcome for each in batch if each.key not in stored})
            filed = {name: _filed(run, name, answer) for answer in batch for name in owners[answer.key]}
            for part, table in BY_BUILDING.items():
                parts[part].append(_rows(table, part, filed))
    for part, table in BY_BUILDING.items():
        yield table, in_order(ids, *parts[part])
    statuses = pl.concat(parts["results"])["status"]
    if left := len(ids) - len(statuses):
        yield warning(
            f"Buildings for which pushover.max_minutes left no time, and so not analysed: {left:,}."
        )
    yield tables.PUSHOVER_HASHES, hashes
    yield counted(counts + Counter(statuses))


def _usable(run: RunContext, results: pl.DataFrame) -> pl.DataFrame:
    """A failure may have been a crash or a time-out, and somebody may have removed a report."""
    pages = pl.Series(list(report_files(run.previous)), dtype=pl.String)
    return results.filter(col("status") != "failed", col("report").is_in(pages.implode()).fill_null(True))


def _answers(
    run: RunContext, dispatcher: Dispatcher, inputs: pl.DataFrame, max_minutes: float | None
) -> Generator[Answer[PushoverJob], None, None]:
    distinct = inputs.unique(KEY, keep="first", maintain_order=True)
    asked = distinct.select(KEY, "needs_fragility", "needs_tbdy").iter_rows()
    jobs = (
        (key, PushoverJob(building=building, needs_fragility=needs_fragility, needs_tbdy=needs_tbdy))
        for (key, needs_fragility, needs_tbdy), building in zip(
            asked, buildings_to_model(run, distinct), strict=True
        )
    )
    count = Count("Pushover: building", 0, distinct.height)
    return dispatcher.answers(jobs, count, 60 * (max_minutes or math.inf))


def _filed(run: RunContext, building_id: str, answer: Answer[PushoverJob]) -> Outcome:
    """Write the building's page and its model's file, and return the outcome with its row of the results."""
    outcome, report = answer.outcome, None
    if "report" in outcome:
        stem = f"{REPORTS_FOLDER}/{file_stem(building_id)}"
        page = translate_page(outcome["report"]).replace(ANY_ID, escape(building_id))
        write_report(run, report := f"{stem}.html", page)
        if text := outcome["building_file"]:
            anonymous, named = (tomli_w.dumps({"id": name}) for name in (ANY_ID, building_id))
            write_report(run, f"{stem}.toml", text.replace(anonymous, named))
    model = "building_file" if answer.job.building.file else "equivalent"
    return outcome | {"results": [outcome["result"] | {"model": model, "report": report, KEY: answer.key}]}


def _rows(table: Table, part: str, outcomes: Mapping[str, Outcome]) -> pl.DataFrame:
    owner = table.column_names[0]
    rows = [{owner: name, **row} for name, outcome in outcomes.items() for row in outcome.get(part, ())]
    return pl.DataFrame(rows, table.frame_schema)


def _shared_rows(outcomes: Mapping[str, Outcome]) -> Output:
    curves = [(key, curve) for key, outcome in outcomes.items() for curve in outcome.get("curves", ())]
    names = tables.ANALYSIS_CURVES.column_names[1:]
    columns = {name: [value for _, curve in curves for value in curve[name]] for name in names}
    columns[KEY] = [key for key, curve in curves for _ in curve["step"]]
    yield tables.ANALYSIS_CURVES, pl.DataFrame(columns, tables.ANALYSIS_CURVES.frame_schema)
    yield tables.ANALYSIS_ASSUMPTIONS, _rows(tables.ANALYSIS_ASSUMPTIONS, "assumptions", outcomes)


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
    tables=(*BY_BUILDING.values(), *BY_ANALYSIS, tables.CURVES, tables.ASSUMPTIONS, tables.PUSHOVER_HASHES),
    files={"pushover": f"{REPORTS_FOLDER}/, with a page for each analysed building."},
    review=gaps,
    checks=[Check("every_pushover_gave_a_level", "pushover_results", all_gave_levels)],
    rules=(*ANALYSIS_DEFAULTS, *OWN_ROLES, "building_fragility"),
    settings=["pushover", "language"],
    inputs=["building"],
)
