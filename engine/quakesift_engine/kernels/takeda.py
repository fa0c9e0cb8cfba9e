"""These kernels apply Takeda's hysteresis to a member that has yielded in an earlier step.

Within one step, each hinge's inelastic rotation is a rising function of its force, in five straight branches:
past the other side's peak, reloading towards that peak, unloading, reloading towards its own, and past that.
The yield surface caps them, so a member that is only ever pushed one way follows the pushover's curve.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_engine.frame import Floats
from quakesift_engine.kernels import kernel
from quakesift_engine.kernels.plasticity import (
    HINGES,
    TWIST,
    Y_SHEAR,
    Y_START,
    Z_SHEAR,
    Z_START,
    beam_yields,
    column_yields,
    hinge_force,
    return_beam,
    return_column,
    times,
)

BRANCHES = 5
UNLOADING = 2
MAX_CHANGES = 100
AT_A_KNOT = 1e-9


class Loops(NamedTuple):
    """Arrays are indexed by member and hinge. Branches run from negative force to positive."""

    has_yielded: NDArray[np.bool_]
    knots: Floats
    """The branches meet at these forces."""
    slopes: Floats
    offsets: Floats
    """Each branch's line crosses zero force at this offset from the last finished step's rotation."""
    branch: NDArray[np.int64]
    force: Floats
    """The next search starts from this force, which lies on `branch`."""
    flow: Floats
    """This is the part of the trial rotation that takes place on the yield surface."""
    softened: Floats


def empty_loops(members: int) -> Loops:
    shape = members, HINGES
    return Loops(
        has_yielded=np.zeros(members, bool),
        knots=np.tile([-np.inf, -np.inf, np.inf, np.inf], (*shape, 1)),
        slopes=np.zeros((*shape, BRANCHES)),
        offsets=np.zeros((*shape, BRANCHES)),
        branch=np.full(shape, UNLOADING),
        force=np.zeros(shape),
        flow=np.zeros(shape),
        softened=np.zeros((6, 6)),
    )


@kernel
def draw_loop(
    loops: Loops,
    m: int,
    hinge: int,
    now: tuple[float, float],
    reached: float,
    peaks: Floats,
    strengths: tuple[float, float],
    unloading: Floats,
) -> None:
    """Set a hinge's branches from its force and rotation `now` and the force `reached` since it was 0.

    The last three arguments are by sign: peak rotation, strength there, and unloading flexibility.
    """
    side = int(now[0] >= 0)
    other, sign = 1 - side, 2.0 * side - 1
    force = sign * now[0]
    rotation = sign * now[1]
    target = max(strengths[side], reached)
    back = unloading[side]
    at_zero, at_reached = -back * force, back * (reached - force)
    away = max((peaks[other] + rotation + at_zero) / strengths[other], unloading[other])
    onward = back
    if target - reached > AT_A_KNOT * target:
        onward = max((peaks[side] - rotation - at_reached) / (target - reached), back)
    knots = -strengths[other], 0.0, reached, target
    slopes = 0.0, away, back, onward, 0.0
    offsets = (
        at_zero - away * strengths[other],
        at_zero,
        at_zero,
        at_reached - onward * reached,
        at_reached + onward * (target - reached),
    )
    for i in range(BRANCHES):
        at = i if side else BRANCHES - 1 - i
        loops.slopes[m, hinge, at], loops.offsets[m, hinge, at] = slopes[i], sign * offsets[i]
    for i in range(BRANCHES - 1):
        loops.knots[m, hinge, i if side else BRANCHES - 2 - i] = sign * knots[i]
    loops.branch[m, hinge] = UNLOADING + (2 * side - 1) * (force >= reached)
    loops.force[m, hinge] = now[0]


@kernel
def _soften_plane(
    loops: Loops, m: int, at: int, elastic: Floats, moments: tuple[float, float]
) -> tuple[float, float]:
    """Set the plane's stiffness on its current branches. Return the rotations that it multiplies."""
    slopes, offsets, branch, softened = loops.slopes[m], loops.offsets[m], loops.branch[m], loops.softened
    slip, scale = Z_SHEAR + at // Y_START, 1 / (elastic[at, at] ** 2 - elastic[at, at + 1] ** 2)
    direct, cross, shear = elastic[at, at] * scale, -elastic[at, at + 1] * scale, slopes[slip, branch[slip]]
    start, end = direct + slopes[at, branch[at]], direct + slopes[at + 1, branch[at + 1]]
    inverse = 1 / (start * end - cross * cross + shear * (start + end - 2 * cross))
    softened[at, at], softened[at + 1, at + 1] = (end + shear) * inverse, (start + shear) * inverse
    softened[at, at + 1] = softened[at + 1, at] = -(cross + shear) * inverse
    slipped = offsets[slip, branch[slip]]
    return (
        direct * moments[0] + cross * moments[1] - offsets[at, branch[at]] - slipped,
        cross * moments[0] + direct * moments[1] - offsets[at + 1, branch[at + 1]] - slipped,
    )


