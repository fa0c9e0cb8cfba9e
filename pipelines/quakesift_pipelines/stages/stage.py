"""A stage reads tables and yields the rows of its own. Only `run_stage` writes them."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field

import polars as pl

from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.translations import in_both, translate_tables, with_english
from quakesift_schemas.language import current
from quakesift_schemas.tables import Table, View
from quakesift_schemas.warehouse import RUN_COUNTS, RUN_WARNINGS

LAST_GROUP = "outputs"
"""Its stage comes after all others and writes the files, so it finds the sentences in the run's language."""
Rows = tuple[Table, pl.DataFrame]
Output = Generator[Rows, None, None]


@dataclass(frozen=True)
class Verdict:
    passed: bool
    figures: Mapping[str, int]
    problem: str = ""


@dataclass(frozen=True)
class Check:
    name: str
    asset: str
    judge: Callable[[RunContext], Verdict]
    stops_with: type[Exception] | None = None
    """If it fails, the run stops with this error. Without one, the run goes on."""


@dataclass(frozen=True, kw_only=True)
class Stage:
    name: str
    title: str
    group: str
    make: Callable[[RunContext], Output]
    reads: Sequence[str] = ()
    """These are the tables and files of earlier stages that it depends on."""
    tables: Sequence[Table] = ()
    files: Mapping[str, str] = field(default_factory=dict)
    """Each file asset's name maps to its description."""
    review: Callable[[RunContext], Iterable[str]] = lambda _: ()
    """This gives the warnings that its finished tables call for."""
    checks: Sequence[Check] = ()
    rules: Sequence[str] = ()
    settings: Sequence[str] = ()
    inputs: Sequence[str] = ()
    """These three name what it reads: roles of rule sets, fields of `Settings`, and roles of files."""
    is_per_run: bool = False
    """Its output names the run or compares it with the last, so a partial run cannot keep it."""

    @property
    def assets(self) -> dict[str, str]:
        return {table.name: table.comment for table in self.tables} | dict(self.files)


def warning(*messages: str) -> Rows:
    return RUN_WARNINGS, pl.DataFrame({"message": messages}, {"message": pl.String})


def counted(counts: Mapping[str, int]) -> Rows:
    return RUN_COUNTS, pl.DataFrame(
        list(counts.items()), {"name": pl.String, "value": pl.Int64}, orient="row"
    )


def run_stage(run: RunContext, stage: Stage) -> None:
    warehouse, made = run.warehouse, {table.name: table for table in (RUN_WARNINGS, RUN_COUNTS)}

    is_translated = stage.group == LAST_GROUP and current() != "en"
    if is_translated:
        translate_tables(warehouse)

    def write(table: Table, rows: pl.DataFrame) -> None:
        is_shared = table in (RUN_WARNINGS, RUN_COUNTS)
        if is_translated:
            table, rows = with_english(table), in_both(table, rows)
        if table.name not in made:
            warehouse.create(made.setdefault(table.name, table))
        warehouse.append(table, rows.with_columns(stage=pl.lit(stage.name)) if is_shared else rows)

    with closing(stage.make(run)) as output:
        for table, rows in output:
            write(table, rows)
    for table in stage.tables:
        if table.name not in made and not isinstance(table, View):
            warehouse.create(table)
    warehouse.finish(*made.values())
    for table in stage.tables:
        if isinstance(table, View):
            warehouse.define(table)
    write(*warning(*stage.review(run)))
    warehouse.finish(RUN_WARNINGS)
