"""This module fits a lognormal collapse fragility to the results of an incremental dynamic analysis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quakesift_rules.analysis import Floats
from quakesift_rules.analysis.history import HistoryRules

Bracket = tuple[float | None, float | None]
"""A bracket is the highest intensity sustained below the first collapse, then that collapse's, or None."""
MAX_LOG_EXTRAPOLATION = 3.0
"""The fitted median may lie this far, in natural logarithms, outside the intensities that were tried."""


@dataclass(frozen=True)
class CollapseFragility:
    median_g: float
    record_dispersion: float
    dispersion: float
    """This total includes the modelling uncertainty."""
    bound: str | None = None
    """This is at_least if nothing collapsed, or at_most if nothing stood. The median is then not fitted."""

    def probability(self, sa_g: Floats | float) -> Floats:
        from scipy.special import ndtr  # slow to import

        return np.asarray(ndtr(np.log(sa_g / self.median_g) / self.dispersion))


def fit_collapse(brackets: Sequence[Bracket], rules: HistoryRules) -> CollapseFragility | None:
    """Fit by maximum likelihood, so that records with no collapse count too. Return None if too few."""
    from scipy.optimize import minimize_scalar
    from scipy.special import log_ndtr

    known = [(low or 0, high or math.inf) for low, high in brackets if low or high]
    if len(known) < rules.min_records:
        return None
    with np.errstate(divide="ignore"):
        lows, highs = np.log(known).T

    def fragility(log_median: float, spread: float, bound: str | None = None) -> CollapseFragility:
        total = math.hypot(spread, rules.modelling_dispersion)
        return CollapseFragility(math.exp(log_median), float(spread), total, bound)

    usual = math.sqrt(math.prod(rules.record_dispersion))
    if np.isinf(highs).all():
        return fragility(np.median(lows), usual, "at_least")
    if np.isinf(lows).all():
        return fragility(np.median(highs), usual, "at_most")

    def negative_log_likelihood(log_median: float, spread: float) -> float:
        low, high = (lows - log_median) / spread, (highs - log_median) / spread
        # The upper tail is mirrored onto the lower, where the logarithm keeps its digits.
        far, near = np.where(low > 0, (-high, -low), (low, high))
        return -float((log_ndtr(near) + np.log(-np.expm1(log_ndtr(far) - log_ndtr(near)))).sum())

    tried = np.concatenate([lows, highs])
    tried = tried[np.isfinite(tried)]

    def best_median(spread: float) -> float:
        bounds = tried.min() - MAX_LOG_EXTRAPOLATION, tried.max() + MAX_LOG_EXTRAPOLATION
        return float(
            minimize_scalar(negative_log_likelihood, args=(spread,), bounds=bounds, options={"xatol": 1e-8}).x
        )

    spread = minimize_scalar(
        lambda s: negative_log_likelihood(best_median(s), s), bounds=rules.record_dispersion
    ).x
    return fragility(best_median(spread), spread)
