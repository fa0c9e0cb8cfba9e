"""A time history applies gravity, then the record, then free vibration until the building nearly rests."""

import math
from dataclasses import dataclass, replace

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.history import setup
from quakesift_engine.history.motion import Motion
from quakesift_engine.kernels import dynamics
from quakesift_engine.kernels.skyline import factorise
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Direction, sign_and_axis
from quakesift_engine.pushover.stepper import Stepper
from quakesift_rules.analysis.history import HistoryRules
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.errors import InputError

STOP_REASONS = {
    "completed": "It stood to the end of the record.",
    "drift_limit": "It collapsed sideways: a storey reached the drift limit.",
    "gravity_lost": "It collapsed: columns and walls that carry much of a storey's weight have failed.",
    "rotation_limit": "A beam reached the plastic rotation that was set as failure.",
    "gravity_failure": "It does not stand under its own weight. If the building stands, the model is wrong.",
    "no_convergence": "The solver failed. That says nothing about the building.",
}
KERNEL_STOP_REASONS = {
    dynamics.COMPLETED: "completed",
    dynamics.DRIFT_LIMIT: "drift_limit",
    dynamics.GRAVITY_LOST: "gravity_lost",
    dynamics.ROTATION_LIMIT: "rotation_limit",
    dynamics.NO_CONVERGENCE: "no_convergence",
}
COLLAPSES = ("drift_limit", "gravity_lost", "rotation_limit")

LONGEST_STEP_S, STEPS_IN_A_PERIOD, MAX_HALVINGS = 0.005, 100, 2
FREE_PERIODS = 8
TOLERANCE_FACTOR = 10
"""A time history's force tolerance is this many times a pushover's."""
MAX_FLOOR_STEPS = 5_000_000
STEPS_AT_ONCE = 500
"""The kernel returns after this many steps, so that Ctrl-C can interrupt it."""


@dataclass(frozen=True)
class Loading:
    """The first component acts along `direction`, and a second a quarter turn anticlockwise from it."""

    motion: Motion
    factor: float = 1.0
    direction: Direction = "+x"
    step_s: float | None = None
    beam_limit_rad: float | None = None


class Shaking:
    """Histories are indexed by step, floor and freedom, and measured from the position under gravity."""

    def __init__(self, model: NonlinearModel, loading: Loading, rules: HistoryRules) -> None:
        frame, components = model.frame, loading.motion.components
        self.model, self.loading, self.rules = model, loading, rules
        sign, axis = sign_and_axis(loading.direction, is_plane=frame.is_plane)
        if frame.is_plane and len(components) > 1:
            raise InputError("A plane frame takes one component of a record, not two.")
        self.axes = [axis, 1 - axis][: len(components)]
        self.periods_s = [setup.first_period_s(model, each) for each in self.axes]
        self.damping = setup.rayleigh(self.periods_s, rules)
        sampled_s = min(each.step_s for each in components)
        longest_s = min(LONGEST_STEP_S, min(self.periods_s) / STEPS_IN_A_PERIOD)
        self.step_s = loading.step_s or sampled_s / math.ceil(sampled_s / longest_s - 1e-6)
        self.record_s = max(each.duration_s for each in components)
        steps = math.ceil((self.record_s + FREE_PERIODS * model.modes.periods_s[0]) / self.step_s)
        if steps * len(frame.storey_heights_m) > MAX_FLOOR_STEPS:
            raise InputError(
                f"It needs {steps:,} steps of {self.step_s:.2g} s. Steps times storeys may come to "
                f"{MAX_FLOOR_STEPS:,}: use a shorter record or a longer step."
            )
        self.masses = model.elastic.floor_masses.reshape(len(frame.storey_heights_m), -1)
        self.ground_g = np.zeros((steps + 1, self.masses.shape[1]))
        for each, along, way in zip(components, self.axes, (sign, -sign if axis else sign), strict=False):
            self.ground_g[:, along] = way * loading.factor * each.at(self.step_s * np.arange(steps + 1.0))
        self.whole_ground_g, self.stepper = self.ground_g, Stepper(model)
        self.movements, self.velocities, self.restoring = np.zeros((3, steps + 1, *self.masses.shape))
        self.gauges, self.limits = setup.gauges(model), setup.limits(model, rules, loading.beam_limit_rad)
        failure = self.stepper.stand()
        self.memory = setup.memory(model, self.stepper.state.forces, rules)
        self.at_rest = self.stepper.solver.movement.copy(), self.stepper.state.forces.copy()
        self.stop_reason, done = (failure, 0) if failure else self._run()
        self.ground_g, self.movements, self.velocities, self.restoring = (
            each[: done + 1] for each in (self.ground_g, self.movements, self.velocities, self.restoring)
        )

    @property
    def times_s(self) -> Floats:
        return self.step_s * np.arange(len(self.ground_g), dtype=float)

    @property
    def mean_ground_m_s2(self) -> Floats:
        return np.asarray(GRAVITY_M_S2 * (self.ground_g[1:] + self.ground_g[:-1]) / 2)

    def _run(self) -> tuple[str, int]:
        stepper, step_s, (of_mass, of_stiffness) = self.stepper, self.step_s, self.damping
        solver, problem = stepper.solver, stepper.problem
        problem = problem._replace(
            tolerance_kn=TOLERANCE_FACTOR * problem.tolerance_kn, loads=problem.loads.copy()
        )
        floors = problem.floor_freedoms
        problem.springs[floors] = self.masses * (2 / step_s + of_mass) / (step_s / 2 + of_stiffness)
        problem.loads[:] += problem.springs * solver.movement
        solver.matrix.values[solver.matrix.diagonal[floors]] += problem.springs[floors]
        factorise(solver.matrix, 0)
        motion = dynamics.Motion(
            step_s,
            of_stiffness,
            self.masses,
            self.mean_ground_m_s2,
            self.movements,
            self.velocities,
            self.restoring,
        )
        parts = stepper.members, stepper.state, problem, solver, motion, self.memory, self.gauges, self.limits
        outcome, done, steps = dynamics.COMPLETED, 0, len(motion.ground_m_s2)
        while outcome == dynamics.COMPLETED and done < steps:
            outcome, done = dynamics.shake(*parts, done, min(done + STEPS_AT_ONCE, steps))
        is_at_rest = done == 0 and outcome != dynamics.NO_CONVERGENCE
        return "gravity_failure" if is_at_rest else KERNEL_STOP_REASONS[outcome], done


def shake(model: NonlinearModel, loading: Loading, rules: HistoryRules) -> Shaking:
    """Run a time history. If the solver fails, start again with half the step."""
    for _ in range(MAX_HALVINGS + 1):
        shaking = Shaking(model, loading, rules)
        if shaking.stop_reason != "no_convergence" or 2 * shaking.movements[..., 0].size > MAX_FLOOR_STEPS:
            break
        loading = replace(loading, step_s=shaking.step_s / 2)
    return shaking
