"""These are the stress-strain curves of TBDY 2018 Annex 5A. Compression is positive, and stress is in MPa."""

import math

import numpy as np
from pydantic import PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange
from quakesift_schemas.documents import Strict

STEEL_MODULUS_MPA = 200_000


class Concrete(Strict):
    modulus_per_root_mpa: PositiveFloat
    peak_strain: PositiveFloat
    spalling_strains: PositiveRange
    strength_strains: PositiveRange

    def confined_mpa(self, strains: Floats, concrete_mpa: float, pressure_mpa: float) -> Floats:
        """Return the stress in the core, under the ties' effective pressure. Mander's model, Eq. 5A.1."""
        share = pressure_mpa / concrete_mpa
        gain = 2.254 * math.sqrt(1 + 7.94 * share) - 2 * share - 1.254
        peak_mpa, peak_strain = gain * concrete_mpa, self.peak_strain * (1 + 5 * (gain - 1))
        modulus_mpa = self.modulus_per_root_mpa * math.sqrt(concrete_mpa)
        r = modulus_mpa / max(modulus_mpa - peak_mpa / peak_strain, modulus_mpa / 10)
        x = strains.clip(min=0) / peak_strain
        return np.asarray(peak_mpa * x * r / (r - 1 + x**r))

    def unconfined_mpa(self, strains: Floats, concrete_mpa: float) -> Floats:
        """Return the stress in the cover, which falls to nothing as it spalls."""
        whole = self.confined_mpa(strains.clip(max=self.spalling_strains[0]), concrete_mpa, 0)
        return np.asarray(whole * np.interp(strains, self.spalling_strains, [1, 0]))


class Steel(Strict):
    hardening_strain: PositiveFloat
    ultimate_strain: PositiveFloat
    ultimate_over_yield: PositiveFloat

    def stress_mpa(self, strains: Floats, yield_mpa: float) -> Floats:
        """Return a bar's stress, with a plateau and then a parabola. Eq. 5A.7."""
        size = np.abs(strains)
        left = ((self.ultimate_strain - size) / (self.ultimate_strain - self.hardening_strain)).clip(0, 1)
        hardened_mpa = yield_mpa * (self.ultimate_over_yield - (self.ultimate_over_yield - 1) * left**2)
        return np.asarray(np.sign(strains) * np.minimum(STEEL_MODULUS_MPA * size, hardened_mpa))
