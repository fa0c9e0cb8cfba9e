"""This module extracts the results of a finished time history. Field names are JSON keys."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.history.energy import Energy, energy_balance
from quakesift_engine.history.hinges import Hinges, Rotation
from quakesift_engine.history.shaking import COLLAPSES, Shaking
from quakesift_engine.kernels.members import STRUT
from quakesift_engine.pushover.wording import overloaded_walls_doubt
from quakesift_rules.acceptance import LEVELS, Level
from quakesift_schemas.constants import GRAVITY_M_S2

ByAxis = dict[str, list[float]]
"""This maps x and y to a value for each storey, from the ground up."""
MAX_ENERGY_ERROR = 0.01
FEWEST_STEPS_IN_A_PERIOD = 50


@dataclass(frozen=True)
class HistoryResult:
    """A failed history has only the first four fields. After a collapse, the peaks are those up to it."""

    stop_reason: str
    stopped_at_s: float
    step_s: float
    period_s: float
    collapsed: bool | None = None
    performance_level: Level | None = None
    peak_drift_ratio: float | None = None
    """This is the largest drift ratio of any storey, at any side of the plan."""
    peak_drifts: ByAxis = field(default_factory=dict)
    largest_peak_drifts: ByAxis = field(default_factory=dict)
    residual_drifts: ByAxis | None = None
    peak_floor_accelerations_g: ByAxis = field(default_factory=dict)
    peak_roof_displacement_m: dict[str, float] = field(default_factory=dict)
    peak_base_shear_kn: dict[str, float] = field(default_factory=dict)
    columns: int | None = None
    columns_yielded: int | None = None
    columns_yielded_above_base: int | None = None
    supports_lost: int | None = None
    """This counts the columns and walls that are crushed or past the end of their backbone."""
    member_counts: dict[str, dict[str, int]] = field(default_factory=dict)
    shear_failures: dict[str, int] = field(default_factory=dict)
    hinges: list[Rotation] = field(default_factory=list)
    energy: Energy | None = None
    doubts: list[str] = field(default_factory=list)


def drifts(shaking: Shaking, axis: int) -> Floats:
    """Return the drift ratios at the centres of mass, by step and storey."""
    return shaking.model.frame.drifts(shaking.movements, axis)[0]


def read_history(shaking: Shaking) -> HistoryResult:
    times_s, frame = shaking.times_s, shaking.model.frame
    result = HistoryResult(shaking.stop_reason, float(times_s[-1]), shaking.step_s, shaking.periods_s[0])
    collapsed = shaking.stop_reason in COLLAPSES
    if not collapsed and shaking.stop_reason != "completed":
        return result
    axes = dict(zip("xy", range(1 if frame.is_plane else 2), strict=False))

    def peaks(history: Floats) -> list[float]:
        return list(np.abs(history).max(axis=0).tolist())

    def edge_drifts(axis: int) -> Floats:
        return np.asarray(np.abs(frame.drifts(shaking.movements, axis)[1]).max(axis=2))

    # A Hann-weighted mean over the last half of the free vibration removes the remaining oscillation.
    weights = np.hanning(int((times_s > (times_s[-1] + shaking.record_s) / 2).sum()) + 2)[1:-1]
    felt_g = np.diff(shaking.velocities, axis=0) / shaking.step_s + shaking.mean_ground_m_s2[:, None]
    largest = {name: peaks(edge_drifts(axis)) for name, axis in axes.items()}
    hinges, energy = Hinges(shaking), energy_balance(shaking)
    lost = int(shaking.limits.is_lost[: len(frame.members)][frame.is_vertical].sum())
    return replace(
        result,
        collapsed=collapsed,
        performance_level=LEVELS[-1] if collapsed else hinges.level,
        peak_drift_ratio=max(map(max, largest.values())),
        peak_drifts={name: peaks(drifts(shaking, axis)) for name, axis in axes.items()},
        largest_peak_drifts=largest,
        residual_drifts=None
        if collapsed
        else {
            name: np.average(drifts(shaking, axis)[-len(weights) :], 0, weights).tolist()
            for name, axis in axes.items()
        },
        peak_floor_accelerations_g={
            name: peaks(felt_g[..., axis] / GRAVITY_M_S2) for name, axis in axes.items()
        },
        peak_roof_displacement_m={
            name: peaks(shaking.movements[..., axis])[-1] for name, axis in axes.items()
        },
        peak_base_shear_kn={name: peaks(shaking.restoring.sum(axis=1))[axis] for name, axis in axes.items()},
        columns=int((frame.kinds == "column").sum()),
        columns_yielded=hinges.columns_yielded(),
        columns_yielded_above_base=hinges.columns_yielded(above_base=True),
        supports_lost=lost,
        member_counts=hinges.member_counts(),
        shear_failures=hinges.shear_failures(),
        hinges=hinges.rotations(),
        energy=energy,
        doubts=overloaded_walls_doubt(shaking.model, hinges.is_overloaded)
        + _doubts(shaking, energy, 0 if collapsed else lost),
    )


def _doubts(shaking: Shaking, energy: Energy, lost: int) -> list[str]:
    sampled_s = min(each.step_s for each in shaking.loading.motion.components)
    longest_s = min(sampled_s, min(shaking.periods_s) / FEWEST_STEPS_IN_A_PERIOD)
    bends = shaking.stepper.members.behaviour != STRUT
    doubts = {
        f"Part of it may fall. Columns and walls that could no longer carry their load: {lost}.": lost > 0,
        "Hinges have lost strength. From then on a small change can move the peaks by a tenth or more.": bool(
            shaking.stop_reason == "completed" and (shaking.stepper.state.retained[bends] < 1).any()
        ),
        f"The energy balance is out by {energy.error_share:.1%}. Try a shorter step.": (
            not energy.error_share <= MAX_ENERGY_ERROR
        ),
        f"The step is too long for this record and building: use at most {longest_s:.2g} s.": (
            shaking.step_s > longest_s and not math.isclose(shaking.step_s, longest_s)
        ),
    }
    return [doubt for doubt, applies in doubts.items() if applies]
