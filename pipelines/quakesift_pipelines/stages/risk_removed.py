"""This stage finds the expected deaths a year that demolition, vacating and retrofit have removed."""

from contextlib import closing, suppress

import duckdb
import polars as pl
from polars import col

from quakesift_pipelines.geodata.layers import open_ground
from quakesift_pipelines.geodata.values import ground_at, hazard_at
from quakesift_pipelines.stages.layers import hazard_layers
from quakesift_pipelines.stages.stage import Output, Stage
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.published import Database
from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.spectra.site import site_demand
from quakesift_schemas.errors import InputError
from quakesift_schemas.register_tables import RISK_REMOVED

DEALT_WITH = """
    SELECT buildings.*, annual_deaths FROM buildings JOIN risk USING (building_id) WHERE status != 'standing'
    UNION ALL BY NAME SELECT *, 0::DOUBLE AS annual_deaths FROM set_aside WHERE status = 'demolished'
    ORDER BY building_id"""
EARLIER = """
    SELECT building_id, annual_deaths_before AS earlier FROM risk_removed
    UNION ALL SELECT building_id, annual_deaths FROM priority_list
    WHERE coalesce(status, 'standing') = 'standing'"""


def find_risk_removed(run: RunContext) -> Output:
    if (rows := run.warehouse.query(DEALT_WITH)).is_empty():
        return
    rows = rows.join(_earlier(run), on="building_id", how="left", maintain_order="left")
    awaits_survey = (col("status") == "retrofitted") & col("status_note").is_not_null()
    # A survey that was made after a retrofit says nothing of the building as it was.
    is_as_it_was = (col("status") != "retrofitted") | awaits_survey
    is_covered = (col("material") == "reinforced_concrete").fill_null(True)
    before = col("earlier").fill_null(pl.when(is_as_it_was & is_covered).then(_as_surveyed(run, rows)))
    removed = pl.when(awaits_survey).then(0.0).otherwise(before - col("annual_deaths"))
    yield RISK_REMOVED, rows.with_columns(annual_deaths_before=before, annual_deaths_removed=removed)


def _earlier(run: RunContext) -> pl.DataFrame:
    """The comparison with the last run warns if that cannot be read."""
    if run.previous:
        with suppress(InputError, duckdb.Error), closing(Database(run.previous)) as database:
            return database.query(EARLIER)
    return pl.DataFrame(schema={"building_id": pl.String, "earlier": pl.Float64})


def _as_surveyed(run: RunContext, rows: pl.DataFrame) -> pl.Series:
    rules, layers = run.settings.rules, hazard_layers(run)
    rows = rows.with_columns(occupants="occupants_before")
    hazard = hazard_at(layers.samplers, rows, rules.spectrum.mapped_fields)
    if ground := [open_ground(layer) for layer in run.settings.layers.ground]:
        rows = rows.with_columns(*ground_at(ground, rows, rules.spectrum.site_classes))
    sites = site_demand(rows, hazard, rules.spectrum)
    return assess_risk(rules, rows, sites, layers.curves_at(rows, hazard))["annual_deaths"]


RISK_REMOVED_STAGE = Stage(
    name="risk_removed",
    title="Adding up the risk removed",
    group="risk",
    make=find_risk_removed,
    reads=("buildings", "set_aside", "risk"),
    tables=[RISK_REMOVED],
    is_per_run=True,
)
