"""The rule set that says how a hazard curve is completed where the layers stop."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import first_known
from quakesift_rules.annual_risk.integral import Curves, annual_rate_of
from quakesift_rules.rule_set import PositiveRange, RuleSet, rising
from quakesift_schemas.documents import Strict

MAP_YEARS = 50
TAIL_WIDTH = 10.0
"""How far the last line is extended, in logarithms of intensity."""
PGA_SHARE, RAMP_SHARE = 0.4, 0.2
"""The spectrum's start as a share of its plateau, and the end of its ramp as a share of its corner period."""


def map_rate(exceedance_pct: float) -> float:
    """Return the annual rate of a map drawn at this chance of exceedance in 50 years."""
    return annual_rate_of(exceedance_pct / 100, MAP_YEARS)


class TypicalShape(Strict):
    exceedance_pct: Annotated[
        tuple[Annotated[float, Field(gt=0, lt=100)], ...], Field(min_length=2), AfterValidator(rising)
    ]
    relative_intensity: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _rarer_is_stronger(self) -> Self:
        if len(self.relative_intensity) != len(self.exceedance_pct):
            raise ValueError("relative_intensity needs one value for each exceedance_pct")
        rising(self.relative_intensity[::-1])
        return self


class HazardCurveRules(RuleSet):
    typical_shape: TypicalShape
    corner_period_s: PositiveFloat
    max_annual_rate: PositiveFloat
    slope_limits: PositiveRange
    end_slopes: tuple[PositiveFloat, PositiveFloat] | None = None
    """The slopes below the first point and beyond the last. Without them, the end lines keep their own."""
    sds_if_unknown_g: PositiveFloat

    def acceleration_g(self, period_s: Floats, sds_g: Floats, sd1_g: Floats) -> Floats:
        """Return the smaller of SDS and SD1/T, as in TBDY 2018 Eq. 2.2 but without the ramp at short periods.

        A blank SD1 is taken from SDS by the typical corner period.
        """
        return np.asarray(np.minimum(sds_g, first_known(sd1_g, self.corner_period_s * sds_g) / period_s))

    def typical_spectrum(self, period_s: Floats | float) -> Floats:
        """Return Sa(T) over SDS for the typical corner period, by TBDY 2018 Eq. 2.2."""
        ramp = PGA_SHARE + (1 - PGA_SHARE) * period_s / (RAMP_SHARE * self.corner_period_s)
        return np.asarray(np.minimum(ramp, self.corner_period_s / np.maximum(period_s, self.corner_period_s)))

    def with_typical_points(self, log_g: Floats, log_rate: Floats) -> tuple[Floats, Floats, int]:
        """Add the typical shape's points outside the given rates, and count those added at the common end.

        The rows of `log_g` share the falling rates in `log_rate`. Extending a line through two rare levels
        instead would overstate the risk of a weak building many times over.
        """
        shape = self.typical_shape
        rates = np.log([map_rate(pct) for pct in shape.exceedance_pct[::-1]])
        relative = np.log(shape.relative_intensity[::-1])

        def from_end(end: int, wanted: Floats) -> Floats:
            segment = int(np.clip(np.searchsorted(-rates, -log_rate[end]) - 1, 0, len(rates) - 2))
            along = (log_rate[end] - rates[segment]) / (rates[segment + 1] - rates[segment])
            at_end = relative[segment] + along * (relative[segment + 1] - relative[segment])
            return np.asarray(log_g[:, end, None] + wanted - at_end)

        commoner, rarer = rates > log_rate[0] + 1e-6, rates < log_rate[-1] - 1e-6
        if not (commoner.any() or rarer.any()):
            return log_g, log_rate, 0
        return (
            np.hstack([from_end(0, relative[commoner]), log_g, from_end(-1, relative[rarer])]),
            np.concatenate([rates[commoner], log_rate, rates[rarer]]),
            int(commoner.sum()),
        )

    def within_steepest_slope(self, curves: Curves) -> Curves:
        """Raise any point that is too weak for its rate, given the points before it.

        Site factors on soft ground, or a bad cell, can leave a rarer level no stronger than a commoner one.
        The curve would then drop like a cliff, and a strong building's risk would all but vanish.
        """
        offset = curves.log_rate / self.slope_limits[1]
        return Curves(np.maximum.accumulate(curves.log_g + offset, axis=1) - offset, curves.log_rate)

    def extended(self, log_g: Floats, log_rate: Floats) -> Curves:
        """Return curves through the points, extended by one point at each end.

        A point out of order is mended upwards: a rarer level is at least as strong as a commoner one.
        """
        top = np.log(self.max_annual_rate)
        curves = Curves(*np.empty((2, len(log_g), log_g.shape[1] + 2)))
        x, y = curves.log_g, curves.log_rate
        x[:, 1:-1], y[:, 1:-1] = np.maximum.accumulate(log_g, axis=1), np.minimum(log_rate, top)

        def own_slope(point: int) -> Floats:
            steepness = (y[:, point] - y[:, point + 1]) / np.maximum(x[:, point + 1] - x[:, point], 1e-9)
            return np.asarray(np.clip(steepness, *self.slope_limits))

        lower, upper = self.end_slopes or (own_slope(1), own_slope(-3))
        x[:, 0], y[:, 0] = x[:, 1] - (top - y[:, 1]) / lower, top
        x[:, -1], y[:, -1] = x[:, -2] + TAIL_WIDTH, y[:, -2] - TAIL_WIDTH * upper
        return curves
