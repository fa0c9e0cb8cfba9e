"""These functions give each building its layers' values, with their sources. A surveyed value wins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.geodata.layers import HAZARD_FIELDS
from quakesift_pipelines.geodata.sampling import Sampler
from quakesift_pipelines.readers.cells import by_distinct
from quakesift_rules.analysis import Floats
from quakesift_rules.tracing import TracedRow
from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.warehouse import GROUND_FIELDS

PLACE = ["building_id", "longitude", "latitude"]
FIELDS = contracts(BuildingRecord)
SURVEY = "survey"


def sampled(sampler: Sampler, buildings: pl.DataFrame) -> pl.DataFrame:
    """Return the layer's values, which are null for a building with no coordinates."""

    def at_one_place(longitude: float | None, latitude: float | None) -> Sequence[Any]:
        if longitude is None or latitude is None:
            return [None] * len(sampler.columns)
        values = sampler.sample(np.array([longitude]), np.array([latitude])).row(0, named=True)
        return [values[name] for name in sampler.columns]

    if isinstance(places := buildings.select("longitude", "latitude"), TracedRow):
        return places.applied(at_one_place, list(sampler.columns))
    placed = places.drop_nulls()
    if placed.is_empty():
        return buildings.select(
            pl.repeat(None, pl.len(), dtype=FIELDS[name].dtype).alias(name) for name in sampler.columns
        )
    values = sampler.sample(placed["longitude"].to_numpy(), placed["latitude"].to_numpy())
    if placed.height == buildings.height:
        return values
    row = pl.when(col("longitude").is_not_null()).then(col("longitude").cum_count() - 1)
    return values[buildings.select(row).to_series()]


def hazard_at(samplers: Sequence[Sampler], buildings: pl.DataFrame, needed: Sequence[str]) -> pl.DataFrame:
    """All of a building's values come from one layer, so that two maps are never mixed in one spectrum.

    No place has a hazard of exactly 0, so that is no value. `zero_layer` names a layer that gave one.
    """
    rows = buildings.select(*PLACE).with_columns(
        *(pl.lit(None, pl.Float64).alias(name) for name in HAZARD_FIELDS),
        hazard_layer=pl.lit(None, pl.String),
        zero_layer=pl.lit(None, pl.String),
    )
    for sampler in samplers:
        least, given = FIELDS["sds_g"].minimum, sampled(sampler, buildings)
        values = given.select(
            pl.when(col(name) > 0).then(col(name).clip(least)).alias(name) for name in sampler.columns
        )
        has_zero = given.select(pl.any_horizontal(col(name) == 0 for name in sampler.columns)).to_series()
        is_open = rows["hazard_layer"].is_null()
        required = ["sds_g"] if "sds_g" in values else needed
        is_whole = values.select(pl.all_horizontal(col(name).is_not_null() for name in required)).to_series()
        takes = is_whole & is_open
        rows = rows.with_columns(
            *(pl.when(takes).then(values[name]).otherwise(name).alias(name) for name in values.columns),
            hazard_layer=pl.when(takes).then(pl.lit(sampler.name)).otherwise("hazard_layer"),
            zero_layer=pl.when(has_zero & is_open).then(pl.lit(sampler.name)).otherwise("zero_layer"),
        )
    gap = pl.when(col("longitude").is_null()).then(pl.lit("no_coordinates")).otherwise(pl.lit("outside_grid"))
    return rows.with_columns(
        gap=pl.when(col("hazard_layer").is_null()).then(gap if samplers else pl.lit("not_given"))
    )


def filled(
    rows: pl.DataFrame, names: Sequence[str], layers: Sequence[tuple[str, pl.DataFrame]]
) -> pl.DataFrame:
    columns = []
    for name in names:
        given = [
            (SURVEY, rows[name]),
            *((source, values[name]) for source, values in layers if name in values),
        ]
        source = pl.coalesce(pl.when(values.is_not_null()).then(pl.lit(origin)) for origin, values in given)
        columns += [pl.coalesce(values for _, values in given).alias(name), source.alias(f"{name}_source")]
    return rows.select("building_id", *columns)


def ground_at(samplers: Sequence[Sampler], rows: pl.DataFrame, site_classes: Sequence[str]) -> pl.DataFrame:
    def values_of(sampler: Sampler) -> pl.DataFrame:
        def checked(x: Floats, y: Floats) -> pl.DataFrame:
            values = sampler.sample(x, y)
            if strange := sorted(
                set(values["site_class"].str.to_uppercase().drop_nulls()) - set(site_classes)
            ):
                raise InputError(
                    f"{sampler.name}: {some(strange)} is no site class of the chosen spectrum: "
                    f"{', '.join(site_classes)}."
                )
            return values

        if "site_class" not in sampler.columns:
            return sampled(sampler, rows)
        # A Vs30 that was measured on the site says more than a class from a map.
        return sampled(replace(sampler, sample=checked), rows).with_columns(
            pl.when(rows["vs30_m_s"].is_null()).then("site_class")
        )

    return filled(rows, GROUND_FIELDS, [(sampler.name, values_of(sampler)) for sampler in samplers])


def district_at(districts: Districts, rows: pl.DataFrame) -> pl.DataFrame:
    if isinstance(surveyed := rows.select("district"), TracedRow):
        spelt = surveyed.applied(
            lambda name: [name and districts.own_spelling(name)], ["district"]
        ).to_series()
    else:
        spelt = by_distinct(rows["district"], districts.own_spelling, pl.String())
    sampler = Sampler(districts.source, {"district": ""}, lambda x, y: districts.at(x, y).to_frame())
    return filled(rows.with_columns(district=spelt), ["district"], [(sampler.name, sampled(sampler, rows))])
