"""These kernels compute every member's forces at a trial displacement, and update its strengths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_engine.frame import Floats
from quakesift_engine.kernels import inlined, kernel
from quakesift_engine.kernels.lanes import Lanes, lane, lanes_of, load, store, total
from quakesift_engine.kernels.plasticity import (
    AXIAL,
    HINGES,
    NEGATIVE,
    POSITIVE,
    TWIST,
    Y_END,
    Y_SHEAR,
    Y_START,
    Z_SHEAR,
    Z_START,
    beam_yields,
    column_yields,
    hinge_force,
    overshoot,
    return_beam,
    return_column,
)
from quakesift_engine.kernels.skyline import Indices, six_times
from quakesift_engine.kernels.takeda import Loops, follow_loops

COLUMN, BEAM, STRUT, LEANING, JOINT = range(5)
"""These are the member behaviours. A wall acts as a column, and a storey's P-delta as an elastic member.

A joint acts as a beam with one hinge, at `Y_START`, which weakens both ways at once.
"""
FALL_FROM, FAILS_AT, RESIDUAL, FALL_OVER = range(4)
MIN_SHARE = 1e-3
"""A failed hinge keeps this share of its strength, so that its yield surface does not vanish."""
MIN_SHARE_BESIDE_INFILL = 0.02
"""A column keeps this share of its shear strength when an infill's thrust would use all of it."""


class Members(NamedTuple):
    behaviour: NDArray[np.int8]
    starts: Indices
    """Each member's rows of `freedoms` and `shapes` start here, and end at the next member's."""
    freedoms: Indices
    shapes: Floats
    """These are the six deformations for a unit movement of each freedom that deforms the member."""
    stiffness: Floats
    fixed_end: Floats
    strength: Floats
    """These are the undamaged strengths under gravity, by member, hinge and sign."""
    backbone: Floats
    """This holds `FALL_FROM`, `FAILS_AT`, `RESIDUAL` and `FALL_OVER`, by member, hinge and sign."""
    section: NDArray[np.int64]
    """This is a column's row of `interaction`, or -1 if its strength is fixed."""
    interaction: Floats
    """These are moment strengths by section and plane, at even steps from crushing to tensile yield."""
    struts: NDArray[np.int64]
    """These struts bear on each column. Rows are padded with member 0, at a `thrust` of 0."""
    thrust: Floats
    """A unit compression in each of `struts` puts this force on the shear hinge of each plane."""
    end_strength: Floats
    """This is each shear hinge's strength over the short length on which a strut bears."""


class State(NamedTuple):
    """The first two fields are from the last finished step. The others belong to the trial movement."""

    plastic_before: Floats
    retained_before: Floats
    plastic: Floats
    retained: Floats
    """Each hinge has this share of its strength left, against each sign."""
    limits: Floats
    forces: Floats
    tangent: Floats
    """The tangent is valid only where `is_inelastic` is set."""
    is_inelastic: NDArray[np.bool_]
    has_weakened: NDArray[np.bool_]
    """A hinge of the member has lost strength, if only at a trial movement."""
    is_stale: NDArray[np.bool_]
    """The member's forces may not agree with its new strengths."""
    multipliers: Floats
    work: Floats
    loops: Loops
    """A pushover leaves the hysteresis loops empty."""


@inlined
def _bends(behaviour: int, forces: Floats, limits: Floats) -> bool:
    if behaviour == COLUMN:
        return column_yields((forces[1], forces[2], forces[3], forces[4]), limits)
    return behaviour in (BEAM, JOINT) and beam_yields(forces, limits)


@inlined
def _elastic_deformations(members: Members, state: State, m: int, movement: Floats) -> Lanes:
    """Return the member's deformations less their plastic part at the last finished step."""
    plastic = state.plastic_before[m]
    slip_z, slip_y = plastic[Z_SHEAR], plastic[Y_SHEAR]
    deformations = lanes_of((0.0, -slip_z, -slip_z, -slip_y, -slip_y, 0.0)) - load(plastic, 0, 6)
    for row in range(members.starts[m], members.starts[m + 1]):
        deformations = deformations + load(members.shapes[row], 0, 6) * movement[members.freedoms[row]]
    return deformations


