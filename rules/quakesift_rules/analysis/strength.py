"""These rules give the shear strength of members, joints and infills. Stresses are in MPa."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, rising
from quakesift_schemas.constants import KPA_PER_MPA
from quakesift_schemas.documents import Strict

Three = tuple[PositiveFloat, PositiveFloat, PositiveFloat]
FAILURE_MODES = ("flexure", "flexure-shear", "shear")
RisingThree = Annotated[Three, AfterValidator(rising)]


class StressBlock(Strict):
    crushing_strain: PositiveFloat
    stress_share: Share
    depth_shares: PositiveRange
    depth_share_falls_over_mpa: PositiveRange
    steel_modulus_mpa: PositiveFloat
    wall_end_share: Share

    def depth_share(self, concrete_mpa: float) -> float:
        return float(np.interp(concrete_mpa, self.depth_share_falls_over_mpa, self.depth_shares[::-1]))

    def balanced_steel_ratio(self, concrete_mpa: float, steel_mpa: float) -> float:
        neutral_share = self.crushing_strain / (self.crushing_strain + steel_mpa / self.steel_modulus_mpa)
        return self.stress_share * self.depth_share(concrete_mpa) * neutral_share * concrete_mpa / steel_mpa


class Shear(Strict):
    column_tension_per_root_mpa: PositiveFloat
    column_area_share: Share
    shear_span_ratios: PositiveRange
    ductilities: PositiveRange
    ductility_factors: tuple[Share, Share]
    concrete_per_root_mpa: PositiveFloat
    max_per_root_mpa: PositiveFloat
    torsion_per_root_mpa: PositiveFloat
    flexural_overstrength: Annotated[float, Field(ge=1)] = 1
    """Hardening and confinement raise a yielded column's moment, and so its shear, by this factor."""

    def fails_after_yield(self, shear_ratio: Floats) -> np.ndarray:
        """Return whether a column's probable shear passes what is left of its strength at high ductility.

        Rule sets that give no overstrength leave this to the check of shear against ductility.
        """
        probable = self.flexural_overstrength * shear_ratio
        return np.asarray((probable > self.ductility_factors[1]) & (self.flexural_overstrength > 1))

    def failure_modes(self, shear_ratio: Floats) -> np.ndarray:
        """Return indices of `FAILURE_MODES`, from the shear at flexural strength over the shear strength."""
        probable = self.flexural_overstrength * shear_ratio
        return np.asarray((probable > self.ductility_factors[1]).astype(int) + (shear_ratio > 1))

    def cracking_torque_knm(self, concrete_mpa: Floats, sizes_m: Floats) -> Floats:
        stress_kpa = KPA_PER_MPA * self.torsion_per_root_mpa * np.sqrt(concrete_mpa)
        torque: Floats = stress_kpa * sizes_m.prod(axis=1) ** 2 / (2 * sizes_m.sum(axis=1))
        return torque

    def column_concrete_mpa(self, concrete_mpa: Floats, axial_mpa: Floats, span_ratio: Floats) -> Floats:
        """Return the concrete's shear strength over Ag, for `span_ratio` M/(V d). ASCE 41-17 Eq. 10-3."""
        tension = self.column_tension_per_root_mpa * np.sqrt(concrete_mpa)
        cracking = tension * np.sqrt(1 + axial_mpa.clip(min=0) / tension)
        stress: Floats = self.column_area_share * cracking / span_ratio.clip(*self.shear_span_ratios)
        return stress

    def ductility_factor(self, ductility: Floats) -> Floats:
        """Return k, by which ductility lowers a column's shear strength. ASCE 41-17 Eq. 10-3."""
        return np.interp(ductility, self.ductilities, self.ductility_factors)

    def margin_factor(self, ductility: Floats) -> Floats:
        """Return the factor on a column's shear strength over its demand, as it hardens and k falls."""
        hardening = np.interp(ductility, [1, self.ductilities[0]], [1, self.flexural_overstrength])
        return self.ductility_factor(ductility) / hardening

    def web_mpa(self, concrete_mpa: Floats, ties_mpa: Floats) -> Floats:
        """Return the ACI 318 shear strength of a beam over b d, or of a wall over its section."""
        root = np.sqrt(concrete_mpa)
        return (self.concrete_per_root_mpa * root + ties_mpa).clip(max=self.max_per_root_mpa * root)


