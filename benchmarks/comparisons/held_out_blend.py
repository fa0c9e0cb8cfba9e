"""Scores a blend of two predictors of severe damage on a survey, leaving one town out at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

from quakesift_engine.frame import Floats

Flags = NDArray[np.bool_]
WEIGHTS = tuple(tenths / 10 for tenths in range(11))


@dataclass(frozen=True)
class Survey:
    """Each predictor is the logarithm of a building's shaking over its median for severe damage."""

    towns: NDArray[np.str_]
    is_severe: Flags
    by_index: Floats
    by_pushover: Floats

    def chances(self, weight: float, is_training: Flags) -> Floats:
        """Return every building's chance of severe damage, from a probit line through the training ones.

        The line's level and slope are fitted anew at each weight, so that the pushover can earn weight only
        by ordering the buildings better, and not by mending the other predictor's level.
        """
        blend = (1 - weight) * self.by_index + weight * self.by_pushover
        terms, signs = np.column_stack([np.ones(len(blend)), blend]), np.where(self.is_severe, 1, -1)
        fit = minimize(lambda line: -log_ndtr(signs * (terms @ line))[is_training].sum(), np.zeros(2))
        return np.asarray(ndtr(terms @ fit.x))

    def squared_errors(self, chances: Floats) -> Floats:
        """Return each building's term of the Brier score."""
        return np.asarray((chances - self.is_severe) ** 2)

    def best_weight(self, is_training: Flags) -> float:
        """Return the weight with the lowest Brier score on the training buildings."""
        return min(
            WEIGHTS, key=lambda w: self.squared_errors(self.chances(w, is_training))[is_training].mean()
        )

    def held_out(self, weight: float | None) -> Floats:
        """Return each town's chances from the other towns. If `weight` is None, they choose it too."""
        chances = np.empty(len(self.towns))
        for town in np.unique(self.towns):
            is_training = self.towns != town
            chosen = self.best_weight(is_training) if weight is None else weight
            chances[~is_training] = self.chances(chosen, is_training)[~is_training]
        return chances
