"""These are TBDY 2018's equations for a hinge's stiffness, confinement and deformation limits."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, Share
from quakesift_schemas.documents import Strict


def confinement_efficiency(core_m: tuple[float, float], gaps_m: Sequence[float], spacing_m: float) -> float:
    """Return alpha_se, from the core's sides and the gaps between the bars that ties hold. Eq. 5.4d."""
    in_plan = 1 - sum(gap**2 for gap in gaps_m) / (6 * core_m[0] * core_m[1])
    return math.prod(max(each, 0) for each in (in_plan, *(1 - spacing_m / (2 * side) for side in core_m)))


def yield_rotation(
    curvature: Floats,
    span_m: Floats,
    depth_m: Floats,
    bar_m: Floats,
    steel_mpa: Floats,
    concrete_mpa: Floats,
    eta: Floats,
) -> Floats:
    """Return the rotation at yield, by flexure, shear and slip. Eq. 5.3; eta is 1, or 0.5 for a wall."""
    slip = curvature * bar_m * steel_mpa / (8 * np.sqrt(concrete_mpa))
    return np.asarray(curvature * span_m / 3 + 0.0015 * eta * (1 + 1.5 * depth_m / span_m) + slip)


def effective_rigidity_knm2(moment_knm: Floats, span_m: Floats, rotation: Floats) -> Floats:
    """Return (EI)e, from the moment and the rotation at yield. Eq. 5.2."""
    return np.asarray(moment_knm * span_m / (3 * rotation))


class Limits(Strict):
    concrete_strains: PositiveRange
    confinement_factor: PositiveFloat
    round_confinement_factor: PositiveFloat
    steel_strain_share: Share
    controlled_damage_share: Share
    hinge_length_share: Share
    unhooked_tie_share: Share
    plain_bar_demand_factor: PositiveFloat
    shear_stress_ratios: PositiveRange
    shear_stress_factors: tuple[Share, Share]
    usual_bar_diameter_m: PositiveFloat

    def concrete_strain(self, confinement_index: float, *, is_round: bool = False) -> float:
        """Return the core's strain at collapse prevention, from the index omega. Eqs. 5.4a and 5.4b."""
        factor = self.round_confinement_factor if is_round else self.confinement_factor
        return min(self.concrete_strains[0] + factor * math.sqrt(confinement_index), self.concrete_strains[1])

    def plastic_rotation(
        self, at_yield: Floats, ultimate: Floats, depth_m: Floats, span_m: Floats, bar_m: Floats
    ) -> Floats:
        """Return the plastic rotation at collapse prevention, from the two curvatures. Eq. 5.6."""
        hinge_m = self.hinge_length_share * depth_m
        flexure = (
            (ultimate - at_yield).clip(min=0) * hinge_m * (1 - 0.5 * hinge_m / np.maximum(span_m, hinge_m))
        )
        return np.asarray(2 / 3 * (flexure + 4.5 * ultimate * bar_m))

    def shear_factor(self, stress_ratio: Floats) -> Floats:
        """Return the factor on the limits, from Ve/(bw d fctm). TBDY 2018, 15.7.1."""
        return np.asarray(np.interp(stress_ratio, self.shear_stress_ratios, self.shear_stress_factors))
