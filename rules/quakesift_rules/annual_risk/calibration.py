"""Scores predicted probabilities of damage against the damage that was observed."""

import numpy as np
import polars as pl
from polars import col

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import Flags, numbers
from quakesift_rules.annual_risk.integral import lognormal

SHAKING_DISPERSION = 0.35
"""The error of interpolated shaking, as a standard deviation of its logarithm.

It is the root-mean-square gap between the two estimates of Sa(1.0 s) that the ACI 133 survey of 2023 lists at
each building. It was not fitted to damage.
"""


def p_severe_under_uncertain_shaking(
    risk: pl.DataFrame, shaking_dispersion: float = SHAKING_DISPERSION
) -> Floats:
    """Return `p_severe` of the `RISK` table, averaged over a lognormal error in each row's shaking.

    The error adds to the fragility's dispersion by the square root of the sum of squares. This is only for
    a back-test, since a hazard curve already holds the scatter of the shaking. With no hazard it is NaN.
    """
    dispersion = np.hypot(numbers(risk, "dispersion"), shaking_dispersion)
    return lognormal(numbers(risk, "design_intensity_g"), numbers(risk, "severe_median_g"), dispersion)


def _check(probabilities: Floats, observed: Flags) -> None:
    if not len(observed) or probabilities.shape != observed.shape:
        raise ValueError("a score needs one or more buildings, each with a probability and an outcome")
    if not ((probabilities >= 0) & (probabilities <= 1)).all() or not np.isin(observed, (0, 1)).all():
        raise ValueError("probabilities must lie from 0 to 1, and outcomes must be true or false")


def brier_score(probabilities: Floats, observed: Flags) -> float:
    """Return the mean squared error of the probabilities (Brier 1950). Lower is better."""
    _check(probabilities, observed)
    return float(np.mean((probabilities - observed) ** 2))


def constant_brier_score(observed: Flags) -> float:
    """Return the score of giving every building the observed share, which is known only with hindsight."""
    return brier_score(np.full(len(observed), np.mean(observed)), observed)


def calibration_bins(probabilities: Floats, observed: Flags, bins: int = 5) -> pl.DataFrame:
    """Return the mean `predicted` and `observed` shares in equal bands of probability, omitting empty ones.

    `observed_low` and `observed_high` are the 95% interval of Wilson (1927), for independent buildings.
    """
    _check(probabilities, observed)
    band = np.minimum(np.floor(probabilities * bins), bins - 1)
    z, count, share = 1.96, col("buildings"), col("observed")
    centre = (share + z**2 / (2 * count)) / (1 + z**2 / count)
    half_width = z * (share * (1 - share) / count + z**2 / (4 * count**2)).sqrt() / (1 + z**2 / count)
    return (
        pl.DataFrame({"p_from": band / bins, "predicted": probabilities, "observed": observed.astype(float)})
        .group_by("p_from")
        .agg(pl.len().cast(pl.Int64).alias("buildings"), col("predicted", "observed").mean())
        .sort("p_from")
        .with_columns(
            observed_low=(centre - half_width).clip(0, share),
            observed_high=(centre + half_width).clip(share, 1),
        )
    )