@inlined
def _respond(members: Members, state: State, m: int, movement: Floats) -> bool:
    """Set a member's forces, plastic deformations and tangent. Return whether they are admissible."""
    elastic, forces, limits, plastic = (
        members.stiffness[m],
        state.forces[m],
        state.limits[m],
        state.plastic[m],
    )
    deformations = _elastic_deformations(members, state, m, movement)
    store(plastic, 0, load(state.plastic_before[m], 0, HINGES))
    store(forces, 0, load(members.fixed_end[m], 0, 6) + six_times(elastic, deformations))
    behaviour, has_looped = members.behaviour[m], state.loops.has_yielded[m]
    bends = has_looped or _bends(behaviour, forces, limits)
    excess, torque = overshoot(forces[AXIAL], limits, AXIAL), overshoot(forces[TWIST], limits, TWIST)
    state.is_inelastic[m] = bends or excess != 0 or torque != 0
    if not state.is_inelastic[m]:
        return True
    tangent = state.tangent[m]
    for i in range(6):
        store(tangent, 6 * i, load(elastic, 6 * i, 6))
    if excess != 0:
        forces[AXIAL] -= excess
        tangent[AXIAL, AXIAL] = 0
        if behaviour != STRUT or excess < 0:  # a strut that parts from its frame closes again
            plastic[AXIAL] += excess / elastic[AXIAL, AXIAL]
    if torque != 0:
        forces[TWIST] -= torque
        tangent[TWIST, TWIST] = 0
        plastic[TWIST] += torque / elastic[TWIST, TWIST]
    multipliers, work, is_beam = state.multipliers[m], state.work, behaviour in (BEAM, JOINT)
    if has_looped:
        return follow_loops(
            state.loops, m, is_beam, elastic, limits, multipliers, forces, plastic, tangent, work
        )
    if bends and is_beam:
        return_beam(forces, limits, plastic, tangent)
    elif bends:
        trial = lane(deformations, 1), lane(deformations, 2), lane(deformations, 3), lane(deformations, 4)
        return return_column(trial, elastic, limits, multipliers, forces, plastic, tangent, work)
    return True


@kernel
def resist(members: Members, state: State, movement: Floats, unbalanced: Floats, has_moved: np.bool_) -> bool:
    """Subtract the members' forces from `unbalanced`. Return whether none is outside its yield surface.

    Unless the building `has_moved`, only the change in the stale members' forces is subtracted.
    """
    converged = True
    for m in range(len(members.behaviour)):
        if not (has_moved or state.is_stale[m]):
            continue
        counted = lanes_of((0.0, 0.0, 0.0, 0.0, 0.0, 0.0)) if has_moved else load(state.forces[m], 0, 6)
        converged &= _respond(members, state, m, movement)
        added = load(state.forces[m], 0, 6) - counted
        for row in range(members.starts[m], members.starts[m + 1]):
            unbalanced[members.freedoms[row]] -= total(load(members.shapes[row], 0, 6) * added)
    return converged


@kernel
def retained_share(backbone: Floats, plastic: float) -> float:
    first = min(max((plastic - backbone[FALL_FROM]) / backbone[FALL_OVER], 0.0), 1.0)
    second = min(max((plastic - backbone[FAILS_AT]) / backbone[FALL_OVER], 0.0), 1.0)
    return float(max(1 - (1 - backbone[RESIDUAL]) * first - backbone[RESIDUAL] * second, MIN_SHARE))


@inlined
def _moment_strength(members: Members, m: int, plane: int, axial_kn: float) -> float:
    curve, ends = members.interaction[members.section[m], plane], members.strength[m, AXIAL]
    place = (axial_kn + ends[NEGATIVE]) / (ends[NEGATIVE] + ends[POSITIVE]) * (len(curve) - 1)
    below = min(max(int(place), 0), len(curve) - 2)
    return float(curve[below] + (place - below) * (curve[below + 1] - curve[below]))


@inlined
def _left_by_infills(members: Members, state: State, m: int, hinge: int) -> float:
    """Return the strength that the struts leave to a shear hinge. They bear on different ends of it."""
    plane, thrust = hinge - Z_SHEAR, 0.0
    for k in range(members.struts.shape[1]):
        thrust = max(thrust, -members.thrust[m, k, plane] * state.forces[members.struts[m, k], AXIAL])
    whole = members.strength[m, hinge, NEGATIVE]
    return float(max(min(whole, members.end_strength[m, plane] - thrust), MIN_SHARE_BESIDE_INFILL * whole))


