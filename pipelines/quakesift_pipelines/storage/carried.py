"""A building whose inputs hash as they did in the last run keeps the rows that it had there."""

import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path

import polars as pl
from pydantic_core import to_json

from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.published import Database, is_reusable
from quakesift_pipelines.storage.warehouse import BATCH_ROWS
from quakesift_schemas.errors import InputError
from quakesift_schemas.tables import Table, identifier

PACKAGES = ("schemas", "rules", "engine", "pipelines")
HASH_BATCH = 20_000


def row_hashes(rows: pl.DataFrame, *shared: object) -> pl.Series:
    """Return the SHA-256 of each row's values, together with the column names and whatever is `shared`."""
    start, hashes = hashlib.sha256(to_json([rows.columns, shared])), []
    one_line = pl.col(pl.String).str.replace_many(["\\", "\n"], ["\\\\", "\\n"])
    for batch in rows.iter_slices(HASH_BATCH):
        text = batch.with_columns(one_line).write_csv(include_header=False, quote_style="non_numeric")
        for line in text.encode().split(b"\n")[:-1]:
            digest = start.copy()
            digest.update(line)
            hashes.append(digest.hexdigest())
    return pl.Series(hashes, dtype=pl.String)


@cache
def _installation() -> str:
    """Hash every source file. Any edit makes the next run file its results anew, from the cache."""
    digest = hashlib.sha256()
    for package in PACKAGES:
        for path in sorted(Path(str(files(f"quakesift_{package}"))).rglob("*")):
            if path.suffix in (".py", ".j2", ".css", ".po"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


def input_hashes(run: RunContext, inputs: pl.DataFrame, *shared: object) -> pl.DataFrame:
    """Return the rows of a `hash_table`. `inputs` has a building_id, and all that its result came from."""
    hashes = row_hashes(inputs, _installation(), run.settings.language, shared)
    return inputs.select("building_id").with_columns(inputs_sha256=hashes)


class LastRun:
    """This reads the last run's rows. One that cannot be trusted, or read, has no unchanged building."""

    def __init__(self, run: RunContext) -> None:
        self._folder = run.previous if run.previous and is_reusable(run.previous) else None
        self._database: Database | None = None

    def close(self) -> None:
        if self._database:
            self._database.close()

    def unchanged(self, table: Table, hashes: pl.DataFrame) -> pl.Series:
        """Return the ids whose hash is the one that the last run has in `table`."""
        if self._folder is None or hashes.is_empty():
            return hashes["building_id"].clear()
        try:
            self._database = self._database or Database(self._folder)
        except InputError:
            return hashes["building_id"].clear()
        before = self._database.query(f"FROM {identifier(table.name)}")
        return hashes.join(before, on=table.column_names, how="semi", maintain_order="left")["building_id"]

    def batches(self, table: Table, wanted: pl.Series) -> Iterator[pl.DataFrame]:
        """Yield the rows whose first column is `wanted`, in the order in which they were stored."""
        if wanted.is_empty():
            return
        assert self._database
        with self._database.cursor() as cursor:
            for batch in cursor.table(table.name).to_arrow_reader(BATCH_ROWS):
                rows = pl.DataFrame(batch)
                yield rows.filter(pl.nth(0).is_in(wanted.implode()))

    def rows(self, table: Table, wanted: pl.Series) -> pl.DataFrame:
        return pl.concat([table.frame_schema.to_frame(), *self.batches(table, wanted)])


def in_order(ids: pl.Series, *parts: pl.DataFrame) -> pl.DataFrame:
    """Put the parts' rows into the order of their buildings. One building's rows keep their own order."""
    return ids.to_frame("building_id").join(pl.concat(parts), on="building_id", maintain_order="left_right")
