"""The equivalent oscillator of one push, and its elastic-plastic idealisation."""

import math
from dataclasses import dataclass

import numpy as np

from quakesift_rules.analysis import Floats
from quakesift_schemas.constants import GRAVITY_M_S2


@dataclass(frozen=True)
class OscillatorCurve:
    """A capacity curve in spectral coordinates. Each list has one value a step, starting from rest."""

    period_s: float
    displacement_m: list[float]
    acceleration_g: list[float]
    has_failed_member: list[bool]
    """Whether any member has passed its collapse-prevention limit, failed in shear or been crushed."""
    lost_gravity_share: list[float]
    """The largest share of a storey's gravity load that rests on failed columns and walls."""

    def idealised(self) -> tuple[Floats, Floats]:
        """Return the yield strength in g and the ductility of the curve, were it to end at each step.

        The idealisation is elastic-plastic, with the elastic period and the same energy as the curve. A loss
        of strength, such as that of crushed infills, therefore lowers the yield strength from there on.
        """
        elastic_g = np.array(self.displacement_m) * (2 * math.pi / self.period_s) ** 2 / GRAVITY_M_S2
        force_g = np.array(self.acceleration_g)
        energy = np.append(0, np.diff(elastic_g) * (force_g[1:] + force_g[:-1]) / 2).cumsum().clip(min=0)
        yield_g = (elastic_g - np.sqrt((elastic_g**2 - 2 * energy).clip(min=0))).clip(min=0)
        return yield_g, np.divide(elastic_g, yield_g, out=np.ones(len(yield_g)), where=yield_g > 0)
