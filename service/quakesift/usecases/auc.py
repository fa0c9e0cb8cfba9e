"""This is the area under the ROC curve, with the variance of DeLong, DeLong and Clarke-Pearson (1988)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit
from scipy.stats import norm, rankdata

Z_95 = float(norm.ppf(0.975))
MIN_FOR_AN_INTERVAL = 5


@dataclass(frozen=True)
class Placements:
    """These are, for each damaged building, the share of the others that it outranks; and the reverse."""

    damaged: NDArray[np.float64]
    others: NDArray[np.float64]

    @classmethod
    def of(cls, urgency: NDArray[np.float64], is_damaged: NDArray[np.bool_]) -> "Placements":
        ranks, damaged, others = rankdata(urgency), urgency[is_damaged], urgency[~is_damaged]
        return cls(
            (ranks[is_damaged] - rankdata(damaged)) / len(others),
            1 - (ranks[~is_damaged] - rankdata(others)) / len(damaged),
        )

    def __sub__(self, other: "Placements") -> "Placements":
        return Placements(self.damaged - other.damaged, self.others - other.others)

    @property
    def mean(self) -> float:
        return float(self.damaged.mean())

    @property
    def standard_error(self) -> float | None:
        """Return None with too few buildings of either kind for the normal approximation."""
        if min(len(self.damaged), len(self.others)) < MIN_FOR_AN_INTERVAL:
            return None
        return float(np.sqrt(sum(part.var(ddof=1) / len(part) for part in (self.damaged, self.others))))


def auc_interval(placements: Placements) -> tuple[float, float] | tuple[None, None]:
    """Return the 95% interval, taken on the logit scale so that it stays within 0 and 1."""
    auc, error = placements.mean, placements.standard_error
    if not error:
        return None, None
    half_width = Z_95 * error / (auc * (1 - auc))
    return float(expit(logit(auc) - half_width)), float(expit(logit(auc) + half_width))


def difference_interval(difference: Placements) -> tuple[float, float] | tuple[None, None]:
    if (error := difference.standard_error) is None:
        return None, None
    return difference.mean - Z_95 * error, difference.mean + Z_95 * error
