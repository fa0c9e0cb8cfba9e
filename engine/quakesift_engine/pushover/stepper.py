"""The stepper takes a nonlinear model through gravity, and then one lateral step after another."""

from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Frame
from quakesift_engine.kernels.equilibrium import BALANCED, STALLED, Problem, Solver, take_step
from quakesift_engine.kernels.members import STRUT, State
from quakesift_engine.kernels.plasticity import AXIAL, HINGES, Y_START
from quakesift_engine.kernels.takeda import empty_loops
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_schemas.constants import GRAVITY_M_S2

TOLERANCE = 1e-7
"""The norm of the unbalanced forces may be at most this share of the building's weight."""
GAP_M = 1.0
"""This gap separates a strut from its frame under gravity, so that the strut carries no weight."""


def tolerance_kn(frame: Frame) -> float:
    return TOLERANCE * GRAVITY_M_S2 * float(frame.floor_masses_t.sum())


class Step(NamedTuple):
    base_shear_kn: float
    unbalanced_kn: float
    floors: Floats
    """These are the movements by floor and freedom, from the position under gravity."""
    forces: Floats
    plastic: Floats
    joints: Floats
    """These are the plastic rotations of the hinged joints."""


class Stepper:
    def __init__(self, model: NonlinearModel) -> None:
        self.members = members = model.members._replace(fixed_end=model.members.fixed_end.copy())
        kinematics, frame, count = model.kinematics, model.frame, len(members.behaviour)
        self._floors, self._real = kinematics.floor_freedoms, slice(len(frame.members))
        self._deformations, self._joints = kinematics.deformations, model.joint_rows
        matrix = kinematics.factorised(members.stiffness)
        self.solver = Solver(
            matrix, members.stiffness.copy(), np.zeros(count, bool), *np.zeros((4, len(matrix.pivots)))
        )
        self.state = State(
            plastic_before=np.zeros((count, HINGES)),
            retained_before=np.ones((count, HINGES, 2)),
            plastic=np.zeros((count, HINGES)),
            retained=np.ones((count, HINGES, 2)),
            limits=members.strength.copy(),
            forces=np.zeros((count, 6)),
            tangent=np.zeros((count, 6, 6)),
            is_inelastic=np.zeros(count, bool),
            has_weakened=np.zeros(count, bool),
            is_stale=np.zeros(count, bool),
            multipliers=np.zeros((count, 4)),
            work=np.zeros((7, 6)),
            loops=empty_loops(count),
        )
        gravity, pattern, springs = np.zeros((3, len(matrix.pivots)))
        gravity[: kinematics.count] = model.elastic.gravity_loads(kinematics)
        arms_m = np.array([1, 1, np.hypot(*frame.plan_m) / 2])[: self._floors.shape[1]]
        self.problem = Problem(
            loads=gravity,
            pattern=pattern,
            springs=springs,
            tolerance_kn=tolerance_kn(frame),
            floor_freedoms=np.ascontiguousarray(self._floors, np.uint64),
            drift_scales=arms_m / frame.storey_heights_m[:, None],
            node_freedoms=kinematics.node_freedoms,
        )
        self._origin = np.zeros(self._floors.shape)
        self.steps: list[Step] = []
        self.iterations = 0

    def stand(self) -> str | None:
        """Apply gravity, and then close the infills' gaps. Return a stop reason if that fails."""
        members, struts = self.members, self.members.behaviour == STRUT
        stiffness = members.stiffness[struts, AXIAL, AXIAL]
        members.fixed_end[struts, AXIAL] = stiffness * GAP_M
        if (outcome := self.advance(0.0)) != BALANCED:
            return "no_convergence" if outcome == STALLED else "gravity_failure"
        members.fixed_end[struts, AXIAL] = (
            -stiffness * self._deformations(self.solver.movement)[struts, AXIAL]
        )
        self._origin = self.steps[0].floors.copy()
        self.steps[0].floors[:] = 0
        return "gravity_failure" if (self.steps[0].plastic[:, AXIAL] < 0).any() else None

    def load(self, axis: int, forces: Floats) -> None:
        """Set the load pattern from each floor's signed share of the base shear."""
        self.problem.pattern[self._floors[:, axis]] = forces

    def advance(self, by_m: float) -> int:
        """Advance the displacement that the load does work on. A step that fails is rolled back."""
        state, solver = self.state, self.solver
        movement, limits = solver.movement.copy(), state.limits.copy()
        outcome, shear_kn, unbalanced_kn, iterations = take_step(
            self.members, state, self.problem, solver, by_m
        )
        self.iterations += iterations
        if outcome != BALANCED:
            solver.movement[:], state.limits[:], state.multipliers[:] = movement, limits, 0
            return outcome
        state.plastic_before[:], state.retained_before[:] = state.plastic, state.retained
        floors = solver.movement[self._floors] - self._origin
        forces, plastic = state.forces[self._real].copy(), state.plastic[self._real].copy()
        joints = state.plastic[self._joints, Y_START].copy()
        self.steps.append(Step(shear_kn, unbalanced_kn, floors, forces, plastic, joints))
        return outcome
