"""The warehouse is the DuckDB file that a run builds."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from quakesift_pipelines.storage.kept_rows import KeptRows
from quakesift_pipelines.storage.write_queue import WriteQueue
from quakesift_rules.shortcuts import constant_columns, with_constants
from quakesift_schemas.tables import Column, Table, View, identifier

DATABASE_FILE = "screening.duckdb"
BATCH_ROWS = 122_880  # one DuckDB row group, which it writes straight to disk
ALL_ROWS = 2**62
MAX_SPELT_OUT = 1_000
"""Up to this many analysed buildings, a `View` is stored as a plain table, as in format 1."""
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
WRITING: dict[str, Any] = {
    # Analysts' clients and GIS plug-ins lag behind the newest file format.
    "storage_compatibility_version": "v1.2.0",
    "memory_limit": "800MB",
    # Publishing writes the whole folder through to the disk, and an unpublished one is thrown away.
    "fsync_mode": "none",
}
SLOW_COMPRESSION = "alprd,fsst,zstd"
"""Trying these methods on every column costs more time than they save in writing."""
# Polars holds strings as views, so these save a copy of each.
VIEWS: dict[str, Any] = {"arrow_output_version": "1.4", "produce_arrow_string_view": True}


def quiet(connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    return connection.execute("SET enable_progress_bar = false")


def open_for_writing(path: Path) -> duckdb.DuckDBPyConnection:
    connection = quiet(duckdb.connect(path, config=OFFLINE | WRITING | VIEWS))
    # DuckDB ignores this setting if it is given to `connect`.
    return connection.execute(f"SET disabled_compression_methods = '{SLOW_COMPRESSION}'")


def stored_table(cursor: duckdb.DuckDBPyConnection, name: str) -> Table:
    """Return a table as its own file declares it, since a rule set decides some tables' columns."""
    where = "WHERE table_name = ? AND database_name <> 'memory'"
    listed = """SELECT database_name, table_name, comment FROM duckdb_tables()
                UNION ALL SELECT database_name, view_name, comment FROM duckdb_views()"""
    [(comment,)] = cursor.execute(f"SELECT comment FROM ({listed}) {where}", [name]).fetchall()
    columns = f"SELECT column_name, data_type, comment FROM duckdb_columns() {where} ORDER BY column_index"
    return Table(name, comment, [Column(*row) for row in cursor.execute(columns, [name]).fetchall()])


