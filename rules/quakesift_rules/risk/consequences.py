"""These rules turn damage-state probabilities into expected deaths and loss."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, covering

Structure = Literal["frame", "walls", "infilled_frame"]
ByState = tuple[Share, Share, Share, Share]


def in_each_state(exceedance: Floats) -> Floats:
    return np.asarray(-np.diff(exceedance, append=0))


class Consequences(RuleSet):
    max_storeys: PositiveRange
    collapse_shares: Annotated[dict[str, tuple[Share, Share, Share]], covering(Structure)]
    death_rates: ByState
    collapsed_death_rate: Share
    loss_ratios: ByState
    death_range_factor: Annotated[float, Field(ge=1)]
    floor_m2_per_person: PositiveFloat

    def collapse_probability(self, exceedance: Floats, structure: str, storeys: int) -> float:
        """Return the probability of collapse as Hazus's share of complete damage, if no analysis gives it."""
        share = self.collapse_shares[structure][sum(storeys > most for most in self.max_storeys)]
        return float(share * exceedance[-1])

    def death_rate(self, exceedance: Floats, collapse: float) -> float:
        """Return the share of occupants killed. `collapse` is part of the probability of complete damage."""
        standing = in_each_state(exceedance) @ self.death_rates
        return float(standing + collapse * (self.collapsed_death_rate - self.death_rates[-1]))

    def loss_ratio(self, exceedance: Floats) -> float:
        return float(in_each_state(exceedance) @ self.loss_ratios)
