"""This stage loads the surveys, the members table and the events."""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from quakesift_pipelines.exports.lists import WARNINGS_FILE, write_csv
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.register.survey_set import SurveySet
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict, counted, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError
from quakesift_schemas.register_tables import EVENTS, SET_ASIDE, VALUE_SOURCES

NOTHING_RANKED_FILE = "all_rejected.csv"


def load_surveys(run: RunContext) -> Output:
    with TemporaryDirectory(dir=run.folder) as scratch:
        surveys = SurveySet(run.settings, read_districts(run.settings.layers), Path(scratch), run.events)
        for batches in surveys.batches():
            yield from zip((tables.BUILDINGS, tables.SUPERSEDED), batches, strict=True)
        yield from ((SET_ASIDE, rows) for rows in surveys.set_aside())
        yield from ((VALUE_SOURCES, rows) for rows in surveys.value_sources())
    doubtful, rejected = surveys.faults.filter(~pl.col("rejects")), _by_row(surveys.faults.filter("rejects"))
    report = run.out / NOTHING_RANKED_FILE
    report.unlink(missing_ok=True)
    # An empty list must not replace a good one.
    aside = ", ".join(f"{why} {count:,}" for why, count in surveys.set_aside_counts.items())
    if not surveys.rows_ranked and rejected.is_empty():
        raise InputError(f"Every building was set aside ({aside}), so nothing was published.")
    if not surveys.rows_ranked:
        write_csv([rejected], report, tables.REJECTED)
        first = tables.REJECTION_IN_WORDS.format(**rejected.row(0, named=True))
        raise InputError(
            f"Every row was rejected{' or set aside' if aside else ''}, so nothing was published; "
            f"{report} lists them. First: {first}"
        )
    yield tables.MEMBERS, surveys.members
    yield tables.SURVEY_WARNINGS, doubtful
    yield tables.REJECTED, rejected
    yield EVENTS, surveys.events
    yield counted({"read": surveys.rows_read})
    yield warning(*surveys.notes)
    if count := doubtful.n_unique(["file", "row"]):
        yield warning(
            f"Rows that were accepted with a doubtful value: {count:,}. {WARNINGS_FILE} lists them."
        )


def _by_row(faults: pl.DataFrame) -> pl.DataFrame:
    others = pl.format("{} '{}': {}", "column", "value", "problem").slice(1).str.join("; ").replace("", None)
    return faults.group_by("file", "row").agg(pl.all().first(), other_problems=others).sort("file", "row")


def row_counts(run: RunContext) -> dict[str, int]:
    outcomes = {"ranked": tables.BUILDINGS, "rejected": tables.REJECTED, "superseded": tables.SUPERSEDED}
    counts = {name: run.warehouse.count(table) for name, table in outcomes.items()}
    return run.counts(SURVEYS.name) | counts | {"set_aside": run.warehouse.count(SET_ASIDE)}


def rows_balance(run: RunContext) -> Verdict:
    read, *outcomes = (counts := row_counts(run)).values()
    return Verdict(read == sum(outcomes), counts)


SURVEYS = Stage(
    name="surveys",
    title="Reading the surveys",
    group="intake",
    make=load_surveys,
    tables=(
        *(tables.BUILDINGS, tables.MEMBERS, tables.REJECTED, tables.SUPERSEDED, tables.SURVEY_WARNINGS),
        *(SET_ASIDE, VALUE_SOURCES, EVENTS),
    ),
    checks=[Check("every_row_is_accepted_or_rejected", "buildings", rows_balance, RuntimeError)],
    rules=("spectrum", "flat_rate"),
    settings=["register"],
    inputs=("survey", "members", "mapping"),
)
