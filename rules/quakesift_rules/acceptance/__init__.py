"""An acceptance rule set holds the hinge backbones and acceptance limits of one edition of a standard."""

from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.acceptance.columns import ByCondition, ByConformance, ByEquation
from quakesift_rules.acceptance.demands import Demands, Ties
from quakesift_rules.acceptance.tables import HingeTable, either
from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import RuleSet, rising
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


class Acceptance(RuleSet):
    stiffness: str
    """This names the stiffness rule set of the same edition."""
    target_method: TargetMethod
    strength_falls_over_rad: PositiveFloat
    joint_failure_level: Level
    lap_factor: PositiveFloat
    lap_exponent: PositiveFloat
    tie_effectiveness: Annotated[tuple[tuple[PositiveFloat, NonNegativeFloat], ...], AfterValidator(rising)]
    """Each pair is a tie spacing over effective depth, and the effective share of a column's ties there."""
    ties: Ties
    beams: Beams
    columns: Annotated[ByEquation | ByCondition | ByConformance, Field(discriminator="form")]
    walls: Walls

    def lapped_stress_share(self, lap_ratio: float) -> float:
        """Return the share of the yield stress that a lap splice develops. ASCE 41 Eq. 10-1."""
        return min(1.0, float(self.lap_factor * lap_ratio**self.lap_exponent))

    def effective_ties(self, spacing_ratio: Floats) -> Floats:
        spacings, shares = np.transpose(self.tie_effectiveness)
        return np.asarray(np.interp(spacing_ratio, spacings, shares))

    def figures(self, kind: str, demands: Demands) -> tuple[Floats, Floats]:
        """Return each member's hinge parameters (a, b, c, IO, LS, CP) for flexure and for shear."""
        if kind == "column":
            return self.columns.flexure(demands, self.ties), self.columns.shear(demands)
        inputs, beams, walls = demands.table_inputs, self.beams, self.walls
        if kind == "beam":
            flexure = beams.conforming.at(**inputs), beams.nonconforming.at(**inputs)
            shear = beams.shear_close_ties.at(**inputs), beams.shear_wide_ties.at(**inputs)
            return either(self.ties.conform(demands), *flexure), either(self.ties.are_close(demands), *shear)
        shear = walls.shear_light_axial.at(**inputs), walls.shear_heavy_axial.at(**inputs)
        table = walls.confined if demands.has_confined_wall_ends else walls.unconfined
        return table.at(**inputs), either(demands.axial_ratio <= walls.light_axial_ratio, *shear)
