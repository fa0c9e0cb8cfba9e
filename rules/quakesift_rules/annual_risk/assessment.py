"""Runs the chain from a survey row and its hazard to its annual risk."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.analysed import with_analyses, with_curves
from quakesift_rules.annual_risk.casualties import PEOPLE_FIELDS
from quakesift_rules.annual_risk.columns import (
    BLANK,
    Columns,
    Flags,
    Indices,
    Row,
    Rows,
    Words,
    as_series,
    first_known,
    first_value,
    numbers,
    positive,
    word_indices,
)
from quakesift_rules.annual_risk.design_values import design_share
from quakesift_rules.annual_risk.fragility import BASES, FRAGILITY_FIELDS, WEAKNESSES, Fragilities
from quakesift_rules.annual_risk.hazard_curves import SOURCES, curve_groups
from quakesift_rules.annual_risk.hazard_inputs import Hazard, measure_at
from quakesift_rules.annual_risk.hazard_rules import map_rate
from quakesift_rules.annual_risk.integral import lognormal, rates_above_points
from quakesift_rules.annual_risk.ranges import MEASUREMENTS
from quakesift_rules.annual_risk.size import Size
from quakesift_rules.catalogue import Rules
from quakesift_schemas.errors import InputError
from quakesift_schemas.risk_tables import RISK

RISK_INPUTS = ("building_id", *FRAGILITY_FIELDS, *PEOPLE_FIELDS)
"""The survey columns that `assess_risk` reads."""
NO_LAYERS = Hazard()


@dataclass(frozen=True)
class Rates:
    """The integral's results. A building whose `source` is `BLANK` has those of the stand-in hazard."""

    severe: Floats
    collapse: Floats
    share_beyond_rarest: Floats
    share_below_commonest: Floats
    design_g: Floats
    source: Indices
    is_assumed: Flags


