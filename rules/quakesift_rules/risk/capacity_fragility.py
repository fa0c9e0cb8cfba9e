"""The median shaking that brings severe damage or collapse, from the curve of an equivalent oscillator."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import NonNegativeFloat, PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.risk.oscillator import OscillatorCurve
from quakesift_rules.rule_set import RuleSet, Share
from quakesift_schemas.documents import Strict

ROUND_OFF = 1e-9


class Medians(NamedTuple):
    """The median 5%-damped spectral accelerations of the two states, at one period."""

    severe_g: float
    collapse_g: float


class StrengthRatio(Strict):
    """The coefficients of Ruiz-García and Miranda (2007), as GEM's Risk Modeller's Toolkit inverts them."""

    period_factor: PositiveFloat
    period_exponent: PositiveFloat
    median_factor: PositiveFloat

    def median(self, period_s: float, ductility: Floats | float) -> Floats:
        """Return the median ratio of elastic demand to yield strength at which a ductility is reached.

        R = max(1, 0.425 (1 - c + sqrt(c^2 + 2 c (2 mu - 1) + 1))), with c = 79.12 T^1.98.
        """
        c = self.period_factor * period_s**self.period_exponent
        root = np.sqrt(c**2 + 2 * c * (2 * ductility - 1) + 1)
        return np.asarray(np.maximum(1, self.median_factor * (1 - c + root)))


class Dispersions(Strict):
    """Independent logarithmic standard deviations."""

    record_to_record: PositiveFloat
    modelling: NonNegativeFloat
    pushover: NonNegativeFloat


class CapacityFragility(RuleSet):
    strength_ratio: StrengthRatio
    dispersions: Dispersions
    collapse_gravity_share: Share
    min_median_g: PositiveFloat

    @property
    def dispersion(self) -> float:
        """Return the dispersion of both states.

        It is one constant. Were it to grow with ductility, more ductility could raise the annual risk, and
        the two states' curves could cross.
        """
        parts = self.dispersions
        return math.hypot(parts.record_to_record, parts.modelling, parts.pushover)

    def median_g(self, period_s: float, yield_g: Floats | float, ductility: Floats | float) -> Floats:
        """Return the median Sa(T) that takes an elastic-plastic oscillator to a ductility: R times Say."""
        return np.asarray(self.strength_ratio.median(period_s, ductility) * yield_g)

    def loses_supports(self, curve: OscillatorCurve) -> bool:
        """Return whether the push went far enough for a storey to collapse by the loss of its supports."""
        return not self._is_supported(curve).all()

    def _is_supported(self, curve: OscillatorCurve) -> NDArray[np.bool_]:
        return np.array(curve.lost_gravity_share) < self.collapse_gravity_share - ROUND_OFF

    def medians(self, curve: OscillatorCurve) -> Medians:
        """Return the medians of one push, at its oscillator's period.

        Collapse comes at the curve's end, or before a storey loses `collapse_gravity_share` of its supports.
        Severe damage comes before the first member fails, and at collapse at the latest. To reach a step the
        oscillator must pass all those before it, so each state takes the largest median up to its step. A
        longer or higher curve therefore never has a lower median.
        """
        by_step_g = self.median_g(curve.period_s, *curve.idealised())
        stands = np.isfinite(by_step_g) & self._is_supported(curve)
        is_whole = stands & ~np.array(curve.has_failed_member)
        severe_g, collapse_g = (
            float(by_step_g[np.logical_and.accumulate(holds)].max(initial=self.min_median_g))
            for holds in (is_whole, stands)
        )
        return Medians(severe_g, collapse_g)
