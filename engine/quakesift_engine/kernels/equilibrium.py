"""This kernel finds equilibrium at one step of a pushover or a time history.

A pushover's step prescribes the displacement on which the load pattern does work. With the hinges' strengths
held, equilibrium is then a minimum of the energy, which Newton's method with a line search reaches from any
start, past a peak too. The strengths are then brought up to date and the search goes on, until they agree
with the forces.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_engine.frame import Floats
from quakesift_engine.kernels import inlined, kernel
from quakesift_engine.kernels.lanes import load, store, total
from quakesift_engine.kernels.members import Members, State, resist, update_strengths
from quakesift_engine.kernels.skyline import Indices, Skyline, add_member, factorise, solve

BALANCED, RAN_AWAY, STALLED, FELL = range(4)
STRENGTH_TOLERANCE = 0.005
SETTLING_FACTOR = 300
"""While strengths still change, this many times the tolerance is near enough to update them.

A step ends only within the tolerance itself, with strengths that agree with its forces. A larger factor is
faster, but can bring a sudden loss of strength forward by a step.
"""
FREE_PASSES = 8
"""After this many passes, strengths may only fall within the step, so that they cannot oscillate."""
MAX_ITERATIONS = 3000
MIN_STIFFENING, MAX_STIFFENING = 1e-7, 0.1
"""These bound the share of elastic stiffness added to a yielded member's tangent, not to its forces."""
MAX_DRIFT_AN_ITERATION = 0.01
RUNAWAY_DRIFT = 0.2
FALLEN = 2.0
"""A node that sinks this far in m, or turns this far in radians, has nothing left to hold it."""


class Problem(NamedTuple):
    loads: Floats
    """These are the gravity loads and, in a time history, the step's loads on the floors."""
    pattern: Floats
    """The lateral load pattern sums to 1 kN. It is zero for the gravity step and in a time history."""
    springs: Floats
    """These springs tie each freedom to the ground. They stand for inertia in a time history."""
    tolerance_kn: float
    floor_freedoms: Indices
    drift_scales: Floats
    """Each is the drift ratio for a unit difference between a floor freedom and the one below."""
    node_freedoms: Indices


class Solver(NamedTuple):
    matrix: Skyline
    assembled: Floats
    """This is each member's stiffness as currently assembled in the matrix."""
    is_softened: NDArray[np.bool_]
    movement: Floats
    unbalanced: Floats
    direction: Floats
    under_pattern: Floats


@kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def _add(target: Floats, scale: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += scale * source[i]


@kernel
def _copy(target: Floats, source: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def _largest_drift(problem: Problem, movement: Floats) -> float:
    largest, floors = 0.0, problem.floor_freedoms
    for floor in range(floors.shape[0]):
        for kind in range(floors.shape[1]):
            below = movement[floors[floor - 1, kind]] if floor else 0.0
            drift = (movement[floors[floor, kind]] - below) * problem.drift_scales[floor, kind]
            largest = max(largest, abs(drift))
    return largest


@inlined
def _take_out_pattern(problem: Problem, unbalanced: Floats) -> float:
    """Add the base shear that minimises the unbalanced forces, and return it."""
    size = _dot(problem.pattern, problem.pattern)
    shear_kn = -_dot(problem.pattern, unbalanced) / size if size else 0.0
    _add(unbalanced, shear_kn, problem.pattern)
    return shear_kn


@kernel
def _balance(members: Members, state: State, problem: Problem, solver: Solver) -> tuple[float, bool]:
    """Set the unbalanced forces. Return the base shear that minimises them, and their admissibility."""
    for i in range(len(solver.movement)):
        solver.unbalanced[i] = problem.loads[i] - problem.springs[i] * solver.movement[i]
    is_admissible = resist(members, state, solver.movement, solver.unbalanced, np.bool_(True))
    return _take_out_pattern(problem, solver.unbalanced), is_admissible


@kernel
def _refactorise(members: Members, state: State, solver: Solver, stiffening: float) -> bool:
    """Update the factors and return whether they changed. Hinges form low down, in the last rows."""
    first_changed, change = len(solver.movement), state.work
    for m in range(len(members.behaviour)):
        if not (state.is_inelastic[m] or solver.is_softened[m]):
            continue
        solver.is_softened[m], size = state.is_inelastic[m], 0.0
        for row in range(0, 36, 6):
            wanted = load(members.stiffness[m], row, 6)
            if state.is_inelastic[m]:
                tangent = load(state.tangent[m], row, 6)
                wanted = tangent + (wanted - tangent) * stiffening
            difference = wanted - load(solver.assembled[m], row, 6)
            store(change, row, difference)
            store(solver.assembled[m], row, wanted)
            size += total(difference * difference)
        if size:
            own = slice(members.starts[m], members.starts[m + 1])
            add_member(solver.matrix, members.freedoms[own], members.shapes[own], change)
            for freedom in members.freedoms[own]:
                first_changed = min(first_changed, np.int64(freedom))  # type: ignore[assignment]
    factorise(solver.matrix, first_changed)
    return first_changed < len(solver.movement)


@kernel
def _solve_for_pattern(problem: Problem, solver: Solver) -> bool:
    """Solve for the load pattern. Return whether the tangent is unstable under displacement control."""
    negative = 0
    for pivot in solver.matrix.pivots:
        negative += pivot < 0
    _copy(solver.under_pattern, problem.pattern)
    if _dot(problem.pattern, problem.pattern) == 0:
        return negative > 0
    solve(solver.matrix, solver.under_pattern, negative > 1)
    if negative == 1 and _dot(problem.pattern, solver.under_pattern) >= 0:
        _copy(solver.under_pattern, problem.pattern)
        solve(solver.matrix, solver.under_pattern, True)
        return True
    return negative > 1


@kernel
def _search_line(
    members: Members, state: State, problem: Problem, solver: Solver
) -> tuple[float, float, bool]:
    """Move along the search direction until the energy has nearly stopped falling."""
    longest = MAX_DRIFT_AN_ITERATION / max(_largest_drift(problem, solver.direction), 1e-9)
    initial = _dot(solver.unbalanced, solver.direction)
    low, low_slope, high, high_slope = 0.0, initial, math.inf, 0.0
    length, moved = min(1.0, longest), 0.0
    for attempt in range(40):
        _add(solver.movement, length - moved, solver.direction)
        moved = length
        shear_kn, is_admissible = _balance(members, state, problem, solver)
        slope = _dot(solver.unbalanced, solver.direction)
        if -0.25 * initial <= slope <= 0.6 * initial or (slope > 0 and length >= longest):
            break
        if slope > 0:
            low, low_slope = length, slope
        else:
            high, high_slope = length, slope
        if high == math.inf:
            length = min(3 * length, longest)
        elif attempt % 3 == 2:
            length = math.sqrt(low * high) if low else high / 10
        else:
            length = low + (high - low) * low_slope / (low_slope - high_slope)
    return moved, shear_kn, is_admissible


@kernel
def take_step(
    members: Members, state: State, problem: Problem, solver: Solver, advance_m: float
) -> tuple[int, float, float, int]:
    """Solve one step. Return the outcome, base shear, norm of the unbalanced forces and iterations."""
    is_unstable = _solve_for_pattern(problem, solver)
    if advance_m:
        _add(solver.movement, advance_m / _dot(problem.pattern, solver.under_pattern), solver.under_pattern)
    shear_kn, is_admissible = _balance(members, state, problem, solver)
    stiffening, passes, error_before = MIN_STIFFENING, 0, 0.0
    is_settling = True
    for iteration in range(MAX_ITERATIONS):
        error_kn = math.sqrt(_dot(solver.unbalanced, solver.unbalanced))
        if not math.isfinite(error_kn):
            break
        is_balanced = error_kn <= problem.tolerance_kn and is_admissible
        if is_balanced or (is_settling and error_kn <= SETTLING_FACTOR * problem.tolerance_kn):
            is_settling = update_strengths(members, state, passes < FREE_PASSES) > STRENGTH_TOLERANCE
            if is_balanced and not is_settling:
                return BALANCED, shear_kn, error_kn, iteration
            passes += 1
            is_admissible &= resist(members, state, solver.movement, solver.unbalanced, np.bool_(False))
            shear_kn += _take_out_pattern(problem, solver.unbalanced)
            error_before = math.inf
            continue
        if _largest_drift(problem, solver.movement) > RUNAWAY_DRIFT:
            return RAN_AWAY, shear_kn, error_kn, iteration
        for freedom in problem.node_freedoms:
            if abs(solver.movement[freedom]) > FALLEN:
                return FELL, shear_kn, error_kn, iteration
        # The old factors serve for as long as they bring the error down fast.
        if error_kn > 0.1 * error_before and _refactorise(members, state, solver, stiffening):
            is_unstable = _solve_for_pattern(problem, solver)
        error_before = error_kn
        _copy(solver.direction, solver.unbalanced)
        solve(solver.matrix, solver.direction, is_unstable)
        flexibility = _dot(problem.pattern, solver.under_pattern)
        if flexibility:
            _add(
                solver.direction, -_dot(problem.pattern, solver.direction) / flexibility, solver.under_pattern
            )
        length, shear_kn, is_admissible = _search_line(members, state, problem, solver)
        if length < 0.3:
            stiffening = min(max(10 * stiffening, 1e-4), MAX_STIFFENING)
        elif length >= 1:
            stiffening = max(stiffening / 10, MIN_STIFFENING)
    return STALLED, shear_kn, error_kn, iteration
