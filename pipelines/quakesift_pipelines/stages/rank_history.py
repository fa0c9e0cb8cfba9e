"""This stage carries the ranks of earlier runs into this one."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import polars as pl
import pyarrow as pa
from pyarrow import parquet

from quakesift_pipelines.stages.stage import Output, Stage
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.run_folders import RUNS
from quakesift_pipelines.storage.warehouse import BATCH_ROWS
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError

# The next run reads this copy, because an analyst can alter the DuckDB file.
HISTORY_FILE = "rank_history.parquet"
STANDING = ["building_id", "priority_class"]


def extend_history(run: RunContext) -> Output:
    if run.previous:
        path = run.previous / HISTORY_FILE
        try:
            batches = map(pl.DataFrame, parquet.ParquetFile(path).iter_batches(BATCH_ROWS))
            for rows in _thinned(batches, run.out / RUNS) if run.settings.retention else batches:
                yield tables.RANK_HISTORY, rows
        except (OSError, pa.ArrowInvalid) as error:
            raise InputError(
                f"{path}: the earlier ranks are missing or damaged. Restore the file, or remove the 'latest' "
                "link to start a new history."
            ) from error
    this_run = {"run_id": pl.lit(run.run_id), "started_at": pl.lit(run.started_at)}
    for rows in run.warehouse.batches(tables.PRIORITY_LIST, ["building_id", "rank", "priority_class"]):
        yield tables.RANK_HISTORY, rows.with_columns(**this_run)


def _thinned(batches: Iterable[pl.DataFrame], runs: Path) -> Iterator[pl.DataFrame]:
    """Keep only a pruned run's changes of class, since each night would otherwise add a whole city."""
    parts = (part for batch in batches for part in batch.partition_by("run_id"))
    classes = pl.DataFrame(schema=dict.fromkeys(STANDING, pl.String))
    for run_id, of_run in groupby(parts, key=lambda part: part["run_id"][0]):
        rows = pl.concat(of_run)
        changes = rows.join(classes, on=STANDING, how="anti", maintain_order="left")
        classes = pl.concat([classes.join(changes, on="building_id", how="anti"), changes.select(STANDING)])
        yield rows if (runs / run_id).is_dir() else changes


RANK_HISTORY = Stage(
    name="rank_history",
    title="Extending the rank history",
    group="priority",
    make=extend_history,
    reads=["priority_list"],
    tables=[tables.RANK_HISTORY],
    is_per_run=True,
)
