"""These classes hold the results of an assessment by TBDY 2018. Field names are JSON keys."""

from dataclasses import dataclass, field

from quakesift_engine.assumptions import Assumption
from quakesift_engine.pushover.options import Direction
from quakesift_rules.tbdy.storeys import StoreyDamage, TbdyLevel
from quakesift_rules.tbdy.target import Target


@dataclass(frozen=True)
class StoreyResult:
    storey: int
    level: TbdyLevel
    reason: str | None
    """This says why the storey misses the level above its own."""
    level_if_brittle_strengthened: TbdyLevel
    drift_ratio: float
    torsion_ratio: float
    damage: StoreyDamage


@dataclass(frozen=True)
class MemberResult:
    name: str
    storey: int
    zone: str
    rotation_over_limit: float
    """This is the plastic rotation over the limit for collapse prevention."""
    shear_over_strength: float
    joint_shear_over_strength: float | None


@dataclass(frozen=True)
class TbdyPush:
    direction: Direction
    stop_reason: str
    mass_ratio: float
    torsion_ratio: float
    level: TbdyLevel | None = None
    level_if_brittle_strengthened: TbdyLevel | None = None
    target: Target | None = None
    peak_base_shear_kn: float | None = None
    collapses_before_target: bool | None = None
    storeys: list[StoreyResult] = field(default_factory=list)
    members: list[MemberResult] = field(default_factory=list)
    """These are the members that are brittle or have yielded, worst first."""


@dataclass(frozen=True)
class TbdyResult:
    level: TbdyLevel | None
    """This is None if the code does not allow a single-mode pushover, or if a push gave no result."""
    indicative_level: TbdyLevel | None
    """This is the worst level of the pushes, whether or not the code allows the method."""
    level_if_brittle_strengthened: TbdyLevel | None
    barred_by: list[str]
    design_class: str
    required: str
    meets_requirement: bool | None
    knowledge: str
    capacity_factor: float
    concrete_mpa: float
    both_ends_limit: str
    pushes: list[TbdyPush]
    assumptions: list[Assumption]
    notes: list[str]

    @property
    def governing(self) -> TbdyPush:
        return next((push for push in self.pushes if push.level == self.indicative_level), self.pushes[0])
