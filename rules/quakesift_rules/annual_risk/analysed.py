"""Moves a building's fragility to that of its pushover or incremental dynamic analysis."""

from dataclasses import replace

import numpy as np
import polars as pl
from polars import col

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import BLANK, first_known, numbers, positive
from quakesift_rules.annual_risk.fragility import BASES, BuildingFragility, Fragilities
from quakesift_rules.annual_risk.hazard_rules import HazardCurveRules

CURVE_COLUMNS = ("severe_median_g", "collapse_median_g", "dispersion")
ANALYSED_COLUMNS = ("building_id", "model", "method", "period_s", *CURVE_COLUMNS)


def with_analyses(
    surveyed: Fragilities,
    analysed: pl.DataFrame,
    sites: pl.DataFrame,
    rules: BuildingFragility,
    hazard_rules: HazardCurveRules,
) -> Fragilities:
    """Return the fragilities, moved by each building's best analysis as far as its model's weight allows.

    An analysis gives Sa at its own period, which the site's spectrum changes to the building's measure.
    An optional column, `is_complete`, is false for a building file that leaves values to be assumed.
    """
    best = _best_analyses(analysed, rules)
    own = sites.select("building_id").join(best, on="building_id", how="left", maintain_order="left")
    weight = first_known(numbers(own, "weight"), 0)
    sds_g, sd1_g = (positive(numbers(sites, name)) for name in ("sds_g", "sd1_g"))
    sds_g, sd1_g = first_known(sds_g, 1), np.where(np.isnan(sds_g), np.nan, sd1_g)
    wanted_g, given_g = (
        hazard_rules.acceleration_g(period_s, sds_g, sd1_g)
        for period_s in (surveyed.period_s, numbers(own, "period_s"))
    )

    if "is_complete" in own:
        # A model with assumed values may raise a risk, and never lowers it.
        is_stronger = numbers(own, "collapse_median_g") * wanted_g / given_g > surveyed.collapse_median_g
        weight = np.where((numbers(own, "is_complete") == 0) & is_stronger, 0, weight)

    def blended(name: str, before: Floats, scale: Floats | float) -> Floats:
        return np.asarray(before * first_known(numbers(own, name) * scale / before, 1) ** weight)

    collapse_g = blended("collapse_median_g", surveyed.collapse_median_g, wanted_g / given_g)
    severe_g = blended("severe_median_g", surveyed.severe_median_g, wanted_g / given_g)
    return replace(
        surveyed,
        severe_median_g=np.minimum(severe_g, collapse_g),
        collapse_median_g=collapse_g,
        dispersion=blended("dispersion", surveyed.dispersion, 1),
        basis=np.where(weight > 0, BASES.index("analysis"), surveyed.basis),
        analysis_weight=weight,
        factors={name: factor ** (1 - weight) for name, factor in surveyed.factors.items()},
        main_weakness=np.where(weight == 1, BLANK, surveyed.main_weakness),
    )


def _best_analyses(analysed: pl.DataFrame, rules: BuildingFragility) -> pl.DataFrame:
    """Keep one usable row a building: the weightiest model, then an IDA, then the lowest collapse median."""
    figures = col("period_s", *CURVE_COLUMNS).cast(pl.Float64)
    weight = col("model").replace_strict(rules.analysis_weights, return_dtype=pl.Float64)
    return (
        analysed.select(col("building_id").cast(pl.String), "method", "^is_complete$", figures, weight=weight)
        .filter(pl.all_horizontal(figures.is_finite() & (figures > 0)), col("weight") > 0)
        .sort(-col("weight"), col("method") != "ida", "collapse_median_g", "severe_median_g", "dispersion")
        .unique("building_id", keep="first")
    )


def with_curves(fragilities: Fragilities, curves: pl.DataFrame) -> Fragilities:
    """Return the fragilities with `CURVE_COLUMNS` replaced, row by row, in each building's own measure."""
    severe_g, collapse_g, dispersion = values = [numbers(curves, name) for name in CURVE_COLUMNS]
    if curves.height != len(fragilities.basis) or np.isnan(positive(np.array(values))).any():
        raise ValueError("each building needs medians and a dispersion above zero")
    return replace(
        fragilities,
        severe_median_g=np.minimum(severe_g, collapse_g),
        collapse_median_g=collapse_g,
        dispersion=dispersion,
    )
