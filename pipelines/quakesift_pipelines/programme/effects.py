"""An option's effect comes from moving the list's own fragility, and running the list's own chain again."""

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.comparison.side import Evidence
from quakesift_rules.annual_risk.assessment import RISK_INPUTS, assess_risk
from quakesift_rules.catalogue import Rules
from quakesift_rules.risk.retrofit_remedies import Gains
from quakesift_schemas.risk_tables import RISK

FIGURES = {
    "p_extensive": "p_severe",
    "p_collapse": "p_collapse",
    "deaths": "design_deaths",
    "loss": "design_loss",
    "annual_deaths": "annual_deaths",
    "annual_loss": "annual_loss",
    "individual_risk": "individual_risk",
}
"""Each figure of an option maps to its column of the `risk` table."""
OF_THE_STRUCTURE = ("p_extensive", "p_collapse", "loss", "annual_loss")
RANGED = ("deaths", "loss", "deaths_averted", "loss_averted")


def risk_after(
    rules: Rules,
    gains: Gains,
    evidence: Evidence,
    before: pl.DataFrame,
    options: pl.DataFrame,
    price_m2: float,
) -> pl.DataFrame:
    """Return the `risk` table after each option. An option's `place` is its building's row in the others."""
    if options.is_empty():
        return RISK.frame_schema.to_frame()
    places, heights = options["place"].to_numpy(), rules.building_fragility.heights
    own = before[places]
    rows = np.searchsorted([row.max_storeys for row in heights[:-1]], own["storeys_used"].to_numpy())
    curves = {"dispersion": own["dispersion"].to_numpy()}
    for state, factor in {"severe": gains.new_severe, "collapse": gains.new_collapse}.items():
        new_g = factor * np.array([getattr(row, f"{state}_g") for row in heights])[rows]
        own_g, gain = own[f"{state}_median_g"].to_numpy(), options[f"{state}_gain"].to_numpy()
        strengthened_g = gains.strengthened_g(own_g, gain, new_g)
        curves[f"{state}_median_g"] = np.where(np.isnan(gain), np.maximum(own_g, new_g), strengthened_g)
    return assess_risk(
        rules,
        evidence.buildings.select(RISK_INPUTS)[places],
        evidence.sites(rules)[places],
        evidence.curves.take(places),
        replacement_price_per_m2=price_m2,
        replaced=pl.DataFrame(curves),
    )


def figures_of(risk: pl.DataFrame, suffix: str = "") -> pl.DataFrame:
    return risk.select(col(source).alias(name + suffix) for name, source in FIGURES.items())


def with_benefits(options: pl.DataFrame) -> pl.DataFrame:
    """Add what each option averts. The rows have each figure, its `_before`, and the `range_factor`."""

    def after(name: str) -> pl.Expr:
        # Emptying a building leaves it as weak as it was. Otherwise only round-off could raise a figure.
        is_unchanged = (col("outcome") == "vacant") & (name in OF_THE_STRUCTURE)
        before = col(f"{name}_before")
        return (
            pl.when(is_unchanged | (col(name) > before * (1 - 1e-9))).then(before).otherwise(name).alias(name)
        )

    averted = (
        (col(f"{name}_before") - col(name)).alias(f"{name}_averted")
        for name in ("deaths", "loss", "annual_deaths", "annual_loss")
    )
    return with_ranges(options.with_columns(map(after, FIGURES)).with_columns(averted), *RANGED)


def with_ranges(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Give each figure the same range, in proportion, as the building's annual deaths have."""
    return rows.with_columns(
        (col(name) * col("range_factor") ** power).alias(f"{name}_{end}")
        for name in names
        for end, power in {"low": -1, "high": 1}.items()
    )


def standing_figures(rules: Rules, risk: pl.DataFrame) -> pl.DataFrame:
    """Return what `with_benefits` needs to know of each building as it stands."""
    dispersion = (col("own_dispersion") ** 2 + col("shared_dispersion") ** 2).sqrt()
    factor = risk.select("building_id", range_factor=(rules.risk_range.half_width * dispersion).exp())
    return factor.hstack(figures_of(risk, "_before"))
