"""Every member's forces at a trial movement, and the strengths that follow from them."""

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
    column_usage,
    hinge_force,
    overshoot,
    return_beam,
    return_column,
)
from quakesift_engine.kernels.skyline import Indices

COLUMN, BEAM, STRUT, LEANING = range(4)
"""How a member behaves. A wall is a column here, and a storey's P-delta is an elastic member."""
FALL_FROM, FAILS_AT, RESIDUAL, FALL_OVER = range(4)
LEAST_SHARE = 1e-3
"""Of its strength, that a failed hinge keeps so that its yield surface has an inside."""


class Members(NamedTuple):
    behaviour: NDArray[np.int8]
    freedoms: Indices
    shapes: Floats
    stiffness: Floats
    fixed_end: Floats
    strength: Floats
    """By member, hinge and sign, under gravity and undamaged."""
    backbone: Floats
    """By member, hinge and sign: `FALL_FROM`, `FAILS_AT`, `RESIDUAL` and `FALL_OVER`."""
    section: NDArray[np.int64]
    """A column's row of `interaction`, or -1 if its strength is fixed."""
    interaction: Floats
    """By section and plane, moment strength at even steps from the crushing load to yield in tension."""


class State(NamedTuple):
    """The first two are as at the last finished step; the others belong to the trial movement."""

    plastic_before: Floats
    retained_before: Floats
    plastic: Floats
    retained: Floats
    """The share of its strength that each hinge has left."""
    limits: Floats
    forces: Floats
    tangent: Floats
    """Meaningful only where `is_inelastic`."""
    is_inelastic: NDArray[np.bool_]
    multipliers: Floats
    work: Floats


@kernel
def resist(members: Members, state: State, movement: Floats, unbalanced: Floats) -> bool:
    """Takes the members' forces off `unbalanced`. Returns whether each is on or inside its surface."""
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
        if behaviour == COLUMN:
            bends = max(column_usage((forces[1], forces[2], forces[3], forces[4]), limits)) > 1
        elif behaviour == BEAM:
            for hinge in (Y_START, Y_END, Y_SHEAR):
                bends |= overshoot(hinge_force(forces, hinge), limits, hinge) != 0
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
            if bends and behaviour == BEAM:
                return_beam(forces, limits, plastic, tangent)
            elif bends:
                trial, multipliers = (z0, z1, y0, y1), state.multipliers[m]
                converged &= return_column(
                    trial, elastic, limits, multipliers, forces, plastic, tangent, state.work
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
    return float(max(1 - (1 - backbone[RESIDUAL]) * first - backbone[RESIDUAL] * second, LEAST_SHARE))


@kernel
def _moment_strength(members: Members, m: int, plane: int, axial_kn: float) -> float:
    curve, ends = members.interaction[members.section[m], plane], members.strength[m, AXIAL]
    place = (axial_kn + ends[NEGATIVE]) / (ends[NEGATIVE] + ends[POSITIVE]) * (len(curve) - 1)
    below = min(max(int(place), 0), len(curve) - 2)
    return float(curve[below] + (place - below) * (curve[below + 1] - curve[below]))


@kernel
def update_strengths(members: Members, state: State, may_rise: bool) -> float:
    """From the trial axial forces and plastic deformations.

    Returns the largest change that matters to the trial forces, as a share of that hinge's strength.
    """
    largest = 0.0
    for m in range(len(members.behaviour)):
        is_column, is_damaged = members.behaviour[m] == COLUMN, False
        retained = state.retained[m]
        for hinge in range(HINGES):
            plastic, share = state.plastic[m, hinge], state.retained_before[m, hinge]
            if plastic != state.plastic_before[m, hinge]:
                share = min(share, retained_share(members.backbone[m, hinge, int(plastic > 0)], abs(plastic)))
            retained[hinge] = share
            is_damaged |= share < 1 or state.is_inelastic[m]
        if not (is_column or is_damaged):
            continue
        for hinge in range(HINGES):
            if members.strength[m, hinge, NEGATIVE] == np.inf:
                continue
            share, force = retained[hinge], hinge_force(state.forces[m], hinge)
            if is_column and Z_START <= hinge <= Y_END:
                # An end that has lost strength in one plane has lost it in both.
                share = min(share, retained[hinge + 2 if hinge < Y_START else hinge - 2])
                if members.section[m] >= 0:
                    moment = _moment_strength(members, m, (hinge - 1) // 2, state.forces[m, AXIAL])
                    share = max(share * moment / members.strength[m, hinge, 0], LEAST_SHARE)
            sign, limits = int(force > 0), state.limits[m, hinge]
            used = limits[sign]
            for side in range(2):
                fresh = share * members.strength[m, hinge, side]
                limits[side] = fresh if may_rise else min(fresh, limits[side])
            is_flowing = state.plastic[m, hinge] != state.plastic_before[m, hinge]
            change = abs(limits[sign] - used) if is_flowing else abs(force) - limits[sign]
            if change > 0:
                largest = max(largest, change / members.strength[m, hinge, sign])
    return largest
