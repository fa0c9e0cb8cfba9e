"""Who is inside a building, and what a collapse or severe damage does to them."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import BLANK, Flags, Rows, first_known, numbers, word_indices
from quakesift_rules.annual_risk.size import Size
from quakesift_rules.rule_set import RuleSet, Share, covering, rising
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import Use

PEOPLE_FIELDS = ("occupants", "use")
HOURS_A_WEEK = 168


@dataclass(frozen=True)
class People:
    occupants: Floats
    is_estimated: Flags
    share_inside: Floats
    """The mean over the year of the share of the occupants who are inside."""
    residents: Floats
    death_rate: Floats
    """The share of those inside who die if the building collapses."""
    blanks: dict[str, Floats | Flags]


class Occupancy(Strict):
    hours_a_week: Annotated[float, Field(gt=0, le=HOURS_A_WEEK)]
    floor_m2_per_person: PositiveFloat
    is_dwelling: bool = False


class DeathRates(Strict):
    storeys: Annotated[tuple[PositiveFloat, ...], Field(min_length=1), AfterValidator(rising)]
    rates: tuple[Share, ...]

    @model_validator(mode="after")
    def _taller_is_no_less_deadly(self) -> Self:
        if len(self.rates) != len(self.storeys) or list(self.rates) != sorted(self.rates):
            raise ValueError("rates needs one value for each of storeys, and may not fall with height")
        return self


class LossRatios(Strict):
    severe: Share
    collapse: Share


class Casualties(RuleSet):
    uses: Annotated[dict[str, Occupancy], covering(Use)]
    use_if_unknown: Use
    deaths_given_collapse: DeathRates
    injuries_per_death: NonNegativeFloat
    loss_ratios: LossRatios

    def people_in(self, buildings: Rows, size: Size) -> People:
        """Return the counted occupants, or else an estimate from the floor area and the use."""
        uses = word_indices(buildings, "use", list(self.uses))
        rows = [*self.uses.values(), self.uses[self.use_if_unknown]]
        table = np.array([[row.hours_a_week, row.floor_m2_per_person, row.is_dwelling] for row in rows])
        hours, m2_per_person, is_dwelling = table[uses].T
        counted = numbers(buildings, "occupants")
        occupants, is_estimated = (
            first_known(counted, size.total_floor_area_m2 / m2_per_person),
            np.isnan(counted),
        )
        deaths = self.deaths_given_collapse
        return People(
            occupants,
            is_estimated,
            share_inside=hours / HOURS_A_WEEK,
            residents=occupants * is_dwelling,
            death_rate=np.interp(size.storeys, deaths.storeys, deaths.rates),
            blanks={
                "occupants": is_estimated,
                "floor_area": is_estimated & size.lacks_floor_area,
                "use": uses == BLANK,
            },
        )

    def loss_ratio(self, severe: Floats, collapse: Floats) -> Floats:
        """Return the share of the value lost, given chances or rates. `severe` includes collapse."""
        return self.loss_ratios.severe * (severe - collapse) + self.loss_ratios.collapse * collapse
