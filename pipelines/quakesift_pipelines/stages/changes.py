"""This stage lists the buildings whose class differs from the last run's."""

from collections.abc import Iterator
from contextlib import closing

import duckdb

from quakesift_pipelines.comparison.changes import class_changes
from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.published import Database, read_manifest
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError, some


def compare_with_previous(run: RunContext) -> Output:
    if run.previous is None:
        return
    try:
        with closing(Database(run.previous)) as database:
            before = Side.published(database)
            for rows in class_changes(before, Side.unpublished(run)):
                yield tables.CLASS_CHANGES, rows
    except (InputError, duckdb.CatalogException, duckdb.BinderException) as error:
        yield warning(f"This run could not be compared with the last one: {error}")


def removed(run: RunContext, *, is_set_aside: bool) -> list[str]:
    """Return the buildings that have left the list. One that is set aside is counted, and is not lost."""
    sql = "SELECT building_id FROM class_changes WHERE change = 'removed' AND (set_aside_as NOTNULL) = ?"
    return run.warehouse.query(sql, [is_set_aside]).to_series().to_list()


def departures(run: RunContext) -> Iterator[str]:
    for is_set_aside, words in [(False, "have left the list"), (True, "have been set aside")]:
        if ids := removed(run, is_set_aside=is_set_aside):
            yield f"Buildings that {words} since the last run: {len(ids):,} ({some(ids)})."


def few_are_lost(run: RunContext) -> Verdict:
    """A cut-off file or an unmounted share must not shorten the list while nobody is watching."""
    before = read_manifest(run.previous)["rows"]["ranked"] if run.previous else 0
    counted = run.warehouse.count(tables.BUILDINGS) + len(removed(run, is_set_aside=True))
    lost, limit = max(len(removed(run, is_set_aside=False)), before - counted), run.settings.max_lost_pct
    figures, is_meant = {"before": before, "lost": lost}, run.upload and run.upload.action == "withdraw"
    if limit is None or is_meant or 100 * lost <= limit * before:
        return Verdict(True, figures)
    rejected = run.warehouse.query("FROM rejected SEMI JOIN class_changes USING (building_id) LIMIT 1")
    example = "".join(f" One is in {tables.REJECTION_IN_WORDS.format(**row)}" for row in rejected.to_dicts())
    problem = (
        f"{lost:,} of the {before:,} ranked buildings would leave the list, which is over "
        f"service.max_lost_pct ({limit:g}%), so nothing was published.{example}"
    )
    return Verdict(False, figures, problem)


CHANGES = Stage(
    name="class_changes",
    title="Comparing with the last run",
    group="priority",
    make=compare_with_previous,
    reads=["priority_list", "set_aside", "events"],
    tables=[tables.CLASS_CHANGES],
    review=departures,
    checks=[Check("few_buildings_are_lost", "class_changes", few_are_lost, InputError)],
    is_per_run=True,
)