def assess_risk(
    rules: Rules,
    buildings: pl.DataFrame,
    sites: pl.DataFrame,
    hazard: Hazard = NO_LAYERS,
    analysed: pl.DataFrame | None = None,
    *,
    replacement_price_per_m2: float | None = None,
    replaced: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """Return the `RISK` table, in the order of `buildings`, which `sites` and `hazard` must share.

    `analysed` holds `ANALYSED_COLUMNS` for any buildings, in any order. `replaced` has a row a building,
    whose `CURVE_COLUMNS` take the place of its fragility, as after a retrofit. They are in the measure that
    this function reports for the building, so its own result may be scaled and passed back.
    """
    if not buildings.get_column("building_id").equals(sites.get_column("building_id")):
        raise ValueError("buildings and sites must list the same buildings in the same order")
    size = rules.building_fragility.typical.size_of(buildings)
    fragility = rules.building_fragility.of_survey(buildings, size)
    if analysed is not None and not analysed.is_empty():
        fragility = with_analyses(fragility, analysed, sites, rules.building_fragility, rules.hazard_curve)
    if replaced is not None:
        fragility = with_curves(fragility, replaced)
    columns = _risk_columns(rules, buildings, sites, hazard, size, fragility, replacement_price_per_m2)
    figures = (as_series(name, columns[name]) for name in RISK.column_names[1:])
    return pl.DataFrame([buildings.get_column("building_id"), *figures])


def assess_one(
    rules: Rules,
    building: Mapping[str, Any],
    site: Mapping[str, Any],
    hazard: Hazard = NO_LAYERS,
    *,
    replacement_price_per_m2: float | None = None,
) -> dict[str, Any]:
    """Return one building's row of `assess_risk`, without the cost of frames. Levels may hold a `Row`."""
    row = Row(building)
    size = rules.building_fragility.typical.size_of(row)
    fragility = rules.building_fragility.of_survey(row, size)
    columns = _risk_columns(rules, row, Row(site), hazard, size, fragility, replacement_price_per_m2)
    return {"building_id": row["building_id"]} | {
        name: first_value(columns[name]) for name in RISK.column_names[1:]
    }


def _risk_columns(
    rules: Rules,
    buildings: Rows,
    sites: Rows,
    hazard: Hazard,
    size: Size,
    fragility: Fragilities,
    price_per_m2: float | None,
) -> Columns:
    if price_per_m2 is not None and not 0 <= price_per_m2 < np.inf:
        raise InputError(f"A replacement price must be zero or more: {price_per_m2}.")
    rates, people = _integrate(rules, sites, hazard, fragility), rules.casualties.people_in(buildings, size)

    lacks_class = word_indices(sites, "hazard_status", ["worst_site_class"]) != BLANK
    blanks = fragility.blanks | people.blanks | {"site_class": lacks_class}
    spread = rules.risk_range.spread(blanks, fragility.analysis_weight, rates.is_assumed)
    range_factor = np.exp(
        rules.risk_range.half_width * np.hypot(spread.own_dispersion, spread.shared_dispersion)
    )

    p_severe = lognormal(rates.design_g, fragility.severe_median_g, fragility.dispersion)
    p_collapse = lognormal(rates.design_g, fragility.collapse_median_g, fragility.dispersion)
    inside = people.occupants * people.share_inside
    individual_risk = rates.collapse * people.death_rate
    deaths = individual_risk * inside
    price = np.nan if price_per_m2 is None else price_per_m2
    value, has_hazard = price * size.total_floor_area_m2, rates.source != BLANK
    needing_hazard = {
        "p_severe": p_severe,
        "p_collapse": p_collapse,
        "annual_severe_rate": rates.severe,
        "annual_collapse_rate": rates.collapse,
        "individual_risk": individual_risk,
        "annual_deaths": deaths,
        "annual_deaths_low": deaths / range_factor,
        "annual_deaths_high": deaths * range_factor,
        "annual_injuries": deaths * rules.casualties.injuries_per_death,
        "annual_homeless": rates.severe * people.residents,
        "annual_loss": value * rules.casualties.loss_ratio(rates.severe, rates.collapse),
        "design_intensity_g": rates.design_g,
        "design_deaths": p_collapse * people.death_rate * inside,
        "design_loss": value * rules.casualties.loss_ratio(p_severe, p_collapse),
        "share_beyond_rarest": rates.share_beyond_rarest,
        "share_below_commonest": rates.share_below_commonest,
        "deaths_to_settle": deaths * spread.share_to_settle,
    }
    figures = {name: np.where(has_hazard, values, np.nan) for name, values in needing_hazard.items()} | {
        "occupants_used": people.occupants,
        "share_inside": people.share_inside,
        "deaths_given_collapse": people.death_rate,
        "storeys_used": size.storeys,
        "floor_area_used_m2": size.total_floor_area_m2,
        "severe_median_g": fragility.severe_median_g,
        "collapse_median_g": fragility.collapse_median_g,
        "dispersion": fragility.dispersion,
        **{f"{name}_factor": factor for name, factor in fragility.factors.items()},
        "own_dispersion": spread.own_dispersion,
        "shared_dispersion": spread.shared_dispersion,
        "open_factor": np.exp(rules.risk_range.half_width * spread.open_dispersion),
        "ranking_deaths": deaths,
        "ranking_individual_risk": individual_risk,
    }
    periods_s = sorted({row.period_s for row in rules.building_fragility.heights})
    measures = [measure_at(period_s) for period_s in periods_s]
    next_measurement = np.where(has_hazard, spread.next_measurement, len(MEASUREMENTS))
    return {
        **figures,
        "risk_basis": Words(BASES, fragility.basis),
        "hazard_curve_source": Words(SOURCES, rates.source),
        "intensity_measure": Words(measures, np.searchsorted(periods_s, fragility.period_s)),
        "main_weakness": Words(WEAKNESSES, fragility.main_weakness),
        "next_measurement": Words([*MEASUREMENTS, "hazard"], next_measurement),
        "hazard_curve_assumed": rates.is_assumed,
        "occupants_estimated": people.is_estimated,
    }


def _integrate(rules: Rules, sites: Rows, hazard: Hazard, fragility: Fragilities) -> Rates:
    count, spectrum = sites.height, rules.spectrum
    severe, collapse, beyond, below = np.empty((4, count))
    source, is_assumed = np.full(count, BLANK), np.ones(count, dtype=bool)
    sds_g, sd1_g = (positive(numbers(sites, name)) for name in ("sds_g", "sd1_g"))
    design_g = rules.hazard_curve.acceleration_g(fragility.period_s, sds_g, sd1_g)
    for group in curve_groups(rules.hazard_curve, spectrum, sites, hazard, fragility.period_s):
        rows, (first, last) = group.rows, group.given_points
        dispersion = fragility.dispersion[rows]
        severe[rows] = rates_above_points(group.curves, fragility.severe_median_g[rows], dispersion)[:, 0]
        above = rates_above_points(group.curves, fragility.collapse_median_g[rows], dispersion)
        collapse[rows], whole = above[:, 0], np.maximum(above[:, 0], np.finfo(float).tiny)
        beyond[rows], below[rows] = above[:, last] / whole, np.maximum(1 - above[:, first] / whole, 0)
        is_assumed[rows] = group.is_assumed
        if group.source:
            source[rows] = SOURCES.index(group.source)
            if np.isnan(design_g[rows]).any():
                log_g = group.curves.log_g_at(map_rate(hazard.exceedance_pct or spectrum.exceedance_pct))
                design_g[rows] = first_known(design_g[rows], design_share(spectrum) * np.exp(log_g))
    return Rates(severe, collapse, beyond, below, design_g, source, is_assumed)
