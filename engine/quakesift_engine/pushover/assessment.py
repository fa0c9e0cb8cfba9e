"""This module finds a finished push's target displacement, its damage there and its performance level."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.pushover.damage import (
    ACCEPTANCE_RANGES,
    AT_STRENGTH,
    BACKBONE_RANGES,
    END,
    PLACES,
    SHEAR,
    START,
    Damage,
)
from quakesift_engine.pushover.oscillator import oscillator_curve
from quakesift_engine.pushover.push import COLLAPSES, NUMERICAL, Push
from quakesift_engine.pushover.result import Hinge, Mechanism, PushResult, ShearCheck
from quakesift_engine.pushover.states import ELASTIC, FAILED, MIN_PLASTIC, STATES
from quakesift_engine.pushover.stepper import Step
from quakesift_engine.pushover.wording import overloaded_walls_doubt
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.target.coefficients import coefficient_method, max_strength_ratio
from quakesift_rules.target.problem import Capacity, Demand
from quakesift_rules.target.rules import TARGET_METHODS, TargetMethod

STOREY_MECHANISM_SHARE = 0.75
NEAR_PEAK = 0.95
KIND_NAMES = {"column": "columns", "wall": "walls", "beam": "beams", "strut": "infills"}


def assess(push: Push, stop_reason: str, demand: Demand | None, method: TargetMethod) -> PushResult:
    result = PushResult(push.direction, push.pattern, stop_reason, method)
    if len(push.steps) < 2 or (capacity := push.capacity()).shear_kn.max() <= 0:
        # With no curve to read, an instability at the first step is one under gravity alone.
        return result if stop_reason in NUMERICAL else replace(result, stop_reason="gravity_failure")
    if stop_reason in NUMERICAL:
        # A curve that was cut short gives neither a peak nor a target that could be trusted.
        return replace(result, curve=_curve(push, push.steps))

    targets = {name: push.target_m(demand, name, capacity) for name in TARGET_METHODS} if demand else {}
    target_m = targets.get(method)
    steps, at = with_step_at(push, target_m)
    damage, roof_m = Damage(push.model, steps, at), _roof_m(push, steps)
    kept_m = {level: _last_m(roof_m, damage.building <= STATES.index(level)) for level in LEVELS[:-1]}
    result = replace(
        result,
        peak_base_shear_kn=float(capacity.shear_kn.max()),
        period_s=capacity.period_s,
        eta=push.eta,
        curve=_curve(push, steps),
        oscillator=oscillator_curve(push, steps, damage),
        hinge_counts={
            "acceptance": damage.hinge_counts(damage.acceptance, ACCEPTANCE_RANGES),
            "backbone": damage.hinge_counts(damage.backbone, BACKBONE_RANGES),
        },
        level_displacements_m=dict(kept_m.items()),
        mechanism=_mechanism(push, damage),
        column_failure_modes=damage.column_failure_modes(push.axis),
        doubts=overloaded_walls_doubt(push.model, damage.is_overloaded[at]),
        assessed_at_m=float(roof_m[at]),
        **_state(push, damage, steps[at], at),
    )
    if demand is None:
        return result
    collapses = stop_reason in COLLAPSES and (target_m is None or target_m > float(roof_m.max()))
    reach_m = roof_m.max() if kept_m["CP"] is None else kept_m["CP"]
    coefficients, doubts = _coefficients(push, capacity, demand, method)
    if not collapses and target_m and roof_m.max() < push.model.standards.target.push_to * target_m:
        doubts.append("It collapses soon after the target, short of the margin that the standard asks.")
    return replace(
        result,
        performance_level=LEVELS[-1] if collapses else LEVELS[max(damage.building[at] - 1, 0)],
        governed_by=_governing_members(push, damage, at),
        ems98_grade=5 if collapses else _grade(push, damage, steps, at),
        target_displacement_m=target_m,
        collapses_before_target=collapses,
        capacity_over_target=float(reach_m / target_m) if target_m else None,
        targets_m=dict(targets.items()),
        coefficients=coefficients,
        doubts=result.doubts + doubts,
    )


def _resists(push: Push) -> np.ndarray:
    """Return a mask of the columns, and of the walls that run along the push."""
    resists: np.ndarray = push.model.frame.is_vertical & push.model.strengths.is_checked[:, push.axis]
    return resists


def _governing_members(push: Push, damage: Damage, at: int) -> list[str]:
    if (state := damage.building[at]) <= STATES.index("IO"):
        return []
    kinds = set(push.model.frame.kinds[damage.members[at] == state])
    return [name for kind, name in KIND_NAMES.items() if kind in kinds] + ["joints"] * int(
        (damage.joints[at] == state).any()
    )


def _roof_m(push: Push, steps: list[Step]) -> Floats:
    return np.array([push.sign * step.floors[-1, push.axis] + 0.0 for step in steps])


def _curve(push: Push, steps: list[Step]) -> dict[str, list[float]]:
    return {
        "roof_displacement_m": _roof_m(push, steps).tolist(),
        "base_shear_kn": [step.base_shear_kn for step in steps],
        "unbalanced_kn": [step.unbalanced_kn for step in steps],
    }


def with_step_at(push: Push, target_m: float | None) -> tuple[list[Step], int]:
    """Return the steps with one interpolated at the target, and its index, or the last if none reach it."""
    steps, roof_m = push.steps, _roof_m(push, push.steps)
    if target_m is None or target_m > roof_m.max():
        return steps, len(steps) - 1
    at = int((roof_m >= target_m).argmax())
    share = float((target_m - roof_m[at - 1]) / (roof_m[at] - roof_m[at - 1]))
    between: list[Any] = [a + share * (b - a) for a, b in zip(steps[at - 1], steps[at], strict=True)]  # type: ignore[operator]
    return [*steps[:at], Step(*between), *steps[at:]], at


def _last_m(roof_m: Floats, holds: np.ndarray) -> float | None:
    """Return the largest roof displacement at which a condition holds, or None if it always does."""
    return None if holds.all() else float(roof_m[holds].max(initial=0))


def _coefficients(
    push: Push, capacity: Capacity, demand: Demand, method: TargetMethod
) -> tuple[dict[str, Any], list[str]]:
    rules = push.model.standards.target
    asce41 = coefficient_method("asce41", capacity, demand, rules)
    shown = coefficient_method("fema356", capacity, demand, rules) if method == "fema356" else asce41
    max_ratio = max_strength_ratio(capacity, asce41, demand, rules)
    doubt = (
        f"Its strength ratio, {asce41.strength_ratio:.1f}, is above the {max_ratio:.1f} at which it may "
        "become dynamically unstable, so the target may be too small."
    )
    coefficients = asdict(shown) | {
        "most_strength_ratio": max_ratio if math.isfinite(max_ratio) else None,
        "modal_mass_t": math.prod(capacity.oscillator(capacity.shape)),
    }
    return coefficients, [doubt] if asce41.strength_ratio > max_ratio else []


def _state(push: Push, damage: Damage, step: Step, at: int) -> dict[str, Any]:
    frame, states = push.model.frame, damage.members[at]
    drifts, edge_drifts = frame.drifts(step.floors, push.axis)
    joints = push.model.joints
    # As in Akalp et al., a beam, wall or infill counts only if it runs along the push.
    along = _resists(push) | (~frame.is_vertical & (frame.axes == push.axis))
    groups = {name: states[along & (frame.kinds == kind)] for kind, name in KIND_NAMES.items()}
    if len(groups["infills"]):
        groups["infills"] = groups["infills"].reshape(-1, 2).max(axis=1)
    groups["joints"] = damage.joints[at, [joint.scissors.plane == push.axis for joint in joints.joints]]
    shown = damage.acceptance[at].copy()
    is_worse = shown.max(axis=1) < states
    shown[is_worse, SHEAR] = states[is_worse]
    notes = []
    if crushed := int(damage.is_crushed[at].sum()):
        notes.append(f"Columns and walls crushed by axial load: {crushed}.")
    if sagging := damage.beams_past_span_strength():
        notes.append(
            f"Beams that need more bottom steel in the span than at their ends: {sagging}. They are taken "
            "to have it. If they do not, the building is weaker than its curve."
        )
    return {
        "storey_drifts": (push.sign * drifts).tolist(),
        "largest_storey_drifts": np.abs(edge_drifts).max(axis=1).tolist(),
        "member_shares": {
            name: dict(
                zip(STATES, (np.bincount(group, minlength=len(STATES)) / len(group)).tolist(), strict=True)
            )
            for name, group in groups.items()
            if len(group)
        },
        "shear": _shear_checks(push, damage, at),
        "hinges": [
            Hinge(m, frame.members[m].name, frame.members[m].storey, PLACES[place], STATES[shown[m, place]])
            for m, place in np.argwhere(shown).tolist()
        ]
        + [
            Hinge(m, joints.name(j), frame.members[m].storey, "joint", STATES[damage.joints[at, j]])
            for j, m in enumerate(joints.columns.tolist())
            if damage.joints[at, j]
        ],
        "notes": notes,
    }


def _shear_checks(push: Push, damage: Damage, at: int) -> dict[str, ShearCheck]:
    frame, ratios = push.model.frame, damage.shear_capacity_over_demand()
    groups = {
        KIND_NAMES[kind]: (np.flatnonzero(frame.kinds == kind), ratios[frame.kinds == kind])
        for kind in ("column", "wall", "beam")
    }
    # A joint's hinge can pass its strength and fall again within one step.
    usage = damage.joint_usage[at].clip(min=np.where(damage.joints[at] > ELASTIC, 1, 1e-9))
    groups["joints"] = push.model.joints.columns, 1 / usage
    checks = {}
    for name, (members, margins) in groups.items():
        if len(members):
            worst = frame.members[members[margins.argmin()]]
            where = f"{'above ' * (name == 'joints')}{worst.name}, storey {worst.storey}"
            # A shear hinge holds its member at a ratio of 1.
            limit = 1 + AT_STRENGTH * push.model.is_degrading
            has_failed = damage.joints[at] > ELASTIC if name == "joints" else margins < limit
            checks[name] = ShearCheck(float(margins.min()), where, int(has_failed.sum()), len(margins))
    return checks


def _mechanism(push: Push, damage: Damage) -> Mechanism:
    """Return the mechanism that has formed by the end of the push."""
    frame, hinged = push.model.frame, damage.acceptance[-1] > ELASTIC
    joints = int((damage.joint_rotations[-1] > MIN_PLASTIC).sum())
    if not (joints or hinged[frame.kinds != "strut"].any()):
        return Mechanism("none")
    resists = _resists(push)
    sways = hinged[:, SHEAR] | (hinged[:, END] & (hinged[:, START] | frame.has_pinned_foot))
    slips = np.abs(np.diff(push.steps[-1].floors[:, push.axis], prepend=0)) / frame.storey_heights_m
    storey = int(slips.argmax()) + 1
    if (in_storey := resists & (frame.storeys == storey)).any():
        weights_kn = push.model.strengths.lateral_kn[in_storey, push.axis]
        if np.average(sways[in_storey], weights=weights_kn) >= STOREY_MECHANISM_SHARE:
            is_shear = np.average(hinged[in_storey, SHEAR], weights=weights_kn) >= 0.5
            return Mechanism("shear" if is_shear else "storey", storey)
    if joints > hinged[frame.kinds == "beam"].sum():
        return Mechanism("joint")
    # A beam mechanism needs hinges at the columns' feet, and may have them under the roof.
    hinged[frame.storeys == 1, START] = hinged[frame.storeys == frame.storeys.max(), END] = False
    return Mechanism("mixed" if hinged[resists].any() else "beam")


def _grade(push: Push, damage: Damage, steps: list[Step], at: int) -> int:
    """Return the EMS-98 grade from 1 to 4, after Mafi (2013), Table 11. The caller gives a collapse 5."""
    solid = push.model.frame.kinds != "strut"
    worst = max(damage.members[at, solid].max(), damage.joints[at, push.model.joints.hinged].max(initial=0))
    has_weakened = damage.backbone[at, solid].max() > BACKBONE_RANGES.index("B-C")
    if worst == FAILED or has_weakened or damage.has_weakened_joints():
        return 4
    shears_kn = [step.base_shear_kn for step in steps]
    has_levelled = max(shears_kn[: at + 1]) >= NEAR_PEAK * max(shears_kn)
    if damage.building[at] >= STATES.index("CP") or (worst > ELASTIC and has_levelled):
        return 3
    return 2 if damage.building[at] else 1
