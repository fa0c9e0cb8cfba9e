"""A side is one of the two runs in a comparison."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import duckdb
import polars as pl

from quakesift_pipelines.geodata.hazard import HazardLayers
from quakesift_pipelines.storage.context import RunContext, software_version
from quakesift_pipelines.storage.published import Database
from quakesift_rules.annual_risk.hazard_inputs import Hazard
from quakesift_rules.catalogue import Rules
from quakesift_rules.priority.pushover import RESULT_COLUMNS
from quakesift_rules.spectra.site import site_demand
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import Table, identifier

ANALYSED = """
    SELECT d.* EXCLUDE (doubts), model, assumed_values = 0 AS is_complete
    FROM (SELECT *, 'ida' AS method FROM ida_damage UNION ALL SELECT *, 'pushover' FROM pushover_damage) d
    JOIN pushover_results USING (building_id)
    QUALIFY row_number() OVER (PARTITION BY building_id ORDER BY method) = 1"""


@dataclass(frozen=True)
class Evidence:
    """Some buildings' classes were made from this. Each frame has a row for each, in one order."""

    buildings: pl.DataFrame
    """These include what the ground, district and footprint layers add."""
    hazard: pl.DataFrame
    pushover: pl.DataFrame

    analysed: pl.DataFrame
    curves: Hazard

    def filter(self, rows: pl.Series) -> "Evidence":
        frames = {name: value.filter(rows) for name, value in vars(self).items() if name != "curves"}
        return Evidence(**frames, curves=self.curves.take(rows.arg_true().to_numpy()))

    def sites(self, rules: Rules) -> pl.DataFrame:
        return site_demand(self.buildings, self.hazard, rules.spectrum)


@dataclass(frozen=True)
class Side:
    cursor: Callable[[], duckdb.DuckDBPyConnection]
    rules: Rules
    software: str
    hazard_layers: Callable[[], HazardLayers]

    @classmethod
    def published(cls, database: Database) -> "Side":
        rules, manifest = database.rules().with_defaults(), database.manifest
        layers = cache(partial(HazardLayers.stored, database.folder, manifest, rules))
        return cls(database.cursor, rules, manifest["quakesift_version"], layers)

    @classmethod
    def unpublished(cls, run: RunContext) -> "Side":
        settings = run.settings
        layers = cache(partial(HazardLayers, settings.layers.hazard, settings.rules, settings.exceedance_pct))
        return cls(run.warehouse.cursor, settings.rules, software_version(), layers)

    def analysed(self) -> pl.DataFrame:
        """Return the fragility from each building's best analysis, which is its IDA if it has one."""
        with self.cursor() as cursor:
            return pl.DataFrame(cursor.sql(ANALYSED).to_arrow_table())

    def read(self, table: Table, columns: list[str], ids: pl.Series | None = None) -> pl.DataFrame:
        """Return the table's rows, or only those of `ids`."""
        sql = f"SELECT {', '.join(map(identifier, columns))} FROM {identifier(table.name)}"
        with self.cursor() as cursor:
            if ids is not None:
                cursor.register("wanted", ids.to_frame("building_id").to_arrow())
                sql += " SEMI JOIN wanted USING (building_id)"
            return pl.DataFrame(cursor.sql(sql).to_arrow_table())

    def evidence(self, ids: pl.Series, *, with_curves: bool = True) -> Evidence:
        def in_order(rows: pl.DataFrame) -> pl.DataFrame:
            return ids.to_frame("building_id").join(rows, on="building_id", how="left", maintain_order="left")

        def whole(table: Table) -> pl.DataFrame:
            return self.read(table, table.column_names, ids)

        buildings = in_order(whole(tables.BUILDINGS)).drop("source_file", "source_row", "has_members")
        for derived in map(whole, tables.DERIVED_TABLES):
            if derived.height:
                buildings = buildings.with_columns(in_order(derived).select(pl.exclude("^.*_source$")))
        pushover = self.read(pushover_tables.RESULTS, list(RESULT_COLUMNS), ids)
        hazard = in_order(whole(tables.HAZARD_VALUES))
        curves = self.hazard_layers().curves_at(buildings, hazard) if with_curves else Hazard()
        return Evidence(buildings, hazard, in_order(pushover), in_order(self.analysed()), curves)
