"""The front end's list and map add these columns to the priority list: a remedy, a year and colour steps."""

import numpy as np
import polars as pl
from numpy.typing import NDArray
from polars import col

from quakesift_pipelines.exports.palette import LIMITS
from quakesift_rules.analysis import Floats

STEPS = {"deaths_step": "annual_deaths", "risk_step": "individual_risk"}
REMEDIES = """
    SELECT building_id, coalesce(p.option, cheapest) AS remedy_option, p.year AS programme_year
    FROM (SELECT building_id, arg_min(option, (cost, option)) AS cheapest FROM retrofit_options
          WHERE is_enough AND option <> 'vacate' GROUP BY 1)
    FULL JOIN programme p USING (building_id)"""
"""A building's remedy is what the programme buys for it, or else the cheapest work that is enough."""


def step_of(values: Floats, name: str) -> NDArray[np.int64]:
    """Return each value's colour step, from 1. An unknown value has step 0."""
    return np.where(np.isnan(values), 0, np.searchsorted(LIMITS[name], values) + 1)


def with_work(listed: pl.DataFrame, remedies: pl.DataFrame) -> pl.DataFrame:
    is_called_for = (col("priority_class") != "low") | col("programme_year").is_not_null()
    return listed.join(remedies, on="building_id", how="left", maintain_order="left").with_columns(
        *(pl.Series(step, step_of(listed[name].to_numpy(), name)) for step, name in STEPS.items()),
        remedy_option=pl.when(is_called_for).then("remedy_option"),
    )