@inlined
def _is_falling(members: Members, state: State, m: int, hinge: int) -> bool:
    plastic = state.plastic[m, hinge]
    has_flowed = plastic != state.plastic_before[m, hinge]
    return bool(has_flowed and abs(plastic) > members.backbone[m, hinge, int(plastic > 0), FALL_FROM])


@inlined
def _degrade(members: Members, state: State, m: int) -> None:
    """Degrade a member's hinges. A beam's two faces fail separately; other hinges weaken both ways."""
    retained, behaviour = state.retained[m], members.behaviour[m]
    for hinge in range(HINGES):
        plastic, share = state.plastic[m, hinge], 1.0
        sign, is_one_sided = int(plastic > 0), behaviour == BEAM and hinge < Z_SHEAR
        if _is_falling(members, state, m, hinge):
            share = retained_share(members.backbone[m, hinge, sign], abs(plastic))
        for side in range(2):
            is_spared = is_one_sided and side != sign
            retained[hinge, side] = min(state.retained_before[m, hinge, side], 1.0 if is_spared else share)
    for end in range(2 * (behaviour == COLUMN)):
        # An end that has lost strength in one plane has lost it in both.
        share = min(retained[Z_START + end, 0], retained[Y_START + end, 0])
        for side in range(2):
            retained[Z_START + end, side] = retained[Y_START + end, side] = share


@inlined
def _set_limits(members: Members, state: State, m: int, hinge: int, whole: float, may_rise: bool) -> float:
    """Set a hinge's limits, and return the change that affects its force, as a share of its strength.

    `whole` is its present strength were it undamaged, or NaN if that is the strength under gravity.
    """
    strength, limits = members.strength[m, hinge], state.limits[m, hinge]
    if strength[NEGATIVE] == np.inf:
        return 0.0
    force = hinge_force(state.forces[m], hinge)
    sign = np.uint64(force > 0)
    used = limits[sign]
    for side in range(2):
        fresh = state.retained[m, hinge, side] * (strength[side] if np.isnan(whole) else whole)
        if Z_START <= hinge <= Y_END:
            fresh = max(fresh, MIN_SHARE * strength[side])
        limits[side] = fresh if may_rise else min(fresh, limits[side])
    is_flowing = state.plastic[m, hinge] != state.plastic_before[m, hinge]
    if state.loops.has_yielded[m]:
        is_flowing = state.loops.flow[m, hinge] != 0
    change = abs(limits[sign] - used) if is_flowing else abs(force) - limits[sign]
    return float(change / strength[sign]) if change > 0 else 0.0


@kernel
def update_strengths(members: Members, state: State, may_rise: bool) -> float:
    """Update the hinges' strengths from the trial axial forces, strut forces and plastic deformations.

    Return the largest change that affects the trial forces, as a share of that hinge's strength.
    """
    largest = 0.0
    for m in range(len(members.behaviour)):
        if state.is_inelastic[m] and not state.has_weakened[m]:
            for hinge in range(HINGES):
                state.has_weakened[m] |= _is_falling(members, state, m, hinge)
        has_weakened, interacts = state.has_weakened[m], members.section[m] >= 0
        is_beside_infill = members.struts.shape[1] > 0 and members.struts[m, 0] > 0
        state.is_stale[m] = has_weakened or interacts or is_beside_infill
        if has_weakened:
            _degrade(members, state, m)
            for hinge in AXIAL, TWIST:
                largest = max(largest, _set_limits(members, state, m, hinge, np.nan, may_rise))
        if has_weakened or interacts:
            for plane in range(2):
                whole = _moment_strength(members, m, plane, state.forces[m, AXIAL]) if interacts else np.nan
                for end in range(2):
                    hinge = Z_START + 2 * plane + end
                    largest = max(largest, _set_limits(members, state, m, hinge, whole, may_rise))
        if has_weakened or is_beside_infill:
            for hinge in range(Z_SHEAR, HINGES):
                whole = _left_by_infills(members, state, m, hinge) if is_beside_infill else np.nan
                largest = max(largest, _set_limits(members, state, m, hinge, whole, may_rise))
        if state.is_stale[m] and not (has_weakened or state.is_inelastic[m]):
            state.is_stale[m] = _bends(members.behaviour[m], state.forces[m], state.limits[m])
    return largest
