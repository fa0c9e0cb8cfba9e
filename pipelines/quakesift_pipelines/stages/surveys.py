"""This stage loads the surveys and the members table."""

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

NOTHING_RANKED_FILE = "all_rejected.csv"


def load_surveys(run: RunContext) -> Output:
    with TemporaryDirectory(dir=run.folder) as scratch:
        surveys = SurveySet(run.settings, read_districts(run.settings.layers), Path(scratch))
        for batches in surveys.batches():
            yield from zip((tables.BUILDINGS, tables.SUPERSEDED), batches, strict=True)
    doubtful, rejected = surveys.faults.filter(~pl.col("rejects")), _by_row(surveys.faults.filter("rejects"))
    report = run.out / NOTHING_RANKED_FILE
    report.unlink(missing_ok=True)
    # An empty list must not replace a good one.
    if not surveys.rows_ranked:
        write_csv([rejected], report, tables.REJECTED)
        first = tables.REJECTION_IN_WORDS.format(**rejected.row(0, named=True))
        raise InputError(
            f"Every row was rejected, so nothing was published; {report} lists them. First: {first}"
        )
    yield tables.MEMBERS, surveys.members
    yield tables.SURVEY_WARNINGS, doubtful
    yield tables.REJECTED, rejected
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
    return run.counts(SURVEYS.name) | {name: run.warehouse.count(table) for name, table in outcomes.items()}


def rows_balance(run: RunContext) -> Verdict:
    read, *outcomes = (counts := row_counts(run)).values()
    return Verdict(read == sum(outcomes), counts)


SURVEYS = Stage(
    name="surveys",
    title="Reading the surveys",
    group="intake",
    make=load_surveys,
    tables=(tables.BUILDINGS, tables.MEMBERS, tables.REJECTED, tables.SUPERSEDED, tables.SURVEY_WARNINGS),
    checks=[Check("every_row_is_accepted_or_rejected", "buildings", rows_balance, RuntimeError)],
    rules=("spectrum", "flat_rate"),
    inputs=("survey", "members", "mapping"),
)