class Warehouse:
    """Tables with a row a building share one row order, so that they are read side by side in batches.

    Rows are stored in the background while the caller computes the next. A table is complete only after
    `finish`. Rows are written only through this class, never through a cursor, because it answers reads
    from memory where it can.
    """

    def __init__(self, path: Path) -> None:
        self._connection = open_for_writing(path)
        self._queue, self._kept = WriteQueue(), KeptRows()
        self._held: dict[str, pl.DataFrame] = {}
        self._counts: dict[str, int] = {}
        self.views: dict[str, View] = {}

    def close(self) -> None:
        self._queue.close()
        self._kept.keep_only(())
        self._connection.close()

    def seal(self) -> None:
        """Leave one complete file. Closing alone would hide a failure to write it."""
        self._queue.wait_for_all()
        self._connection.execute("CHECKPOINT")
        self.close()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        """Return a cursor for reading, once all the finished tables are stored."""
        self._queue.wait_for_all()
        return self._cursor()

    def _cursor(self) -> duckdb.DuckDBPyConnection:
        return quiet(self._connection.cursor())

    def keep_in_memory(self, names: Collection[str]) -> None:
        """Name the tables that are still to be read, so that the others' memory is freed."""
        self._kept.keep_only(names)

    def create(self, table: Table) -> None:
        if table.name in self._counts:
            self._queue.wait_for_all()  # Or the old table's comments could land on the new one.
        creation, *comments = table.ddl()
        self._counts[table.name] = 0
        self._kept.start(table)
        self._queue.write(table.name, partial(self._execute, creation))
        # DuckDB takes a statement for each column's comment, which is much of a small run's time.
        self._queue.annotate(table.name, partial(self._execute, "BEGIN", *comments, "COMMIT"))

    def define(self, view: View) -> None:
        """Make a view of two finished tables."""
        if not self.count(view.shared):
            self.create(view)
            return
        owners = self.read(view.owners, ["content_sha256"]).drop_nulls().height
        self._queue.wait_for([view.owners.name, view.shared.name])
        self._execute(*view.definition("TABLE" if owners <= MAX_SPELT_OUT else "VIEW"))
        if owners > MAX_SPELT_OUT:
            self.views[view.name] = view

    def replace(self, table: Table, batches: Iterable[pl.DataFrame]) -> None:
        """Put new rows and columns in the place of a table, from which `batches` may still be reading."""
        self.write(new := replace(table, name=f"{table.name} replaced"), batches)
        self._queue.wait_for_all()
        old_name, new_name = identifier(table.name), identifier(new.name)
        self._execute(f"DROP TABLE {old_name}", f"ALTER TABLE {new_name} RENAME TO {old_name}")
        self._counts[table.name] = self._counts.pop(new.name)
        self._kept.drop(table.name)
        self._kept.drop(new.name)

    def append(self, table: Table, rows: pl.DataFrame) -> None:
        rows = rows[table.column_names]
        if (held := self._held.pop(table.name, None)) is not None:
            rows = pl.concat([held, rows], how="vertical_relaxed")
        # Part of a row group would go through the write-ahead log, and so be written twice.
        for batch in rows.iter_slices(BATCH_ROWS):
            if batch.height == BATCH_ROWS:
                self._store(table, batch)
            else:
                self._held[table.name] = batch

    def finish(self, *tables: Table) -> None:
        for table in tables:
            if table.name in self._held:
                self._store(table, self._held.pop(table.name))

    def _store(self, table: Table, rows: pl.DataFrame) -> None:
        self._counts[table.name] += rows.height
        self._kept.add(table.name, rows)
        self._queue.write(table.name, partial(self._insert, table, rows), rows.height * rows.width)

    def _execute(self, *statements: str) -> None:
        with self._cursor() as cursor:
            cursor.execute(";".join(statements))

    def _insert(self, table: Table, rows: pl.DataFrame) -> None:
        with self._cursor() as cursor:
            cursor.from_arrow(rows.to_arrow(compat_level=pl.CompatLevel.newest())).insert_into(table.name)

    def write(self, table: Table, batches: Iterable[pl.DataFrame]) -> None:
        self.create(table)
        for rows in batches:
            self.append(table, rows)
        self.finish(table)

    def copy(self, source: duckdb.DuckDBPyConnection, table: Table) -> None:
        self.write(table, map(pl.DataFrame, source.table(table.name).to_arrow_reader(BATCH_ROWS)))

    def query(self, sql: str, parameters: Sequence[Any] = (), **frames: pl.DataFrame) -> pl.DataFrame:
        """Return the answer, once the tables that `sql` names are stored. It may name `frames` too."""
        names = re.findall(r"\w+", sql.lower())
        self._queue.wait_for(names if self.views.keys().isdisjoint(names) else list(self._counts))
        with self._cursor() as cursor:
            for name, frame in frames.items():
                cursor.register(name, frame.to_arrow())
            return pl.DataFrame(cursor.sql(sql, params=parameters).to_arrow_table())

    def count(self, table: Table) -> int:
        if table.name in self._counts:
            return self._counts[table.name]
        return int(self.query(f"SELECT count(*) FROM {identifier(table.name)}").item())

    def tally(self, table: Table, column: str) -> dict[Any, int]:
        """Count the rows by value. Nulls are counted under None."""
        if (rows := self._kept.read(table.name, [column], 0, ALL_ROWS)) is not None:
            return dict(rows[column].value_counts(name="").sort(column, nulls_last=True).iter_rows())
        sql = f"SELECT {identifier(column)}, count(*) FROM {identifier(table.name)} GROUP BY 1 ORDER BY 1"
        return dict(self.query(sql).iter_rows())

    def read(
        self, table: Table, columns: Sequence[str] = (), start: int = 0, rows: int = ALL_ROWS
    ) -> pl.DataFrame:
        columns = columns or table.column_names
        if (kept := self._kept.read(table.name, columns, start, rows)) is not None:
            return kept
        names = ", ".join(map(identifier, columns))
        sql = f"SELECT {names} FROM {identifier(table.name)} WHERE rowid >= ? AND rowid < ?"
        stored = self.query(sql, [start, start + rows])
        return with_constants(stored, constant_columns(stored))

    def batches(self, table: Table, columns: Sequence[str] = ()) -> Iterator[pl.DataFrame]:
        for start in range(0, self.count(table), BATCH_ROWS):
            yield self.read(table, columns, start, BATCH_ROWS)

    def side_by_side(self, *sources: tuple[Table, Sequence[str]]) -> Iterator[tuple[pl.DataFrame, ...]]:
        for frames in zip(*(self.batches(*source) for source in sources), strict=True):
            if not all(frame["building_id"].equals(frames[0]["building_id"]) for frame in frames[1:]):
                raise RuntimeError("The warehouse's tables are not in the same row order.")
            yield frames

    def export_parquet(self, table: Table, path: Path) -> None:
        self._queue.wait_for([table.name])
        with self._cursor() as cursor:
            cursor.table(table.name).write_parquet(str(path), compression="zstd")
