"""This module finds the factor that scales a ground motion to a chosen intensity."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from quakesift_engine.history.motion import Motion
from quakesift_rules.rule_set import PositiveRange
from quakesift_rules.target.problem import Demand
from quakesift_schemas.documents import Strict
from quakesift_schemas.errors import InputError

USUAL_RANGE = 0.2, 1.5
"""By default the spectrum is matched between these multiples of the first period."""
PERIODS_IN_A_RANGE = 50
SHORTEST_S, LONGEST_S = 0.01, 20
Intensity = Annotated[float, Field(gt=0, le=20)]


class Scaling(Strict):
    """With nothing set, the record is used as it is."""

    scale: Annotated[float, Field(ge=-1000, le=1000)] | None = None
    pga: Intensity | None = None
    sa: Intensity | None = None
    to_spectrum: bool = False
    periods: PositiveRange | None = None

    @model_validator(mode="after")
    def _is_one_way(self) -> Self:
        if sum(way is not None for way in (self.scale, self.pga, self.sa)) + self.to_spectrum > 1:
            raise ValueError("give only one of --scale, --pga, --sa and --to-spectrum")
        if self.scale == 0:
            raise ValueError("--scale must not be 0")
        if self.periods and not self.to_spectrum:
            raise ValueError("--periods is the range of --to-spectrum")
        if self.periods and not SHORTEST_S <= self.periods[0] < self.periods[1] <= LONGEST_S:
            raise ValueError(f"--periods must lie between {SHORTEST_S} and {LONGEST_S} s")
        return self

    def factor(self, motion: Motion, period_s: float, demand: Demand | None) -> tuple[float, str]:
        """Return the scale factor, and a description of how it was found."""
        if self.pga:
            return self.pga / motion.pga_g, f"to a PGA of {self.pga:g} g"
        if self.sa:
            return self.sa / motion.sa_g(period_s), f"to {self.sa:g} g at {period_s:.3f} s"
        if not self.to_spectrum:
            return self.scale or 1.0, "as given" if self.scale else "as recorded"
        if demand is None:
            raise InputError("--to-spectrum needs a [site] table in the building file.")
        low_s, high_s = self.periods or (share * period_s for share in USUAL_RANGE)
        periods_s = np.geomspace(low_s, high_s, PERIODS_IN_A_RANGE)
        ratios = motion.spectrum_g(periods_s) / demand.acceleration_g(periods_s)
        factor = float(np.exp(-np.log(ratios).mean()))
        return factor, (
            f"to the site's spectrum from {low_s:.2f} to {high_s:.2f} s, where it is "
            f"{factor * ratios.min():.2f} to {factor * ratios.max():.2f} times that"
        )
