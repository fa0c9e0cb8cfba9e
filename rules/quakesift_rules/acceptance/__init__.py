"""An acceptance rule set holds the hinge backbones and acceptance limits of one edition of a standard."""

from dataclasses import replace
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.acceptance.columns import ByCondition, ByConformance, ByEquation
from quakesift_rules.acceptance.demands import Demands, Ties
from quakesift_rules.acceptance.tables import CP, IO, HingeTable, either
from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import RuleSet, Share, rising
from quakesift_rules.target.rules import TargetMethod
from quakesift_schemas.documents import Strict

Level = Literal["IO", "LS", "CP", "beyond_CP"]
LEVELS: tuple[Level, ...] = get_args(Level)
"""The performance levels run from best to worst."""
VERDICTS = {
    "IO": "meets immediate occupancy",
    "LS": "meets life safety",
    "CP": "fails life safety but meets collapse prevention",
    "beyond_CP": "fails collapse prevention",
}
ASSUMED_VERDICTS = {
    "IO": "shows little damage",
    "LS": "is damaged short of the life-safety limits",
    "CP": "fails life safety",
    "beyond_CP": "fails collapse prevention",
}
"""An assumed model is not the building, so it is never said to meet a level."""


class Beams(Strict):
    conforming: HingeTable
    nonconforming: HingeTable
    shear_close_ties: HingeTable
    shear_wide_ties: HingeTable


class Walls(Strict):
    confined: HingeTable
    unconfined: HingeTable
    light_axial_ratio: PositiveFloat
    shear_light_axial: HingeTable
    shear_heavy_axial: HingeTable
    max_crushing_share: PositiveFloat | None = None
    """A wall that carries more than this share of P0 has no ductility."""
    overloaded_level: Level = "CP"
    """A building with such a wall has this level at best."""
    max_axial_ratio_in_shear: PositiveFloat | None = None
    """Past this share of Ag f'c, a wall's shear is force-controlled."""

    def is_overloaded(self, crushing_share: Floats | float) -> np.ndarray:
        return np.asarray(crushing_share > (self.max_crushing_share or np.inf))

    def figures(self, demands: Demands) -> tuple[Floats, Floats]:
        """Return the hinge parameters for flexure and for shear. ASCE 41-17 Tables 10-19 and 10-20."""
        inputs, n = demands.table_inputs, demands.axial_ratio
        flexure = (self.confined if demands.has_confined_wall_ends else self.unconfined).at(**inputs)
        light, heavy = self.shear_light_axial.at(**inputs), self.shear_heavy_axial.at(**inputs)
        is_ductile = ~self.is_overloaded(demands.crushing_share + 0 * n)
        may_slip = is_ductile & (n <= (self.max_axial_ratio_in_shear or np.inf))
        shear = either(n <= self.light_axial_ratio, light, heavy)
        return flexure * is_ductile[:, None], shear * may_slip[:, None]


class JointHinges(Strict):
    interior_conforming: HingeTable
    interior_nonconforming: HingeTable
    other_conforming: HingeTable
    other_nonconforming: HingeTable

    def figures(
        self, is_interior: np.ndarray, axial_ratio: Floats, shear_ratio: Floats, *, has_hoops: bool
    ) -> Floats:
        """Return each joint's a, b, c, IO, LS and CP, from ASCE 41's table for beam-column joints."""
        tables = (
            (self.interior_conforming, self.other_conforming)
            if has_hoops
            else (self.interior_nonconforming, self.other_nonconforming)
        )
        return either(is_interior, *(t.at(axial_ratio=axial_ratio, shear_ratio=shear_ratio) for t in tables))


class Acceptance(RuleSet):
    stiffness: str
    """This names the stiffness rule set of the same edition."""
    target_method: TargetMethod
    strength_falls_over_rad: PositiveFloat
    joint_failure_level: Level
    """This is the best level once a joint that has no hinge passes its shear strength."""
    lap_factor: PositiveFloat
    lap_exponent: PositiveFloat
    tie_effectiveness: Annotated[tuple[tuple[PositiveFloat, NonNegativeFloat], ...], AfterValidator(rising)]
    """Each pair is a tie spacing over effective depth, and the effective share of a column's ties there."""
    ties: Ties
    beams: Beams
    columns: Annotated[ByEquation | ByCondition | ByConformance, Field(discriminator="form")]
    walls: Walls
    joints: JointHinges | None = None
    """Without these tables, joints stay rigid."""
    unhooked_tie_share: Share = 1
    """This share of the ties confines the concrete if they have no seismic hooks. TBDY 2018, 15.7.1."""
    plain_bar_demand_factor: Annotated[float, Field(ge=1)] = 1
    """Plain bars divide the limits on plastic rotation by this. TBDY 2018, 15.7.1."""

    def lapped_stress_share(self, lap_ratio: float) -> float:
        """Return the share of the yield stress that a lap splice develops. ASCE 41 Eq. 10-1."""
        return min(1.0, float(self.lap_factor * lap_ratio**self.lap_exponent))

    def effective_ties(self, spacing_ratio: Floats) -> Floats:
        spacings, shares = np.transpose(self.tie_effectiveness)
        return np.asarray(np.interp(spacing_ratio, spacings, shares))

    def figures(self, kind: str, demands: Demands) -> tuple[Floats, Floats]:
        """Return each member's hinge parameters (a, b, c, IO, LS, CP) for flexure and for shear."""
        if not demands.has_seismic_hooks:
            demands = replace(demands, confining_share=self.unhooked_tie_share)
        if kind == "column":
            flexure, shear = self.columns.flexure(demands, self.ties), self.columns.shear(demands)
        else:
            flexure, shear = self._beam_figures(demands) if kind == "beam" else self.walls.figures(demands)
        if demands.has_plain_bars:
            flexure[:, IO : CP + 1] /= self.plain_bar_demand_factor
        return flexure, shear

    def _beam_figures(self, demands: Demands) -> tuple[Floats, Floats]:
        inputs, beams = demands.table_inputs, self.beams
        flexure = beams.conforming.at(**inputs), beams.nonconforming.at(**inputs)
        shear = beams.shear_close_ties.at(**inputs), beams.shear_wide_ties.at(**inputs)
        return either(self.ties.conform(demands), *flexure), either(self.ties.are_close(demands), *shear)
