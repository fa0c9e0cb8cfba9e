"""This kernel integrates a model's response to a ground motion by the midpoint rule.

Only the floors have mass. Damping is Rayleigh's on the tangent stiffness, so its second part is a constant
times the rate of the restoring forces. A step is then a static problem with a spring and a load added at each
floor, and no damping force acts at a joint or across a hinge that has yielded.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_engine.frame import Floats, Integers
from quakesift_engine.kernels import kernel
from quakesift_engine.kernels.equilibrium import BALANCED, FELL, Problem, Solver, take_step
from quakesift_engine.kernels.members import Members, State
from quakesift_engine.kernels.plasticity import AXIAL, HINGES, TWIST, hinge_force
from quakesift_engine.kernels.skyline import solve
from quakesift_engine.kernels.takeda import draw_loop

COMPLETED, DRIFT_LIMIT, GRAVITY_LOST, ROTATION_LIMIT, NO_CONVERGENCE = range(5)
HAS_YIELDED_RAD = 1e-9


class Memory(NamedTuple):
    """This holds the hinges' load history. Arrays are indexed by member and hinge, and some by sign."""

    flexibility: Floats
    """This is the elastic flexibility of the part of the member that the hinge's damage softens."""
    unloading_exponent: float
    peaks: Floats
    unloading: Floats
    reached: Floats
    forces_before: Floats
    work_knm: Floats
    """This is the work done on each member's hinges."""


class Gauges(NamedTuple):
    """Each gauge is a row of a sparse matrix that sums member forces, and keeps its peak of each sign."""

    starts: Integers
    places: Integers
    weights: Floats
    largest: Floats


class Limits(NamedTuple):
    edges: Floats
    """These give a storey's slip at each side: by storey, side, floor (upper, then lower) and freedom."""
    slips_m: Floats
    """Each storey collapses at this lateral displacement between its floors."""
    fails_at: Floats
    """A member stops counting as a support at this deformation, by member, hinge and sign."""
    supports: Integers
    """This is the support that is lost when each member fails: itself, or the column under a joint."""
    shares: Floats
    """Each member carries this share of its storey's gravity load."""
    storeys: Integers
    is_lost: NDArray[np.bool_]
    lost_shares: Floats
    max_lost_share: float
    rotations: Floats
    """The analysis stops at these plastic rotations, by member and hinge."""


class Motion(NamedTuple):
    """The last three arrays are indexed by step, floor and freedom."""

    step_s: float
    stiffness_damping: float
    masses: Floats
    ground_m_s2: Floats
    """This is the mean ground acceleration over each step, by freedom."""
    movements: Floats
    velocities: Floats
    restoring: Floats


@kernel
def _commit_step(members: Members, state: State, memory: Memory, limits: Limits) -> int:
    """Commit a step and set each yielded hinge's loop for the next. Return any limit that was passed."""
    outcome = COMPLETED
    for m in range(len(members.behaviour)):
        forces, before = state.forces[m], memory.forces_before[m]
        for hinge in range(HINGES if state.is_inelastic[m] else 0):
            plastic, peaks = state.plastic[m, hinge], memory.peaks[m, hinge]
            force, force_before = hinge_force(forces, hinge), hinge_force(before, hinge)
            memory.work_knm[m] += (force + force_before) / 2 * (plastic - state.plastic_before[m, hinge])
            state.plastic_before[m, hinge], retained = plastic, state.retained[m, hinge]
            for side in range(2):
                state.retained_before[m, hinge, side] = retained[side]
            strength, side = members.strength[m, hinge], int(plastic > 0)
            if abs(plastic) > max(peaks[side], HAS_YIELDED_RAD):
                peaks[side], flexibility = abs(plastic), memory.flexibility[m, hinge]
                ductility = max(peaks[side] / (flexibility * strength[side]) + retained[side], 1.0)
                memory.unloading[m, hinge, side] = flexibility * (ductility**memory.unloading_exponent - 1)
                if peaks[side] > limits.rotations[m, hinge]:
                    outcome = ROTATION_LIMIT
                support = limits.supports[m]
                if peaks[side] > limits.fails_at[m, hinge, side] and not limits.is_lost[support]:
                    limits.is_lost[support] = True
                    limits.lost_shares[limits.storeys[support]] += limits.shares[support]
            if hinge != AXIAL and hinge != TWIST and peaks[0] + peaks[1] > 0:
                is_same_side = (force >= 0) == (force_before >= 0)
                memory.reached[m, hinge] = reached = max(abs(force), memory.reached[m, hinge] * is_same_side)
                left = retained[0] * strength[0], retained[1] * strength[1]
                draw_loop(
                    state.loops, m, hinge, (force, plastic), reached, peaks, left, memory.unloading[m, hinge]
                )
                state.loops.has_yielded[m] = True
        for i in range(6):
            before[i] = forces[i]
    for share in limits.lost_shares:
        if share >= limits.max_lost_share:
            return GRAVITY_LOST
    return outcome


