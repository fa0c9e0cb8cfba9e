"""These kernels compute every member's forces at a trial displacement, and update its strengths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_engine.frame import Floats
from quakesift_engine.kernels import kernel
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
    column_usage,
    hinge_force,
    overshoot,
    return_beam,
    return_column,
)
from quakesift_engine.kernels.skyline import Indices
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
    freedoms: Indices
    shapes: Floats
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
    multipliers: Floats
    work: Floats
    loops: Loops
    """A pushover leaves the hysteresis loops empty."""


@kernel
def resist(members: Members, state: State, movement: Floats, unbalanced: Floats) -> bool:
    """Subtract the members' forces from `unbalanced`. Return whether none is outside its yield surface."""
    converged = True
    for m in range(len(members.behaviour)):
        shape, freedoms, elastic = members.shapes[m], members.freedoms[m], members.stiffness[m]
        forces, limits, plastic = state.forces[m], state.limits[m], state.plastic[m]
        for hinge in range(HINGES):
            plastic[hinge] = state.plastic_before[m, hinge]
        axial, twist = -plastic[AXIAL], -plastic[TWIST]
        z0, z1 = -plastic[1] - plastic[Z_SHEAR], -plastic[2] - plastic[Z_SHEAR]
        y0, y1 = -plastic[3] - plastic[Y_SHEAR], -plastic[4] - plastic[Y_SHEAR]
        for a in range(12):
            u = movement[freedoms[a]]
            axial, z0, z1 = axial + shape[a, 0] * u, z0 + shape[a, 1] * u, z1 + shape[a, 2] * u
            y0, y1, twist = y0 + shape[a, 3] * u, y1 + shape[a, 4] * u, twist + shape[a, 5] * u
        for i in range(6):
            row = elastic[i]
            forces[i] = members.fixed_end[m, i] + (
                row[0] * axial + row[1] * z0 + row[2] * z1 + row[3] * y0 + row[4] * y1 + row[5] * twist
            )

        behaviour, bends, excess = members.behaviour[m], False, overshoot(forces[AXIAL], limits, AXIAL)
        is_beam = behaviour in (BEAM, JOINT)
        if state.loops.has_yielded[m]:
            bends = True
        elif behaviour == COLUMN:
            bends = max(column_usage((forces[1], forces[2], forces[3], forces[4]), limits)) > 1
        elif is_beam:
            bends = beam_yields(forces, limits)
        torque = overshoot(forces[TWIST], limits, TWIST)
        state.is_inelastic[m] = bends or excess != 0 or torque != 0
        if state.is_inelastic[m]:
            tangent = state.tangent[m]
            for i in range(6):
                for j in range(6):
                    tangent[i, j] = elastic[i, j]
            if excess != 0:
                forces[AXIAL] -= excess
                tangent[AXIAL, AXIAL] = 0
                if behaviour != STRUT or excess < 0:  # a strut that parts from its frame closes again
                    plastic[AXIAL] += excess / elastic[AXIAL, AXIAL]
            if torque != 0:
                forces[TWIST] -= torque
                tangent[TWIST, TWIST] = 0
                plastic[TWIST] += torque / elastic[TWIST, TWIST]
            multipliers, work = state.multipliers[m], state.work
            if state.loops.has_yielded[m]:
                converged &= follow_loops(
                    state.loops, m, is_beam, elastic, limits, multipliers, forces, plastic, tangent, work
                )
            elif bends and is_beam:
                return_beam(forces, limits, plastic, tangent)
            elif bends:
                trial = z0, z1, y0, y1
                converged &= return_column(
                    trial, elastic, limits, multipliers, forces, plastic, tangent, work
                )
        n, z0, z1, y0, y1, twist = forces[0], forces[1], forces[2], forces[3], forces[4], forces[5]
        for a in range(12):
            row = shape[a]
            unbalanced[freedoms[a]] -= (
                row[0] * n + row[1] * z0 + row[2] * z1 + row[3] * y0 + row[4] * y1 + row[5] * twist
            )
    return converged


@kernel
def retained_share(backbone: Floats, plastic: float) -> float:
    first = min(max((plastic - backbone[FALL_FROM]) / backbone[FALL_OVER], 0.0), 1.0)
    second = min(max((plastic - backbone[FAILS_AT]) / backbone[FALL_OVER], 0.0), 1.0)
    return float(max(1 - (1 - backbone[RESIDUAL]) * first - backbone[RESIDUAL] * second, MIN_SHARE))