@kernel
def _change_branch(loops: Loops, m: int, forces: Floats) -> bool:
    """Move towards `forces` as far as the first knot. The energy always falls, so this cannot cycle."""
    knots, branch, force = loops.knots[m], loops.branch[m], loops.force[m]
    least, first, way = math.inf, 0, 0
    for hinge in range(Z_START, HINGES):
        wanted = hinge_force(forces, hinge)
        on = branch[hinge]
        slack = AT_A_KNOT * (knots[hinge, 3] - knots[hinge, 0])
        if on < BRANCHES - 1 and wanted > knots[hinge, on] + slack:
            knot, step = knots[hinge, on], 1
        elif on > 0 and wanted < knots[hinge, on - 1] - slack:
            knot, step = knots[hinge, on - 1], -1
        else:
            continue
        share = max((knot - force[hinge]) / (wanted - force[hinge]), 0.0)
        if share < least:
            least, first, way = share, hinge, step
    for hinge in range(Z_START, HINGES):
        force[hinge] += min(least, 1.0) * (hinge_force(forces, hinge) - force[hinge])
    branch[first] += way
    return way != 0


@kernel
def follow_loops(
    loops: Loops,
    m: int,
    is_beam: bool,
    elastic: Floats,
    limits: Floats,
    multipliers: Floats,
    forces: Floats,
    plastic: Floats,
    tangent: Floats,
    work: Floats,
) -> bool:
    """Correct the elastic trial `forces` to follow the loops. Return whether the search converged."""
    trial, flow, softened = (forces[1], forces[2], forces[3], forces[4]), loops.flow[m], loops.softened
    converged = False
    for _ in range(MAX_CHANGES):
        z0, z1 = _soften_plane(loops, m, Z_START, elastic, (trial[0], trial[1]))
        y0, y1 = _soften_plane(loops, m, Y_START, elastic, (trial[2], trial[3]))
        moments = times(softened, (z0, z1, y0, y1))
        for i in range(4):
            forces[1 + i] = moments[i]
            for j in range(4):
                tangent[1 + i, 1 + j] = softened[1 + i, 1 + j]
        for hinge in range(HINGES):
            flow[hinge] = 0
        is_inside = True
        if is_beam:
            if beam_yields(forces, limits):
                return_beam(forces, limits, flow, tangent)
        elif column_yields(moments, limits):
            is_inside = return_column(
                (z0, z1, y0, y1), softened, limits, multipliers, forces, flow, tangent, work
            )
        if not _change_branch(loops, m, forces):
            converged = is_inside
            break
    for hinge in range(Z_START, Y_SHEAR + 1):
        if hinge != TWIST:
            on = loops.branch[m, hinge]
            along = loops.offsets[m, hinge, on] + loops.slopes[m, hinge, on] * hinge_force(forces, hinge)
            plastic[hinge] += along + flow[hinge]
    return converged
