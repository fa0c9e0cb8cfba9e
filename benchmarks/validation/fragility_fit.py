"""Fits the two fitted values of the building fragility to damage surveys, through the chain that ships."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from scipy.optimize import minimize, minimize_scalar

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.annual_risk.calibration import p_severe_under_uncertain_shaking
from quakesift_rules.annual_risk.fragility import Defect
from quakesift_rules.catalogue import Rules

UNIFORM_SHAKING_DISPERSION = 0.5
"""The scatter of shaking over a survey that lists none. It is a judgement."""
TALL_STOREYS = 15
"""This stands for the table's last row, which has no real upper limit."""


def sites_of(rows: pl.DataFrame) -> pl.DataFrame:
    """Return the sites table of rows that give their own design values."""
    source, status = pl.lit("survey_design_values"), pl.lit("known")
    return rows.select(
        "building_id",
        "site_class",
        "sds_g",
        "sd1_g",
        sds_source=source,
        sd1_source=source,
        hazard_status=status,
    )


def with_values(
    rules: Rules, exponent: float, short_columns: float, level: float = 1, slope: float = 0
) -> Rules:
    """The table of heights is multiplied by level x (storeys / 5)^slope."""
    fragility = rules.building_fragility
    factors = (level * (min(row.max_storeys, TALL_STOREYS) / 5) ** slope for row in fragility.heights)
    defect = Defect(factor=short_columns, typical_share=fragility.street["short_columns"].typical_share)
    changes = {
        "heights": tuple(
            row.model_copy(update={"severe_g": row.severe_g * factor, "collapse_g": row.collapse_g * factor})
            for row, factor in zip(fragility.heights, factors, strict=True)
        ),
        "areas": fragility.areas.model_copy(update={"exponent": exponent}),
        "street": fragility.street | {"short_columns": defect},
    }
    file = replace(rules.files["building_fragility"], rule=fragility.model_copy(update=changes))
    return Rules({**rules.files, "building_fragility": file})


def p_severe_at_matching_shaking(rules: Rules, rows: pl.DataFrame) -> Floats:
    """Return the chances under the one shaking, for the whole survey, that best explains its damage."""
    at_1_g = rows.with_columns(sds_g=1.0, sd1_g=pl.lit(None, pl.Float64))
    risk = assess_risk(rules, at_1_g, sites_of(at_1_g)).select(
        "design_intensity_g", "severe_median_g", "dispersion"
    )

    def chances(log_sds_g: float) -> Floats:
        scaled = risk.with_columns(risk["design_intensity_g"] * float(np.exp(log_sds_g)))
        return p_severe_under_uncertain_shaking(scaled, UNIFORM_SHAKING_DISPERSION)

    return chances(minimize_scalar(lambda at: _log_loss(chances(at), rows), bounds=(-3, 2)).x)


def _log_loss(chances: Floats, rows: pl.DataFrame) -> float:
    return -float(np.log(np.where(rows["severe"].to_numpy(), chances, 1 - chances).clip(1e-12)).sum())


def fit(rules: Rules, surveys: Sequence[pl.DataFrame], *, with_heights: bool = False) -> list[float]:
    """Return the arguments of `with_values` that have the greatest likelihood."""

    def chances(trial: Rules, rows: pl.DataFrame) -> Floats:
        if rows["sds_g"].null_count():
            return p_severe_at_matching_shaking(trial, rows)
        return p_severe_under_uncertain_shaking(assess_risk(trial, rows, sites_of(rows)))

    def loss(values: Floats) -> float:
        trial = with_values(rules, *map(float, values))
        return sum(_log_loss(chances(trial, rows), rows) for rows in surveys)

    count = 4 if with_heights else 2
    start, bounds = [0.5, 0.9, 1, 0][:count], [(0, 2), (0.5, 1), (0.2, 5), (-2, 2)][:count]
    return list(map(float, minimize(loss, start, bounds=bounds, options={"eps": 1e-4, "ftol": 1e-7}).x))