@kernel
def _moment_strength(members: Members, m: int, plane: int, axial_kn: float) -> float:
    curve, ends = members.interaction[members.section[m], plane], members.strength[m, AXIAL]
    place = (axial_kn + ends[NEGATIVE]) / (ends[NEGATIVE] + ends[POSITIVE]) * (len(curve) - 1)
    below = min(max(int(place), 0), len(curve) - 2)
    return float(curve[below] + (place - below) * (curve[below + 1] - curve[below]))


@kernel
def _left_by_infills(members: Members, state: State, m: int, hinge: int) -> float:
    """Return the strength that the struts leave to a shear hinge. They bear on different ends of it."""
    plane, thrust = hinge - Z_SHEAR, 0.0
    for k in range(members.struts.shape[1]):
        thrust = max(thrust, -members.thrust[m, k, plane] * state.forces[members.struts[m, k], AXIAL])
    whole = members.strength[m, hinge, NEGATIVE]
    return float(max(min(whole, members.end_strength[m, plane] - thrust), MIN_SHARE_BESIDE_INFILL * whole))


@kernel
def _degrade(members: Members, state: State, m: int) -> None:
    """Degrade a member's hinges. A beam's two faces fail separately; other hinges weaken both ways."""
    retained, behaviour = state.retained[m], members.behaviour[m]
    for hinge in range(HINGES):
        plastic, share = state.plastic[m, hinge], 1.0
        sign, is_one_sided = int(plastic > 0), behaviour == BEAM and hinge < Z_SHEAR
        if (
            plastic != state.plastic_before[m, hinge]
            and abs(plastic) > members.backbone[m, hinge, sign, FALL_FROM]
        ):
            share = retained_share(members.backbone[m, hinge, sign], abs(plastic))
        for side in range(2):
            is_spared = is_one_sided and side != sign
            retained[hinge, side] = min(state.retained_before[m, hinge, side], 1.0 if is_spared else share)
    for end in range(2 * (behaviour == COLUMN)):
        # An end that has lost strength in one plane has lost it in both.
        share = min(retained[Z_START + end, 0], retained[Y_START + end, 0])
        for side in range(2):
            retained[Z_START + end, side] = retained[Y_START + end, side] = share


@kernel
def update_strengths(members: Members, state: State, may_rise: bool) -> float:
    """Update the hinges' strengths from the trial axial forces, strut forces and plastic deformations.

    Return the largest change that affects the trial forces, as a share of that hinge's strength.
    """
    largest = 0.0
    for m in range(len(members.behaviour)):
        interacts, is_degraded = members.section[m] >= 0, state.is_inelastic[m]
        for hinge in range(0 if is_degraded else HINGES):
            is_degraded |= state.retained[m, hinge, 0] + state.retained[m, hinge, 1] < 2
        if is_degraded:
            _degrade(members, state, m)
        moments, is_beside_infill = (0.0, 0.0), members.struts.shape[1] > 0 and members.struts[m, 0] > 0
        if interacts:
            axial_kn = state.forces[m, AXIAL]
            moments = _moment_strength(members, m, 0, axial_kn), _moment_strength(members, m, 1, axial_kn)
        elif not (is_degraded or is_beside_infill):
            continue
        for hinge in range(HINGES):
            strength, limits = members.strength[m, hinge], state.limits[m, hinge]
            if strength[NEGATIVE] == np.inf:
                continue
            force = hinge_force(state.forces[m], hinge)
            sign = int(force > 0)
            used = limits[sign]
            for side in range(2):
                fresh = state.retained[m, hinge, side] * strength[side]
                if interacts and Z_START <= hinge <= Y_END:
                    fresh = state.retained[m, hinge, side] * moments[(hinge - 1) // 2]
                    fresh = max(fresh, MIN_SHARE * strength[side])
                elif is_beside_infill and hinge >= Z_SHEAR:
                    fresh = state.retained[m, hinge, side] * _left_by_infills(members, state, m, hinge)
                limits[side] = fresh if may_rise else min(fresh, limits[side])
            is_flowing = state.plastic[m, hinge] != state.plastic_before[m, hinge]
            if state.loops.has_yielded[m]:
                is_flowing = state.loops.flow[m, hinge] != 0
            change = abs(limits[sign] - used) if is_flowing else abs(force) - limits[sign]
            if change > 0:
                largest = max(largest, change / strength[sign])
    return largest
