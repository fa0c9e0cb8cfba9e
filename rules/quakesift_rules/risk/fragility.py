"""These rules derive damage-state probabilities from a bilinear capacity curve, as in Risk-UE."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import RuleSet, Share
from quakesift_schemas.documents import Strict

STATES = ("slight", "moderate", "extensive", "complete")


class Capacity(NamedTuple):
    """These are the roof displacements of one push at yield, at ultimate and at the demand."""

    yield_m: float
    ultimate_m: float
    demand_m: float


class Threshold(Strict):
    of_yield: NonNegativeFloat
    of_ultimate: NonNegativeFloat
    dispersion: tuple[PositiveFloat, NonNegativeFloat]
    """The dispersion is the first value plus the second times the logarithm of the ductility."""


class Fragility(RuleSet):
    thresholds: tuple[Threshold, Threshold, Threshold, Threshold]
    ultimate_strength_share: Share
    secant_share: Annotated[float, Field(gt=0, lt=1)]
    demand_range_factor: Annotated[float, Field(ge=1)]

    def exceedance(self, capacities: list[Capacity], demand_factor: float = 1) -> Floats:
        """Return the probability of reaching or exceeding each damage state, in the worst push."""
        from scipy.special import ndtr  # slow to import

        yield_m, ultimate_m, demand_m = np.transpose(capacities)
        by_state = [
            ndtr(
                np.log(demand_factor * demand_m / (state.of_yield * yield_m + state.of_ultimate * ultimate_m))
                / (state.dispersion[0] + state.dispersion[1] * np.log(ultimate_m / yield_m))
            ).max()
            for state in self.thresholds
        ]
        # Unequal dispersions let the curves cross. The milder state is raised, never the worse one lowered.
        return np.maximum.accumulate(by_state[::-1])[::-1]
