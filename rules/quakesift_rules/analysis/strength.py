"""These rules give the shear strength of members, joints and infills. Stresses are in MPa."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, PositiveFloat, model_validator

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, rising
from quakesift_schemas.constants import KPA_PER_MPA
from quakesift_schemas.documents import Strict

Three = tuple[PositiveFloat, PositiveFloat, PositiveFloat]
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

    def cracking_torque_knm(self, concrete_mpa: float, sizes_m: Floats) -> Floats:
        stress_kpa = KPA_PER_MPA * self.torsion_per_root_mpa * math.sqrt(concrete_mpa)
        torque: Floats = stress_kpa * sizes_m.prod(axis=1) ** 2 / (2 * sizes_m.sum(axis=1))
        return torque

    def column_concrete_mpa(self, concrete_mpa: float, axial_mpa: Floats, span_ratio: Floats) -> Floats:
        """Return the concrete's shear strength over Ag, for `span_ratio` M/(V d). ASCE 41-17 Eq. 10-3."""
        tension = self.column_tension_per_root_mpa * math.sqrt(concrete_mpa)
        cracking = tension * np.sqrt(1 + axial_mpa.clip(min=0) / tension)
        stress: Floats = self.column_area_share * cracking / span_ratio.clip(*self.shear_span_ratios)
        return stress

    def ductility_factor(self, ductility: Floats) -> Floats:
        """Return k, by which ductility lowers a column's shear strength. ASCE 41-17 Eq. 10-3."""
        return np.interp(ductility, self.ductilities, self.ductility_factors)

    def web_mpa(self, concrete_mpa: float, ties_mpa: Floats) -> Floats:
        """Return the ACI 318 shear strength of a beam over b d, or of a wall over its section."""
        root = math.sqrt(concrete_mpa)
        return (self.concrete_per_root_mpa * root + ties_mpa).clip(max=self.max_per_root_mpa * root)


class Joints(Strict):
    root_psi_to_mpa: PositiveFloat
    conforming: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]
    nonconforming: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]

    def stress_mpa(
        self, concrete_mpa: float, *, has_hoops: bool, is_interior: bool, is_confined: bool, is_top: bool
    ) -> float:
        """Return the strength by ASCE 41-17 Table 10-12. A confined joint has two transverse beams."""
        column = (0 if is_interior else 2) + (not is_confined) if is_interior or not is_top else 4
        gamma = (self.conforming if has_hoops else self.nonconforming)[column]
        return gamma * self.root_psi_to_mpa * math.sqrt(concrete_mpa)


class Infills(Strict):
    masonry_mpa: RisingThree
    shear_mpa: Three
    length_over_height: RisingThree
    frame_strength_ratios: PositiveRange
    failure_drifts: tuple[Three, Three, Three]
    life_safety_drifts: tuple[Three, Three, Three]

    @model_validator(mode="after")
    def _limit_comes_before_failure(self) -> Self:
        if (np.array(self.life_safety_drifts) > self.failure_drifts).any():
            raise ValueError("a life_safety_drift is above its failure_drift")
        return self

    def default_shear_mpa(self, masonry_mpa: float) -> float:
        return float(np.interp(masonry_mpa, self.masonry_mpa, self.shear_mpa))

    def drifts(self, frame_over_infill: Floats, length_over_height: Floats) -> tuple[Floats, Floats]:
        """Return an infill's drift ratios at strength loss and at the life-safety limit. FEMA 356."""
        row = np.searchsorted(self.frame_strength_ratios, frame_over_infill, side="right")
        failure, limit = (
            np.choose(row, [np.interp(length_over_height, self.length_over_height, ends) for ends in table])
            for table in (self.failure_drifts, self.life_safety_drifts)
        )
        return failure, limit


class StrengthRules(RuleSet):
    flexure: StressBlock
    shear: Shear
    joints: Joints
    infills: Infills
