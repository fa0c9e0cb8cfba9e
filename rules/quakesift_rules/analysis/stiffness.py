"""These rules give the effective stiffness of cracked members and the equivalent strut of an infill."""

import math

import numpy as np
from pydantic import PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, RuleSet
from quakesift_schemas.building_file import Materials
from quakesift_schemas.constants import KPA_PER_MPA


class StiffnessRules(RuleSet):
    modulus_per_root_mpa: PositiveFloat
    shear_modulus_share: PositiveFloat
    beam_factor: PositiveFloat
    wall_factor: PositiveFloat
    torsion_factor: PositiveFloat
    column_axial_ratios: PositiveRange
    column_factors: PositiveRange
    masonry_modulus_ratio: PositiveFloat
    strut_coefficient: PositiveFloat
    strut_exponent: float

    def concrete_modulus_mpa(self, concrete_mpa: float) -> float:
        return self.modulus_per_root_mpa * math.sqrt(concrete_mpa)

    def modulus_kpa(self, materials: Materials) -> float:
        return KPA_PER_MPA * (
            materials.elastic_modulus_mpa or self.concrete_modulus_mpa(materials.concrete_mpa)
        )

    def column_factor(self, axial_ratios: Floats) -> Floats:
        """Return the share of EcIg at each gravity load over Ag f'c. ASCE 41 Table 10-5."""
        return np.interp(axial_ratios, self.column_axial_ratios, self.column_factors)

    def strut_width_m(
        self, panel_m: tuple[float, float], storey_m: float, masonry_kn_m: float, column_knm2: float
    ) -> float:
        """Return FEMA 356's strut width from the panel's clear length and height, Em t and column EI."""
        length, height = panel_m
        slope = math.atan2(height, length)
        relative_stiffness = (masonry_kn_m * math.sin(2 * slope) / (4 * column_knm2 * height)) ** 0.25
        share = self.strut_coefficient * math.pow(relative_stiffness * storey_m, self.strut_exponent)
        return share * math.hypot(length, height)
