"""These classes hold the results of one push. Field names are JSON keys."""

from dataclasses import dataclass, field
from typing import Any

from quakesift_engine.pushover.options import Direction, Pattern
from quakesift_rules.acceptance import Level
from quakesift_rules.risk.oscillator import OscillatorCurve
from quakesift_rules.target.rules import TargetMethod


@dataclass(frozen=True)
class Hinge:
    member: int
    """This is the member's index in the frame. For a joint, it is that of the column under it."""
    name: str
    storey: int
    place: str
    state: str


@dataclass(frozen=True)
class ShearCheck:
    least_capacity_over_demand: float
    where: str
    failures: int
    checked: int


@dataclass(frozen=True)
class Mechanism:
    kind: str
    """The kind is none, beam, joint, mixed, storey or shear."""
    storey: int | None = None


@dataclass(frozen=True)
class PushResult:
    """The fields from `storey_drifts` on describe the building at `assessed_at_m`."""

    direction: Direction
    pattern: Pattern
    stop_reason: str
    target_method: TargetMethod
    performance_level: Level | None = None
    governed_by: list[str] = field(default_factory=list)
    """These kinds of member set the performance level."""
    ems98_grade: int | None = None
    peak_base_shear_kn: float | None = None
    target_displacement_m: float | None = None
    collapses_before_target: bool | None = None
    capacity_over_target: float | None = None
    """This is the displacement up to which it keeps CP, or else the curve's end, over the target."""
    targets_m: dict[str, float | None] = field(default_factory=dict)
    coefficients: dict[str, Any] = field(default_factory=dict)
    period_s: float | None = None
    eta: float | None = None
    higher_mode_ratio: float | None = None
    doubts: list[str] = field(default_factory=list)
    """These are the reasons why the standard would not accept a pushover alone."""
    notes: list[str] = field(default_factory=list)
    curve: dict[str, list[float]] = field(default_factory=dict)
    oscillator: OscillatorCurve | None = None
    """This is None if the model fails under gravity or the solver fails."""
    hinge_counts: dict[str, dict[str, list[int]]] = field(default_factory=dict)
    level_displacements_m: dict[str, float | None] = field(default_factory=dict)
    mechanism: Mechanism | None = None
    column_failure_modes: dict[str, int] = field(default_factory=dict)
    """This counts the columns that have yielded by the end of the push, by how they fail."""
    assessed_at_m: float | None = None
    """This is the target displacement, or the curve's end if that comes first."""
    storey_drifts: list[float] = field(default_factory=list)
    largest_storey_drifts: list[float] = field(default_factory=list)
    member_shares: dict[str, dict[str, float]] = field(default_factory=dict)
    shear: dict[str, ShearCheck] = field(default_factory=dict)
    hinges: list[Hinge] = field(default_factory=list)
