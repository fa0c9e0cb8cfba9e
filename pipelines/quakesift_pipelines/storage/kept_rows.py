"""A run keeps in memory the tables that it will read again, because reading them back is slow."""

from collections.abc import Collection, Sequence

import polars as pl

from quakesift_rules.shortcuts import constant_columns, with_constants
from quakesift_schemas.tables import FRAME_TYPES, Table

MAX_KEPT_BYTES, MAX_TABLE_BYTES = 1_300_000_000, 400_000_000
STRING_VIEW_BYTES = 16
"""Polars leaves these out of its estimate of a column's size."""


class KeptRows:
    """A table is here whole or not at all. The DuckDB file has every table in any case."""

    def __init__(self) -> None:
        self._batches: dict[str, list[pl.DataFrame]] = {}
        self._bytes: dict[str, int] = {}
        self._wanted: Collection[str] | None = None

    def start(self, table: Table) -> None:
        self.drop(table.name)
        if all(column.sql_type in FRAME_TYPES for column in table.columns):
            self._batches[table.name], self._bytes[table.name] = [pl.DataFrame(schema=table.frame_schema)], 0

    def add(self, name: str, rows: pl.DataFrame) -> None:
        if (batches := self._batches.get(name)) is None:
            return
        schema = batches[0].schema
        is_exact = all(_casts_exactly(given, schema[column]) for column, given in rows.schema.items())
        if not is_exact or (self._wanted is not None and name not in self._wanted):
            self.drop(name)
            return
        rows = rows if rows.schema == schema else rows.cast(schema)
        constants = constant_columns(rows)
        varying = rows.drop(constants).rechunk()
        batches.append(with_constants(rows.with_columns(varying), constants))
        views = STRING_VIEW_BYTES * varying.height * varying.dtypes.count(pl.String())
        self._bytes[name] += int(varying.estimated_size()) + views
        if self._bytes[name] > MAX_TABLE_BYTES:
            self.drop(name)
        while sum(self._bytes.values()) > MAX_KEPT_BYTES:
            self.drop(max(self._bytes, key=self._bytes.__getitem__))

    def keep_only(self, names: Collection[str]) -> None:
        self._wanted = names
        for name in [name for name, size in self._bytes.items() if size and name not in names]:
            self.drop(name)

    def drop(self, name: str) -> None:
        self._batches.pop(name, None)
        self._bytes.pop(name, None)

    def read(self, name: str, columns: Sequence[str], start: int, rows: int) -> pl.DataFrame | None:
        """Return the rows, or None if the table is not kept."""
        if (batches := self._batches.get(name)) is None:
            return None
        parts, first = [], 0
        for batch in batches:
            low, high = max(start - first, 0), min(start + rows - first, batch.height)
            if low < high:
                parts.append(batch[list(columns)].slice(low, high - low))
            first += batch.height
        return pl.concat(parts or [batches[0][list(columns)]])


def _casts_exactly(given: pl.DataType, declared: pl.DataType) -> bool:
    """Say whether polars would convert a column just as DuckDB does."""
    return given in (declared, pl.Null) or (given.is_integer() and declared.is_numeric())