class Joints(Strict):
    root_psi_to_mpa: PositiveFloat
    conforming: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]
    nonconforming: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]
    plain_bar_tension_per_root_mpa: PositiveFloat | None = None

    def plain_bar_stress_mpa(self, concrete_mpa: float, axial_mpa: float) -> float:
        """Return the shear stress that cracks an exterior joint with no hoops, by Mohr's circle.

        Hooked plain bars push the back of such a joint out once it cracks, so it gains nothing afterwards.
        """
        if self.plain_bar_tension_per_root_mpa is None:
            return math.inf
        tension = self.plain_bar_tension_per_root_mpa * math.sqrt(concrete_mpa)
        return tension * math.sqrt(1 + max(axial_mpa, 0) / tension)

    def stress_mpa(
        self, concrete_mpa: float, *, has_hoops: bool, is_interior: bool, is_confined: bool, is_top: bool
    ) -> float:
        """Return the strength by ASCE 41-17 Table 10-12. A confined joint has two transverse beams."""
        column = (0 if is_interior else 2) + (not is_confined) if is_interior or not is_top else 4
        gamma = (self.conforming if has_hoops else self.nonconforming)[column]
        return gamma * self.root_psi_to_mpa * math.sqrt(concrete_mpa)


class Infills(Strict):
    masonry_mpa: RisingThree | None = None
    shear_mpa: Three | None = None
    shear_per_root_mpa: PositiveFloat | None = None
    """The default shear strength is this times the root of the masonry's strength, or else is tabled."""
    length_over_height: RisingThree
    frame_strength_ratios: PositiveRange
    failure_drifts: tuple[Three, Three, Three]
    life_safety_drifts: tuple[Three, Three, Three]
    crushing_factor: PositiveFloat = 1
    """A strut crushes at this many times the masonry's strength over its elastic width."""
    column_thrust_share: Share = 0
    """This share of a strut's horizontal force passes through the end of the column that it bears on."""

    @model_validator(mode="after")
    def _limit_comes_before_failure(self) -> Self:
        if (np.array(self.life_safety_drifts) > self.failure_drifts).any():
            raise ValueError("a life_safety_drift is above its failure_drift")
        if bool(self.masonry_mpa and self.shear_mpa) == bool(self.shear_per_root_mpa):
            raise ValueError("give either masonry_mpa and shear_mpa, or shear_per_root_mpa")
        return self

    def default_shear_mpa(self, masonry_mpa: float) -> float:
        if self.masonry_mpa and self.shear_mpa:
            return float(np.interp(masonry_mpa, self.masonry_mpa, self.shear_mpa))
        return (self.shear_per_root_mpa or 0) * math.sqrt(masonry_mpa)

    def drifts(self, frame_over_infill: Floats, length_over_height: Floats) -> tuple[Floats, Floats]:
        """Return an infill's drift ratios at strength loss and at the life-safety limit. FEMA 356."""
        row = np.searchsorted(self.frame_strength_ratios, frame_over_infill, side="right")
        failure, limit = (
            np.choose(row, [np.interp(length_over_height, self.length_over_height, ends) for ends in table])
            for table in (self.failure_drifts, self.life_safety_drifts)
        )
        return failure, limit


class StrengthRules(RuleSet):
    plain_bars_below_mpa: PositiveFloat | None = None
    """Where a file does not say, bars with a lower yield stress are taken to be plain."""
    flexure: StressBlock
    shear: Shear
    joints: Joints
    infills: Infills
