"""Loads the surveys and the members table into the warehouse."""

from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from quakesift_pipelines.intake.survey_set import SurveySet
from quakesift_pipelines.publishing.lists import WARNINGS_FILE, write_csv
from quakesift_pipelines.run import Run
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError

NOTHING_RANKED_FILE = "all_rejected.csv"


def load_surveys(run: Run) -> None:
    warehouse, stored = run.warehouse, (tables.BUILDINGS, tables.SUPERSEDED)
    with TemporaryDirectory(dir=run.folder) as scratch:
        surveys = SurveySet(run.settings, run.districts, Path(scratch))
        for table in stored:
            warehouse.create(table)
        for batches in surveys.batches():
            for table, rows in zip(stored, batches, strict=True):
                warehouse.append(table, rows)
        warehouse.finish(*stored)
    run.rows_read = surveys.rows_read
    run.warnings += surveys.notes
    warehouse.write(tables.MEMBERS, [surveys.members])
    doubtful = surveys.faults.filter(~pl.col("rejects"))
    warehouse.write(tables.SURVEY_WARNINGS, [doubtful])
    if count := doubtful.n_unique(["file", "row"]):
        run.warn(f"Rows that were accepted with a doubtful value: {count:,}. {WARNINGS_FILE} lists them.")
    _store_rejections(run, surveys.faults.filter("rejects"))


def _store_rejections(run: Run, faults: pl.DataFrame) -> None:
    others = pl.format("{} '{}': {}", "column", "value", "problem").slice(1).str.join("; ").replace("", None)
    rejected = faults.group_by("file", "row").agg(pl.all().first(), other_problems=others).sort("file", "row")
    run.warehouse.write(tables.REJECTED, [rejected])
    report = run.out / NOTHING_RANKED_FILE
    report.unlink(missing_ok=True)
    # An empty list must not replace a good one.
    if not run.warehouse.count(tables.BUILDINGS):
        write_csv([rejected], report, tables.REJECTED)
        first = tables.REJECTION_IN_WORDS.format(**rejected.row(0, named=True))
        raise InputError(
            f"Every row was rejected, so nothing was published; {report} lists them. First: {first}"
        )
