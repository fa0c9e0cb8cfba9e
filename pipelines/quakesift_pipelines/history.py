"""Carries the ranks of earlier runs into this one."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import polars as pl
import pyarrow as pa
from pyarrow import parquet

from quakesift_pipelines.run import Run
from quakesift_pipelines.run_folders import RUNS
from quakesift_pipelines.warehouse import BATCH_ROWS
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError

# The next run reads this copy, because an analyst can alter the DuckDB file.
HISTORY_FILE = "rank_history.parquet"
STANDING = ["building_id", "priority_class"]


def extend_history(run: Run) -> None:
    warehouse = run.warehouse
    warehouse.create(tables.RANK_HISTORY)
    if run.previous:
        path = run.previous / HISTORY_FILE
        try:
            batches = map(pl.DataFrame, parquet.ParquetFile(path).iter_batches(BATCH_ROWS))
            for rows in _thinned(batches, run.out / RUNS) if run.settings.retention else batches:
                warehouse.append(tables.RANK_HISTORY, rows)
        except (OSError, pa.ArrowInvalid) as error:
            raise InputError(
                f"{path}: the earlier ranks are missing or damaged. Restore the file, or remove the 'latest' "
                "link to start a new history."
            ) from error
    this_run = {"run_id": pl.lit(run.run_id), "started_at": pl.lit(run.started_at)}
    for rows in warehouse.batches(tables.PRIORITY_LIST, ["building_id", "rank", "priority_class"]):
        warehouse.append(tables.RANK_HISTORY, rows.with_columns(**this_run))
    warehouse.finish(tables.RANK_HISTORY)
    warehouse.export_parquet(tables.RANK_HISTORY, run.folder / HISTORY_FILE)


def _thinned(batches: Iterable[pl.DataFrame], runs: Path) -> Iterator[pl.DataFrame]:
    """Of a run that is pruned, only the changes of class. Each night would otherwise add a whole city."""
    parts = (part for batch in batches for part in batch.partition_by("run_id"))
    classes = pl.DataFrame(schema=dict.fromkeys(STANDING, pl.String))
    for run_id, own in groupby(parts, key=lambda part: part["run_id"][0]):
        rows = pl.concat(own)
        changes = rows.join(classes, on=STANDING, how="anti", maintain_order="left")
        classes = pl.concat([classes.join(changes, on="building_id", how="anti"), changes.select(STANDING)])
        yield rows if (runs / run_id).is_dir() else changes