@kernel
def _read_gauges(gauges: Gauges, forces: Floats) -> None:
    for row in range(len(gauges.largest)):
        total = 0.0
        for i in range(gauges.starts[row], gauges.starts[row + 1]):
            total += gauges.weights[i] * forces[gauges.places[i, 0], gauges.places[i, 1]]
        gauges.largest[row, 0] = max(gauges.largest[row, 0], -total)
        gauges.largest[row, 1] = max(gauges.largest[row, 1], total)


@kernel
def _drifts_too_far(limits: Limits, floors: Floats) -> bool:
    for floor in range(len(floors)):
        for edge in limits.edges[floor]:
            slip = 0.0
            for kind in range(floors.shape[1]):
                slip += edge[0, kind] * floors[floor, kind] + edge[1, kind] * floors[max(floor - 1, 0), kind]
            if abs(slip) >= limits.slips_m[floor]:
                return True
    return False


@kernel
def shake(
    members: Members,
    state: State,
    problem: Problem,
    solver: Solver,
    motion: Motion,
    memory: Memory,
    gauges: Gauges,
    limits: Limits,
    first: int,
    last: int,
) -> tuple[int, int]:
    """Integrate from equilibrium at step `first`. Return the outcome and the last finished step.

    `problem.springs` are in the matrix, and `problem.loads` holds their forces so far.
    """
    floors, step_s = problem.floor_freedoms, motion.step_s
    weight = 0.5 + motion.stiffness_damping / step_s
    if first == 0:
        _read_gauges(gauges, state.forces)
        outcome = _commit_step(members, state, memory, limits)
        if outcome != COMPLETED:
            return outcome, 0
    for step in range(first, last):
        for floor in range(floors.shape[0]):
            for kind in range(floors.shape[1]):
                at, now = floors[floor, kind], (step, floor, kind)
                inertia = 2 * motion.velocities[now] / step_s - motion.ground_m_s2[step, kind]
                load = (motion.masses[floor, kind] * inertia - (1 - weight) * motion.restoring[now]) / weight
                problem.loads[at] += load - motion.restoring[now] - solver.unbalanced[at]
                solver.unbalanced[at] = load - motion.restoring[now]
                motion.restoring[step + 1, floor, kind] = load
                motion.movements[step + 1, floor, kind] = -solver.movement[at]
        solve(solver.matrix, solver.unbalanced, True)
        for at in range(len(solver.movement)):
            solver.movement[at] += solver.unbalanced[at]
        outcome = take_step(members, state, problem, solver, 0.0)[0]
        if outcome != BALANCED:
            return GRAVITY_LOST if outcome == FELL else NO_CONVERGENCE, step
        for floor in range(floors.shape[0]):
            for kind in range(floors.shape[1]):
                at, now, then = floors[floor, kind], (step, floor, kind), (step + 1, floor, kind)
                moved = motion.movements[then] + solver.movement[at]
                motion.movements[then] = motion.movements[now] + moved
                motion.velocities[then] = 2 * moved / step_s - motion.velocities[now]
                motion.restoring[then] -= problem.springs[at] * moved + solver.unbalanced[at]
        _read_gauges(gauges, state.forces)
        outcome = _commit_step(members, state, memory, limits)
        if _drifts_too_far(limits, motion.movements[step + 1]):
            outcome = DRIFT_LIMIT
        if outcome != COMPLETED:
            return outcome, step + 1
    return COMPLETED, last
