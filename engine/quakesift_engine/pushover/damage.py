"""This module finds the damage state of every hinge, member and joint at each step of a push."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from quakesift_engine.frame import Floats, Integers
from quakesift_engine.kernels.members import FAILS_AT, FALL_FROM, FALL_OVER
from quakesift_engine.kernels.plasticity import (
    AXIAL,
    HINGES,
    TWIST,
    Y_END,
    Y_SHEAR,
    Y_START,
    Z_END,
    Z_SHEAR,
    Z_START,
)
from quakesift_engine.pushover.joint_damage import joint_states
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.states import ELASTIC, FAILED, MIN_PLASTIC, STATES
from quakesift_engine.pushover.stepper import Step
from quakesift_rules.acceptance.tables import CP, IO, LS
from quakesift_rules.analysis.strength import FAILURE_MODES

ACCEPTANCE_RANGES = ("A-B", "B-IO", "IO-LS", "LS-CP", "beyond CP")
BACKBONE_RANGES = ("A-B", "B-C", "C-D", "D-E", "beyond E")
PLACES = ("start", "end", "shear")
START, END, SHEAR = range(3)
"""A member can hinge at these places. A strut's crushing counts as its shear."""
PLACE_OF_HINGE = np.zeros(HINGES, int)
PLACE_OF_HINGE[[Z_END, Y_END]], PLACE_OF_HINGE[[AXIAL, Z_SHEAR, Y_SHEAR]] = END, SHEAR
OTHER_PLANE = np.array([AXIAL, Y_START, Y_END, Z_START, Z_END, TWIST, Z_SHEAR, Y_SHEAR])
MINOR_PLANE_SHARE = 0.1
"""Rotation below this share of the other plane's is ignored, or it would break a brittle limit of zero."""
AT_STRENGTH = 0.01


