"""A side is one of the two runs in a comparison."""

from collections.abc import Callable
from dataclasses import dataclass

import duckdb
import polars as pl

from quakesift_pipelines.storage.context import RunContext, software_version
from quakesift_pipelines.storage.published import Database, Manifest
from quakesift_rules.catalogue import Rules
from quakesift_rules.priority.pushover import RESULT_COLUMNS
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import Table, identifier


@dataclass(frozen=True)
class Evidence:
    """Some buildings' classes were made from this. Each frame has a row for each, in one order."""

    buildings: pl.DataFrame
    """These include what the ground, district and footprint layers add."""
    hazard: pl.DataFrame
    pushover: pl.DataFrame

    def filter(self, rows: pl.Series) -> "Evidence":
        return Evidence(self.buildings.filter(rows), self.hazard.filter(rows), self.pushover.filter(rows))


@dataclass(frozen=True)
class Side:
    cursor: Callable[[], duckdb.DuckDBPyConnection]
    rules: Rules
    software: str

    @classmethod
    def published(cls, database: Database, manifest: Manifest) -> "Side":
        return cls(database.cursor, database.rules(), manifest["quakesift_version"])

    @classmethod
    def unpublished(cls, run: RunContext) -> "Side":
        return cls(run.warehouse.cursor, run.settings.rules, software_version())

    def read(self, table: Table, columns: list[str], ids: pl.Series | None = None) -> pl.DataFrame:
        """Return the table's rows, or only those of `ids`."""
        sql = f"SELECT {', '.join(map(identifier, columns))} FROM {identifier(table.name)}"
        with self.cursor() as cursor:
            if ids is not None:
                cursor.register("wanted", ids.to_frame("building_id").to_arrow())
                sql += " SEMI JOIN wanted USING (building_id)"
            return pl.DataFrame(cursor.sql(sql).to_arrow_table())

    def evidence(self, ids: pl.Series) -> Evidence:
        def in_order(rows: pl.DataFrame) -> pl.DataFrame:
            return ids.to_frame("building_id").join(rows, on="building_id", how="left", maintain_order="left")

        def whole(table: Table) -> pl.DataFrame:
            return self.read(table, table.column_names, ids)

        buildings = in_order(whole(tables.BUILDINGS)).drop("source_file", "source_row", "has_members")
        for derived in map(whole, tables.DERIVED_TABLES):
            if derived.height:
                buildings = buildings.with_columns(in_order(derived).select(pl.exclude("^.*_source$")))
        pushover = self.read(pushover_tables.RESULTS, list(RESULT_COLUMNS), ids)
        return Evidence(buildings, in_order(whole(tables.HAZARD_VALUES)), in_order(pushover))
