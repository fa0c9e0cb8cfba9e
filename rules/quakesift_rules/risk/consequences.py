"""Expected deaths and loss from the probabilities of damage."""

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
    most_storeys: PositiveRange
    collapse_shares: Annotated[dict[str, tuple[Share, Share, Share]], covering(Structure)]
    death_rates: ByState
    collapsed_death_rate: Share
    loss_ratios: ByState
    death_range_factor: Annotated[float, Field(ge=1)]
    floor_m2_per_person: PositiveFloat

    def death_rate(self, exceedance: Floats, structure: str, storeys: int) -> float:
        """Of those who are inside."""
        collapsed = self.collapse_shares[structure][sum(storeys > most for most in self.most_storeys)]
        rates = np.array(self.death_rates)
        rates[-1] += collapsed * (self.collapsed_death_rate - rates[-1])
        return float(in_each_state(exceedance) @ rates)

    def loss_ratio(self, exceedance: Floats) -> float:
        return float(in_each_state(exceedance) @ self.loss_ratios)