class Damage:
    """Arrays are indexed by step and member, and damage never heals. The limits are those of step `at`.

    They depend on the largest compression and shear that each member has carried by then.
    """

    def __init__(self, model: NonlinearModel, steps: Sequence[Step], at: int) -> None:
        self._model, self._at = model, at
        frame = model.frame
        self.forces = forces = np.array([step.forces for step in steps])
        self.plastic = np.array([step.plastic for step in steps])
        sums_knm = (forces[..., start] + forces[..., start + 1] for start in (Z_START, Y_START))
        half_load_kn = model.elastic.spread_kn / 2
        self.shears_kn = np.stack([np.abs(each) / frame.lengths_m + half_load_kn for each in sums_knm], -1)
        """These are the shears in each plane, at the worse end."""
        so_far = slice(at + 1)
        compression_kn = np.maximum.accumulate(-forces[..., AXIAL])
        figures = model.figures(compression_kn[at], self.shears_kn[so_far].max(axis=0))
        self.acceptance, self.backbone = self._hinge_ranges(figures)
        """These index `ACCEPTANCE_RANGES` and `BACKBONE_RANGES`, by step, member and place."""

        # What the hinges do not model is force-controlled: past its strength, it fails every level.
        self._shear_usage = model.shear_usage(self.shears_kn, -forces[..., AXIAL])
        # Where there are shear hinges, it is they that answer for an infill's thrust.
        usage = self.shears_kn / model.strengths.shear_kn if model.is_degrading else self._shear_usage
        self._has_sheared = _ever(_largest(usage) > 1 + AT_STRENGTH * model.is_degrading)
        self.is_crushed = _ever(self.plastic[..., AXIAL] < -MIN_PLASTIC) & frame.is_vertical
        self.is_overloaded = model.overloaded_walls(compression_kn)
        at_best = self.is_overloaded * STATES.index(model.standards.acceptance.walls.overloaded_level)
        self.members: Integers = np.where(
            self._has_sheared | self.is_crushed, FAILED, np.maximum(_largest(self.acceptance), at_best)
        )
        """These index `STATES`, by step and member."""
        self.joint_usage = np.maximum.accumulate(model.joints.shears_kn(forces) / model.joints.strengths_kn)
        self.joint_rotations = np.maximum.accumulate(np.abs([step.joints for step in steps]))
        self.joints = joint_states(model, self.joint_usage, self.joint_rotations, compression_kn[at])
        """These index `STATES`, by step and joint."""
        self.building: Integers = np.maximum(self.members.max(axis=1), self.joints.max(axis=1, initial=0))

    def _hinge_ranges(self, figures: Floats) -> tuple[np.ndarray, np.ndarray]:
        model, has_flowed = self._model, np.array(self.plastic.any(axis=0))
        has_flowed[model.frame.is_vertical, AXIAL] = has_flowed[:, TWIST] = False
        members, hinges = np.nonzero(has_flowed)
        plastic = self.plastic[:, members, hinges]
        size, signs = np.abs(plastic), (plastic > 0).astype(int)
        counts = (size > MIN_PLASTIC) & (
            size >= MINOR_PLANE_SHARE * np.abs(self.plastic[:, members, OTHER_PLANE[hinges]])
        )
        backbone = model.members.backbone[members, hinges]
        corners = backbone[..., [FALL_FROM, FALL_FROM, FAILS_AT]]
        corners[..., 1] = np.minimum(corners[..., 1] + backbone[..., FALL_OVER], corners[..., 2])
        ranges = []
        for limits in (figures[members, hinges][..., [IO, LS, CP]], corners):
            passed = sum(size > np.where(signs, limits[:, 1, i], limits[:, 0, i]) for i in range(3))
            reached = np.maximum.accumulate(counts * (1 + passed)).astype(np.int8)
            by_place = np.zeros((*self.plastic.shape[:2], len(PLACES)), np.int8)
            for hinge in np.unique(hinges):
                is_hinge, place = hinges == hinge, by_place[..., PLACE_OF_HINGE[hinge]]
                place[:, members[is_hinge]] = np.maximum(place[:, members[is_hinge]], reached[:, is_hinge])
            ranges.append(by_place)
        return ranges[0], ranges[1]

    def hinge_counts(self, ranges: Integers, names: Sequence[str]) -> dict[str, list[int]]:
        """Count the end and shear hinges of all beams, columns and walls, by range and step."""
        solid = ranges.compress(self._model.frame.kinds != "strut", axis=1)[
            ..., : 2 + self._model.is_degrading
        ]
        solid = np.ascontiguousarray(solid).reshape(len(ranges), -1)
        return {
            name: (solid == index).sum(axis=1, dtype=np.int32).tolist() for index, name in enumerate(names)
        }

    def shear_capacity_over_demand(self) -> Floats:
        """Return each member's lowest ratio up to step `at`. A column's falls as it yields."""
        model, so_far = self._model, slice(self._at + 1)
        ratios = 1 / self._shear_usage[so_far].clip(min=1e-9)
        columns, starts = model.frame.kinds == "column", [Z_START, Y_START]
        stiffness = model.elastic.member_stiffness[columns][:, starts, 1:5].sum(axis=2)
        yield_rotations = model.strengths.hinges[columns][:, starts, 0] / stiffness
        rotations = np.abs(self.plastic[so_far, columns, Z_START : Y_END + 1])
        ductility = 1 + np.maximum(rotations[..., ::2], rotations[..., 1::2]) / yield_rotations
        ratios[:, columns] *= model.standards.strength.shear.margin_factor(ductility)
        # A brittle shear hinge can pass its strength and fall again within one step.
        has_slipped = (self.acceptance[self._at, :, SHEAR] > ELASTIC) & (model.frame.kinds != "strut")
        least: Floats = ratios.min(axis=0).min(axis=1)
        return np.where(has_slipped | self._has_failed_in_flexure_shear(), least.clip(max=1), least)

    def _has_failed_in_flexure_shear(self) -> np.ndarray:
        """Return a mask of the columns that have yielded, and then begun to lose strength in shear."""
        model, rules = self._model, self._model.standards.strength.shear
        turned = np.abs(self.plastic[self._at, :, Z_START : Y_END + 1]).reshape(-1, 2, 2).max(axis=2)
        ratios = model.strengths.shear_ratios[np.arange(len(turned)), turned.argmax(axis=1)]
        has_weakened = self.backbone[self._at, :, :SHEAR].max(axis=1) > BACKBONE_RANGES.index("B-C")
        return np.asarray((model.frame.kinds == "column") & has_weakened & rules.fails_after_yield(ratios))

    def has_weakened_joints(self) -> bool:
        falls_from = self._model.members.backbone[self._model.joint_rows, Y_START, 0, FALL_FROM]
        return bool((self.joint_rotations[self._at] > np.maximum(falls_from, MIN_PLASTIC)).any())

    def column_failure_modes(self, axis: int) -> dict[str, int]:
        """Count the columns that have yielded by the last step, by how they fail along the axis."""
        model, hinged = self._model, self.acceptance[-1] > ELASTIC
        modes = model.standards.strength.shear.failure_modes(model.strengths.shear_ratios[:, axis])
        has_sheared = hinged[:, SHEAR] | self._has_sheared[-1]
        has_bent = hinged[:, :SHEAR].any(axis=1)
        in_shear = FAILURE_MODES.index("shear")
        modes = np.where(has_sheared, np.where(has_bent, modes.clip(min=in_shear - 1), in_shear), modes)
        counted = modes[(model.frame.kinds == "column") & (has_sheared | has_bent)]
        return dict(
            zip(FAILURE_MODES, np.bincount(counted, minlength=len(FAILURE_MODES)).tolist(), strict=True)
        )

    def beams_past_span_strength(self) -> int:
        """Count the beams whose span moment at step `at` exceeds the strength of their ends' bottom bars."""
        model, beams = self._model, self._model.frame.kinds == "beam"
        start, end = self.forces[self._at, beams, Y_START], -self.forces[self._at, beams, Y_END]
        free = (model.elastic.spread_kn * model.frame.lengths_m)[beams]
        place = (0.5 + (end - start) / free.clip(min=1e-9)).clip(0, 1)
        sagging = start + (end - start) * place + free * place * (1 - place) / 2
        return int((sagging > 1.1 * model.strengths.hinges[beams, Y_START, 1]).sum())


def _largest(values: np.ndarray) -> np.ndarray:
    """Return the largest along the last axis, which is too short for numpy's own reduction to be quick."""
    return np.asarray(reduce(np.maximum, np.moveaxis(values, -1, 0)))


def _ever(by_step: np.ndarray) -> np.ndarray:
    return np.logical_or.accumulate(by_step)
