"""These are the shear strengths that decide whether a member is brittle. Stresses are in MPa, over bw d."""

import numpy as np
from pydantic import PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, Share
from quakesift_schemas.documents import Strict


class Shear(Strict):
    tension_per_root_mpa: PositiveFloat
    cracking_share: Share
    concrete_share: Share
    axial_factors: tuple[PositiveFloat, PositiveFloat]
    max_per_root_mpa: PositiveFloat
    max_share_of_strength: Share
    joint_per_root_mpa: PositiveRange
    joint_bar_factor: PositiveFloat
    confining_beam_share: Share

    def tension_mpa(self, concrete_mpa: Floats) -> Floats:
        """Return the concrete's tensile strength fctm. TS 500 Eq. 3.1."""
        return self.tension_per_root_mpa * np.sqrt(concrete_mpa)

    def frame_mpa(self, concrete_mpa: Floats, axial_mpa: Floats, ties_mpa: Floats) -> Floats:
        """Return a beam's or a column's strength, with compression positive. TS 500, 8.1."""
        axial = (1 + np.where(axial_mpa < 0, *self.axial_factors) * axial_mpa).clip(min=0)
        cracking_mpa = self.cracking_share * self.tension_mpa(concrete_mpa) * axial
        return self._capped(self.concrete_share * cracking_mpa + ties_mpa, concrete_mpa)

    def wall_mpa(self, concrete_mpa: Floats, ties_mpa: Floats) -> Floats:
        """Return a wall's strength over its section. TBDY 2018 Eq. 7.17."""
        return self._capped(self.cracking_share * self.tension_mpa(concrete_mpa) + ties_mpa, concrete_mpa)

    def joint_mpa(self, concrete_mpa: Floats, is_confined: np.ndarray) -> Floats:
        """Return a joint's strength over bj h. TBDY 2018 Eqs. 7.12 and 7.13."""
        return np.asarray(np.where(is_confined, *self.joint_per_root_mpa[::-1]) * np.sqrt(concrete_mpa))

    def _capped(self, stress_mpa: Floats, concrete_mpa: Floats) -> Floats:
        crushing_mpa = np.minimum(
            self.max_per_root_mpa * np.sqrt(concrete_mpa), self.max_share_of_strength * concrete_mpa
        )
        return np.asarray(np.minimum(stress_mpa, crushing_mpa))
