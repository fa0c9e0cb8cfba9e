"""These are a concrete code's equations for beams, columns and joints, in kN, m and MPa."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, covering
from quakesift_schemas.building_file import Materials
from quakesift_schemas.constants import KPA_PER_MPA
from quakesift_schemas.documents import Strict

Topic = Literal[
    "combinations",
    "beam_steel",
    "beam_shear",
    "beam_ties",
    "axial",
    "column_steel",
    "strong_column",
    "column_shear",
    "column_ties",
    "joint",
]


class Combination(Strict):
    dead: PositiveFloat
    live: NonNegativeFloat
    has_earthquake: bool = False
    vertical: float = 0
    """This multiplies SDS times the dead load, for the vertical earthquake. TBDY 2018 Eq. 4.10."""


class Factors(Strict):
    concrete: PositiveFloat
    steel: PositiveFloat
    flexure: Share
    column: Share
    shear: Share
    joint: Share
    overstrength: PositiveFloat


class Beams(Strict):
    lever_share: Share
    limit_steel_index: Share
    min_steel_per_root_mpa: PositiveFloat
    min_steel_mpa: NonNegativeFloat
    max_steel_ratio: Share
    bottom_share_of_top: Share
    max_tie_spacing_m: PositiveFloat
    tie_spacing_in_bars: PositiveFloat


class Columns(Strict):
    max_axial_share: Share
    min_eccentricity: tuple[NonNegativeFloat, NonNegativeFloat]
    steel_ratios: PositiveRange
    over_beams: PositiveFloat
    confinement: tuple[Share, Share]
    tie_spacing_share: Share
    tie_spacing_in_bars: PositiveFloat
    max_tie_spacing_m: PositiveFloat


class Shear(Strict):
    cracking_per_root_mpa: PositiveFloat
    concrete_share: Share
    min_ties_per_root_mpa: PositiveFloat
    max_per_root_mpa: PositiveFloat
    max_share: Share
    joint_per_root_mpa: PositiveRange
    joint_overstrength: PositiveFloat


class ConcreteCode(RuleSet):
    bar_m: PositiveFloat
    cover_m: PositiveFloat
    combinations: tuple[Combination, ...]
    factors: Factors
    beams: Beams
    columns: Columns
    shear: Shear
    clauses: Annotated[dict[str, str], covering(Topic)]


@dataclass(frozen=True)
class Concrete:
    code: ConcreteCode
    materials: Materials

    @property
    def fcd_mpa(self) -> float:
        return self.materials.concrete_mpa / self.code.factors.concrete

    @property
    def fyd_mpa(self) -> float:
        return self.materials.steel_mpa / self.code.factors.steel

    @property
    def tie_mpa(self) -> float:
        return self.materials.tie_steel_mpa or self.materials.steel_mpa

    @property
    def root_mpa(self) -> float:
        return math.sqrt(self.materials.concrete_mpa)

    def beam_steel_m2(
        self, moment_knm: float, width_m: float, depth_m: float, cover_m: float
    ) -> tuple[float, float]:
        """Return the tension and compression steel for the moment. `depth_m` is the effective depth."""
        beams, moment_knm = self.code.beams, moment_knm / self.code.factors.flexure
        lever_m, yield_kpa = beams.lever_share * depth_m, KPA_PER_MPA * self.fyd_mpa
        limit_knm = beams.limit_steel_index * KPA_PER_MPA * self.fcd_mpa * width_m * depth_m * lever_m
        pressed_m2 = max(moment_knm - limit_knm, 0) / (yield_kpa * (depth_m - cover_m))
        return min(moment_knm, limit_knm) / (yield_kpa * lever_m) + pressed_m2, pressed_m2

    @property
    def min_beam_steel_ratio(self) -> float:
        beams = self.code.beams
        return max(beams.min_steel_per_root_mpa * self.root_mpa, beams.min_steel_mpa) / self.fyd_mpa

    def cracking_shear_kn(self, web_m2: float) -> float:
        """Return the shear at diagonal cracking, with no help from axial compression."""
        return KPA_PER_MPA * self.code.shear.cracking_per_root_mpa * self.root_mpa * web_m2

    def max_shear_kn(self, web_m2: float) -> float:
        shear = self.code.shear
        stress_mpa = min(shear.max_per_root_mpa * self.root_mpa, shear.max_share * self.fcd_mpa)
        return KPA_PER_MPA * self.code.factors.shear * stress_mpa * web_m2

    def tie_ratio(self, shear_kn: float, web_m2: float, *, with_concrete: bool) -> float:
        """Return the tie ratio Asw/(b s) that the shear requires, or the code's minimum if larger."""
        code = self.code
        concrete_kn = with_concrete * code.shear.concrete_share * self.cracking_shear_kn(web_m2)
        ties_mpa = (shear_kn / code.factors.shear - concrete_kn) / web_m2 / KPA_PER_MPA
        return (
            max(ties_mpa, code.shear.min_ties_per_root_mpa * self.root_mpa)
            * code.factors.steel
            / self.tie_mpa
        )

    def confining_ratio(self, sizes_m: tuple[float, float], cover_m: float) -> float:
        """Return the confinement ratio Ash/(s b) that the code requires, over the whole width."""
        cores_m = [size - 2 * cover_m + self.code.bar_m for size in sizes_m]
        by_shell, least = self.code.columns.confinement
        share = max(by_shell * (math.prod(sizes_m) / math.prod(cores_m) - 1), least)
        return share * self.materials.concrete_mpa / self.tie_mpa * max(cores_m) / max(sizes_m)


def hinge_shear_kn(end_moments_knm: Floats, clear_m: Floats) -> Floats:
    """Return the shear when both ends yield. The last index of the moments is the member's end."""
    return np.asarray(end_moments_knm.sum(axis=-1) / clear_m)


def sway_index(drift_m: float, axial_kn: float, height_m: float, shear_kn: float) -> float:
    """Return a storey's sway index, from the axial load of all its columns. TS 500."""
    return 1.5 * drift_m * axial_kn / height_m / shear_kn
