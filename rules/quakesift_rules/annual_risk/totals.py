"""Adds up the risk of a district or a whole stock."""

import polars as pl
from polars import col

from quakesift_rules.annual_risk.ranges import RiskRange
from quakesift_schemas.risk_tables import RISK_TOTALS

SUMS = {
    "annual_severe": "annual_severe_rate",
    "annual_collapses": "annual_collapse_rate",
    **{name: name for name in ("annual_deaths", "annual_injuries", "annual_homeless", "annual_loss")},
    **{name: name for name in ("design_deaths", "design_loss")},
}
TOTALS_INPUTS = (*SUMS.values(), "occupants_used", "own_dispersion", "shared_dispersion")
"""The columns of `RISK` that `risk_totals` reads."""
WHOLE_STOCK = "all"


def range_factor(rules: RiskRange, deaths: pl.Expr) -> pl.Expr:
    """Return the factor between the sum of `deaths` and each end of its range.

    The buildings' own errors partly cancel. Their sum is taken as the lognormal of the same variance (Fenton
    1960). The shared errors do not cancel, so a city's range is never narrower than they make it.
    """
    total = deaths.sum()
    own_variance = ((deaths**2 * (col("own_dispersion").pow(2).exp() - 1)).sum() / total**2).log1p()
    shared = (deaths * col("shared_dispersion")).sum() / total
    return (rules.half_width * (own_variance + shared**2).sqrt()).exp().fill_nan(1)


def risk_totals(rules: RiskRange, risk: pl.DataFrame, *by: str) -> pl.DataFrame:
    """Return `RISK_TOTALS`: the whole stock, then the groups of each column in `by`, worst first."""
    deaths = col("annual_deaths")
    figures = {
        "buildings": pl.len(),
        "buildings_without_risk": deaths.null_count(),
        "occupants": col("occupants_used").sum(),
        # A sum of nothing but unknowns is unknown, not zero.
        **{name: pl.when(col(source).count() > 0).then(col(source).sum()) for name, source in SUMS.items()},
        "factor": range_factor(rules, deaths),
    }
    parts = [risk.select(**figures).with_columns(grouping=pl.lit(WHOLE_STOCK), name=pl.lit(None, pl.String))]
    for column in by:
        groups = risk.group_by(name=col(column).cast(pl.String)).agg(**figures)
        in_order = groups.sort(-deaths, "name", nulls_last=True)
        parts.append(in_order.with_columns(grouping=pl.lit(column)))
    return (
        pl.concat(parts, how="diagonal")
        .with_columns(annual_deaths_low=deaths / col("factor"), annual_deaths_high=deaths * col("factor"))
        .select(RISK_TOTALS.column_names)
        .cast(RISK_TOTALS.frame_schema)
    )
