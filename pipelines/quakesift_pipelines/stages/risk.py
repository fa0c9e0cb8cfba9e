"""This stage gives every building its annual risk."""

from collections.abc import Iterator

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.stages.layers import hazard_layers, with_layers
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.annual_risk.assessment import RISK_INPUTS, assess_risk
from quakesift_rules.annual_risk.hazard_curves import SITE_COLUMNS
from quakesift_rules.catalogue import RISK_DEFAULTS
from quakesift_schemas import warehouse as tables
from quakesift_schemas.risk_tables import RISK

READS = ("buildings", "sites", "hazard_values", "footprint_values")


def risk_batches(run: RunContext, analysed: pl.DataFrame | None = None) -> Iterator[pl.DataFrame]:
    layers, price = hazard_layers(run), run.settings.replacement_price_per_m2
    columns, others = (
        [*RISK_INPUTS, "longitude", "latitude"],
        [(tables.SITES, SITE_COLUMNS), (tables.HAZARD_VALUES, ())],
    )
    for buildings, sites, values in with_layers(run, columns, *others):
        curves = layers.curves_at(buildings, values)
        yield assess_risk(
            run.settings.rules, buildings, sites, curves, analysed, replacement_price_per_m2=price
        )


def assess_buildings(run: RunContext) -> Output:
    for risk in risk_batches(run, Side.unpublished(run).analysed()):
        yield RISK, risk


def risk_is_whole(run: RunContext) -> Verdict:
    """A building whose shaking is known must have a risk, inside its own range."""
    counts = run.warehouse.query(
        """SELECT count(*) AS buildings, count(annual_deaths) AS with_risk,
                  count(*) FILTER (sds_g NOTNULL AND annual_deaths ISNULL OR ranking_deaths ISNULL
                      OR annual_deaths NOT BETWEEN annual_deaths_low AND annual_deaths_high) AS faulty
           FROM risk JOIN sites USING (building_id)"""
    ).row(0, named=True)
    return Verdict(
        (counts["buildings"], counts["faulty"]) == (run.warehouse.count(tables.BUILDINGS), 0), counts
    )


RISK_STAGE = Stage(
    name="risk",
    title="Finding each building's annual risk",
    group="risk",
    make=assess_buildings,
    reads=(*READS, "pushover", "pushover_damage", "ida_damage"),
    tables=[RISK],
    checks=[Check("every_known_hazard_gives_a_risk", "risk", risk_is_whole, RuntimeError)],
    rules=("spectrum", *RISK_DEFAULTS),
    settings=["replacement_price_per_m2"],
)
