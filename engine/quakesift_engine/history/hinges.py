"""This module checks each hinge's peak rotation in a time history against the standard's limits."""

import math
from dataclasses import dataclass

import numpy as np

from quakesift_engine.history.shaking import Shaking
from quakesift_engine.kernels.plasticity import AXIAL, NEGATIVE, POSITIVE, TWIST, Y_START
from quakesift_engine.pushover.assessment import KIND_NAMES
from quakesift_engine.pushover.damage import (
    AT_STRENGTH,
    MINOR_PLANE_SHARE,
    OTHER_PLANE,
    PLACE_OF_HINGE,
    PLACES,
    SHEAR,
    START,
)
from quakesift_engine.pushover.joint_damage import joint_states
from quakesift_engine.pushover.states import FAILED, MIN_PLASTIC, STATES
from quakesift_rules.acceptance import LEVELS, Level
from quakesift_rules.acceptance.tables import CP, IO, LS


@dataclass(frozen=True)
class Rotation:
    """This is a plastic rotation in the worst plane and sense. A shear hinge's is slip over length."""

    name: str
    storey: int
    place: str
    state: str
    rotation_rad: float
    limits_rad: dict[str, float | None]


class Hinges:
    """As in a pushover, the limits are those at a member's largest compression and shear."""

    def __init__(self, shaking: Shaking) -> None:
        self._model = model = shaking.model
        frame, count = model.frame, len(model.frame.members)
        member_peaks, joints_kn = np.split(shaking.gauges.largest, [3 * count])
        member_peaks = member_peaks.reshape(count, 3, 2)
        shears_kn = (
            member_peaks[:, 1:].max(axis=2) / frame.lengths_m[:, None] + model.elastic.spread_kn[:, None] / 2
        )
        compression_kn = member_peaks[:, 0, NEGATIVE]
        self._limits = model.figures(compression_kn, shears_kn)[..., [IO, LS, CP]]
        self._peaks = peaks = shaking.memory.peaks[:count].copy()
        is_crushed = frame.is_vertical & (peaks[:, AXIAL, NEGATIVE] > MIN_PLASTIC)
        peaks[frame.is_vertical, AXIAL] = peaks[:, AXIAL, POSITIVE] = peaks[:, TWIST] = 0
        is_minor = peaks < MINOR_PLANE_SHARE * peaks[:, OTHER_PLANE].max(axis=2, keepdims=True)
        counts = (peaks > MIN_PLASTIC) & ~is_minor
        self._states = counts * (1 + (peaks[..., None] > self._limits).sum(axis=3))
        usage = shears_kn / model.strengths.shear_kn
        if not model.is_degrading:  # with no shear hinge to answer for an infill's thrust, add the two peaks
            usage = model.shear_usage(shears_kn, compression_kn)
        is_past_strength = usage.max(axis=1) > 1 + AT_STRENGTH * model.is_degrading
        self._has_sheared = is_past_strength | self._states[:, PLACE_OF_HINGE == SHEAR].any(axis=(1, 2))
        self.is_overloaded = model.overloaded_walls(compression_kn)
        at_best = self.is_overloaded * STATES.index(model.standards.acceptance.walls.overloaded_level)
        self._members = np.where(
            is_past_strength | is_crushed, FAILED, np.maximum(self._states.max(axis=(1, 2)), at_best)
        )
        self._joint_peaks = shaking.memory.peaks[model.joint_rows, Y_START].max(axis=1)
        self._joint_limits = model.joints.figures(compression_kn)[:, [IO, LS, CP]]
        joint_usage = joints_kn.max(axis=1) / model.joints.strengths_kn
        self._joints = joint_states(model, joint_usage, self._joint_peaks, compression_kn)

    @property
    def level(self) -> Level:
        return LEVELS[max(int(self._members.max()), int(self._joints.max(initial=1))) - 1]

    def columns_yielded(self, *, above_base: bool = False) -> int:
        """Count the columns that yield in bending or shear. Even a beam mechanism hinges them at the base."""
        frame, yielded = self._model.frame, self._states.any(axis=2)
        if above_base:
            yielded[np.ix_(frame.storeys == 1, PLACE_OF_HINGE == START)] = False
        return int(yielded[frame.kinds == "column"].any(axis=1).sum())

    def member_counts(self) -> dict[str, dict[str, int]]:
        groups = {name: self._members[self._model.frame.kinds == kind] for kind, name in KIND_NAMES.items()}
        groups["infills"] = groups["infills"].reshape(-1, 2).max(axis=1)
        groups["joints"] = self._joints
        return {
            name: dict(zip(STATES, np.bincount(states, minlength=len(STATES)).tolist(), strict=True))
            for name, states in groups.items()
            if len(states)
        }

    def shear_failures(self) -> dict[str, int]:
        kinds = self._model.frame.kinds
        counts = {KIND_NAMES[k]: int(self._has_sheared[kinds == k].sum()) for k in ("column", "wall", "beam")}
        return counts | {"joints": int(np.count_nonzero(self._joints))}

    def rotations(self) -> list[Rotation]:
        """Return the rotations of the members and joints that have yielded, worst first."""
        frame, worst = self._model.frame, {}
        usage = self._peaks / self._limits[..., -1].clip(min=MIN_PLASTIC)
        yielded = [tuple(at) for at in np.argwhere(self._states).tolist() if frame.kinds[at[0]] != "strut"]
        for at in sorted(yielded, key=lambda at: (-self._states[at], -usage[at])):
            member, place = frame.members[at[0]], PLACES[PLACE_OF_HINGE[at[1]]]
            if (at[0], place) not in worst:
                limits = (rad if math.isfinite(rad) else None for rad in self._limits[at].tolist())
                worst[at[0], place] = Rotation(
                    member.name,
                    member.storey,
                    place,
                    STATES[self._states[at]],
                    float(self._peaks[at]),
                    dict(zip(LEVELS, limits, strict=False)),
                )
        return sorted([*worst.values(), *self._joint_rotations()], key=lambda each: -STATES.index(each.state))

    def _joint_rotations(self) -> list[Rotation]:
        joints, storeys = self._model.joints, self._model.frame.storeys
        return [
            Rotation(
                joints.name(at),
                int(storeys[joints.columns[at]]),
                "joint",
                STATES[self._joints[at]],
                float(peak),
                dict(zip(LEVELS, limits.tolist(), strict=False)),
            )
            for at, peak, limits in zip(joints.hinged, self._joint_peaks, self._joint_limits, strict=True)
            if self._joints[at]
        ]
