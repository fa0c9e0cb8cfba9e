"""The warehouse is the DuckDB file that a run builds."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from quakesift_schemas.tables import Column, Table, identifier

DATABASE_FILE = "screening.duckdb"
BATCH_ROWS = 122_880  # one DuckDB row group, which it writes straight to disk
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
WRITING: dict[str, Any] = {
    # Analysts' clients and GIS plug-ins lag behind the newest file format.
    "storage_compatibility_version": "v1.2.0",
    "memory_limit": "800MB",
    # Trying these on every column costs a third of the writing time.
    "disabled_compression_methods": "alprd,fsst,zstd",
}
# Polars holds strings as views, so these save a copy of each.
VIEWS: dict[str, Any] = {"arrow_output_version": "1.4", "produce_arrow_string_view": True}


def quiet(connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    return connection.execute("SET enable_progress_bar = false")


def stored_table(cursor: duckdb.DuckDBPyConnection, name: str) -> Table:
    """Return a table as its own file declares it, since a rule set decides some tables' columns."""
    where = "WHERE table_name = ?"
    [(comment,)] = cursor.execute(f"SELECT comment FROM duckdb_tables() {where}", [name]).fetchall()
    columns = f"SELECT column_name, data_type, comment FROM duckdb_columns() {where} ORDER BY column_index"
    return Table(name, comment, [Column(*row) for row in cursor.execute(columns, [name]).fetchall()])


class Warehouse:
    """Tables with a row a building share one row order, so that they are read side by side in batches.

    An append uses one core, so it runs in the background while the caller computes the next batch.
    A table is complete only after `finish`.
    """

    def __init__(self, path: Path) -> None:
        self._connection = quiet(duckdb.connect(path, config=OFFLINE | WRITING | VIEWS))
        self._writers = ThreadPoolExecutor()
        self._appending: dict[str, Future[None]] = {}
        self._held: dict[str, pl.DataFrame] = {}

    def close(self) -> None:
        self._writers.shutdown()
        self._connection.close()

    def seal(self) -> None:
        """Leave one complete file. Closing alone would hide a failure to write it."""
        self._connection.execute("CHECKPOINT")
        self.close()

    def cursor(self) -> duckdb.DuckDBPyConnection:
        return quiet(self._connection.cursor())

    def create(self, table: Table) -> None:
        self._connection.execute(";".join(["BEGIN", *table.ddl(), "COMMIT"]))

    def append(self, table: Table, rows: pl.DataFrame) -> None:
        rows = rows.select(table.column_names)
        if table.name in self._held:
            rows = pl.concat([self._held[table.name], rows], how="vertical_relaxed")
        # Part of a row group would go through the write-ahead log, and so be written twice.
        whole = rows.height - rows.height % BATCH_ROWS
        self._held[table.name] = rows.slice(whole)
        if whole:
            self._wait(table)
            self._appending[table.name] = self._writers.submit(self._insert, table, rows.head(whole))

    def finish(self, *tables: Table) -> None:
        for table in tables:
            self._wait(table)
            if table.name in self._held:
                self._insert(table, self._held.pop(table.name))

    def _wait(self, table: Table) -> None:
        if pending := self._appending.pop(table.name, None):
            pending.result()

    def _insert(self, table: Table, rows: pl.DataFrame) -> None:
        with self.cursor() as cursor:
            cursor.from_arrow(rows.to_arrow(compat_level=pl.CompatLevel.newest())).insert_into(table.name)

    def write(self, table: Table, batches: Iterable[pl.DataFrame]) -> None:
        self.create(table)
        for rows in batches:
            self.append(table, rows)
        self.finish(table)

    def copy(self, source: duckdb.DuckDBPyConnection, table: Table) -> None:
        self.write(table, map(pl.DataFrame, source.table(table.name).to_arrow_reader(BATCH_ROWS)))

    def query(self, sql: str, parameters: Sequence[Any] = ()) -> pl.DataFrame:
        with self.cursor() as cursor:
            return pl.DataFrame(cursor.sql(sql, params=parameters).to_arrow_table())

    def count(self, table: Table) -> int:
        return int(self.query(f"SELECT count(*) FROM {identifier(table.name)}").item())

    def tally(self, table: Table, column: str) -> dict[Any, int]:
        """Count the rows by value. Nulls are counted under None."""
        sql = f"SELECT {identifier(column)}, count(*) FROM {identifier(table.name)} GROUP BY 1 ORDER BY 1"
        return dict(self.query(sql).iter_rows())

    def read(
        self, table: Table, columns: Sequence[str] = (), start: int = 0, rows: int = 2**62
    ) -> pl.DataFrame:
        names = ", ".join(map(identifier, columns or table.column_names))
        sql = f"SELECT {names} FROM {identifier(table.name)} WHERE rowid >= ? AND rowid < ?"
        return self.query(sql, [start, start + rows])

    def batches(self, table: Table, columns: Sequence[str] = ()) -> Iterator[pl.DataFrame]:
        for start in range(0, self.count(table), BATCH_ROWS):
            yield self.read(table, columns, start, BATCH_ROWS)

    def side_by_side(self, *sources: tuple[Table, Sequence[str]]) -> Iterator[tuple[pl.DataFrame, ...]]:
        for frames in zip(*(self.batches(*source) for source in sources), strict=True):
            if not all(frame["building_id"].equals(frames[0]["building_id"]) for frame in frames[1:]):
                raise RuntimeError("The warehouse's tables are not in the same row order.")
            yield frames

    def export_parquet(self, table: Table, path: Path) -> None:
        self._connection.table(table.name).write_parquet(str(path), compression="zstd")
