"""A push applies one load pattern in one direction, step by step, until it has a reason to stop."""

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.kernels.equilibrium import BALANCED, FELL, RAN_AWAY
from quakesift_engine.kernels.members import FAILS_AT, FALL_FROM, FALL_OVER
from quakesift_engine.kernels.plasticity import AXIAL, Y_START
from quakesift_engine.linear import torsion_factor
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Direction, Pattern, sign_and_axis
from quakesift_engine.pushover.stepper import Stepper
from quakesift_rules.target.methods import target_m
from quakesift_rules.target.problem import Capacity, Demand
from quakesift_rules.target.rules import TargetMethod
from quakesift_schemas.constants import GRAVITY_M_S2

STOP_REASONS = {
    "target_passed": "It was pushed past its peak, and as far beyond its target as the standard asks.",
    "peak_passed": "It was pushed past its peak. There is no target, because the file has no [site].",
    "strength_lost": "Its base shear fell below a fifth of the peak.",
    "drift_limit": "A storey reached a drift of 10%.",
    "instability": "A storey could no longer hold up the weight above it, and ran away sideways.",
    "floor_fell": "Beams or joints could no longer hold up part of a floor, or a column on it.",
    "gravity_failure": "It does not stand under its own weight. If the building stands, the model is wrong.",
    "no_convergence": "The solver failed. That says nothing about the building.",
    "step_limit": "The solver ran out of steps. That says nothing about the building.",
}
COLLAPSES = ("strength_lost", "drift_limit", "instability", "floor_fell")
NUMERICAL = ("no_convergence", "step_limit")

LOST_SHARE, PAST_PEAK_SHARE, MAX_DRIFT = 0.2, 0.5, 0.1
FIRST_STEP_DRIFT, FIRST_STEP_WEIGHT_SHARE, STEP_GROWTH, MAX_STEP_DRIFT = 1e-4, 0.02, 0.04, 0.003
MAX_STEPS, MAX_HALVINGS = 2_000, 5
MIN_STEP_M = 1e-7
"""A building that gives way in so small a step is unstable. Halving again would only creep towards that."""
PLATEAU_SLOPE = 1e-5
"""The curve is on a plateau when its slope is below this share of the elastic stiffness."""


def load_pattern(model: NonlinearModel, axis: int, pattern: Pattern) -> Floats:
    """Return each floor's share of the base shear."""
    masses_t = model.frame.floor_masses_t
    shape = np.ones(len(masses_t)) if pattern == "uniform" else model.frame.storey_heights_m.cumsum()
    if pattern == "modal":
        mode = model.modes.dominant(axis)
        along = model.modes.shapes[mode].reshape(len(masses_t), -1)[:, axis]
        shape = (along * np.sign(model.modes.participation[mode, axis])).clip(min=0)
    shares: Floats = masses_t * shape / (masses_t @ shape)
    return shares


class Push:
    def __init__(self, model: NonlinearModel, direction: Direction, pattern: Pattern) -> None:
        self.model, self.direction, self.pattern = model, direction, pattern
        self.sign, self.axis = sign_and_axis(direction, is_plane=model.frame.is_plane)
        self.shares = load_pattern(model, self.axis, pattern)
        loads = np.zeros(model.elastic.kinematics.floor_freedoms.shape)
        loads[:, self.axis] = self.shares
        floors = (
            np.linalg.solve(model.elastic.floor_stiffness, loads.ravel()).astype(float).reshape(loads.shape)
        )
        self.elastic_floors_m_kn, self._elastic_m_kn = floors, floors[:, self.axis]
        self.eta = min(
            torsion_factor(model.frame.edge_movements(floors, self.axis)), model.standards.target.max_eta
        )
        self.stepper = Stepper(model)
        self.steps = self.stepper.steps

    def run(self, demand: Demand | None, method: TargetMethod) -> str:
        """Push the building until it stops, and return the key of the reason in `STOP_REASONS`."""
        if reason := self.start():
            return reason
        heights_m = self.model.frame.storey_heights_m
        weight_kn = GRAVITY_M_S2 * self.model.frame.floor_masses_t.sum()
        first_m = min(
            FIRST_STEP_DRIFT * heights_m.sum(),
            FIRST_STEP_WEIGHT_SHARE * weight_kn * self.shares @ self._elastic_m_kn,
        )
        step_m, done_m, peak_kn, goal_m = float(first_m), 0.0, 0.0, 0.0
        drifts = np.zeros(len(heights_m))
        for _ in range(MAX_STEPS):
            outcome, step_m = self.advance(step_m)
            if outcome != BALANCED:
                return {RAN_AWAY: "instability", FELL: "floor_fell"}.get(outcome, "no_convergence")
            last, done_m = self.steps[-1], done_m + step_m
            peak_kn, along_m = max(peak_kn, last.base_shear_kn), self.sign * last.floors[:, self.axis]
            drifts_before, drifts = drifts, along_m / heights_m
            drifts[1:] -= along_m[:-1] / heights_m[1:]
            if last.base_shear_kn < LOST_SHARE * peak_kn and not self._frame_may_take_over():
                return "strength_lost"
            if np.abs(drifts).max() >= MAX_DRIFT:
                return "drift_limit"
            if along_m[-1] >= goal_m and self._is_past_peak(peak_kn, step_m):
                if demand is None:
                    return "peak_passed"
                target = self.target_m(demand, method)
                goal_m = self.model.standards.target.push_to * (target or along_m[-1])
                if along_m[-1] >= goal_m:
                    return "target_passed"
            longest_m = step_m * min(MAX_STEP_DRIFT / np.abs(drifts - drifts_before).max(), 2)
            step_m = float(max(min(max(first_m, STEP_GROWTH * done_m), longest_m), step_m / 2))
        return "step_limit"

    def start(self) -> str | None:
        """Apply gravity and set the load pattern. Return a stop reason if gravity fails."""
        if failure := self.stepper.stand():
            return failure
        self.stepper.load(self.axis, self.sign * self.shares)
        return None

    def advance(self, step_m: float) -> tuple[int, float]:
        """Take a step, halving it while it fails. Return the last outcome and the size of that step."""
        for halvings in range(MAX_HALVINGS + 1):
            outcome = self.stepper.advance(step_m / 2**halvings)
            if outcome == BALANCED or (outcome in (RAN_AWAY, FELL) and step_m / 2**halvings < MIN_STEP_M):
                break
        return outcome, step_m / 2**halvings

    def _frame_may_take_over(self) -> bool:
        """Return whether the frame may still have strength, as infills or joints fail or the shear rises."""
        (before, now), struts = self.steps[-2:], self.model.frame.kinds == "strut"
        backbone = self.model.members.backbone[self.model.joint_rows, Y_START, 0]
        gone_at = backbone[:, FAILS_AT] + backbone[:, FALL_OVER]
        is_failing = (np.abs(before.joints) < gone_at) & (np.abs(now.joints) > backbone[:, FALL_FROM])
        if (is_failing & (np.abs(now.joints) > np.abs(before.joints))).any():
            return True
        shed_kn = (now.forces - before.forces)[struts, AXIAL].sum()
        are_crushing = shed_kn > (before.base_shear_kn - now.base_shear_kn) / 2
        return now.base_shear_kn > 0 and (bool(are_crushing) or now.base_shear_kn > before.base_shear_kn)

    def _is_past_peak(self, peak_kn: float, step_m: float) -> bool:
        before_kn, now_kn = (step.base_shear_kn for step in self.steps[-2:])
        is_flat = now_kn - before_kn <= PLATEAU_SLOPE * step_m / (self.shares @ self._elastic_m_kn)
        return now_kn < PAST_PEAK_SHARE * peak_kn or (not self.model.is_degrading and bool(is_flat))

    def _period_s(self) -> float:
        """Return the dominant mode's period, or Rayleigh's period under the pattern if that is longer.

        Where a floor twists, the mode with the most mass can be that of its stiff side alone.
        """
        modes, moved_m = self.model.modes, self._elastic_m_kn
        rayleigh_s = (
            2 * np.pi * np.sqrt(self.model.frame.floor_masses_t @ moved_m**2 / (self.shares @ moved_m))
        )
        return float(max(modes.periods_s[modes.dominant(self.axis)], rayleigh_s))

    def capacity(self) -> Capacity:
        """Return the capacity curve, without steps where the roof springs back as a storey gives way."""
        model = self.model
        floors_m = self.sign * np.array([step.floors[:, self.axis] for step in self.steps])
        slips_m = np.diff(floors_m, axis=1, prepend=0)
        lost_knm = -(slips_m**2) @ model.elastic.leaning_stiffness[:, self.axis, self.axis]
        roof_m = floors_m[:, -1]
        onward = np.append(True, roof_m[1:] > np.maximum.accumulate(roof_m)[:-1])
        return Capacity(
            roof_m=roof_m[onward],
            shear_kn=np.array([step.base_shear_kn for step in self.steps])[onward],
            leaning_kn=(lost_knm / (floors_m @ self.shares).clip(min=1e-12))[onward],
            masses_t=model.frame.floor_masses_t,
            shape=self._elastic_m_kn / self._elastic_m_kn[-1],
            pattern=self.shares,
            period_s=self._period_s(),
            elastic_kn_m=float(1 / self._elastic_m_kn[-1]),
            has_walls=bool(((model.frame.kinds == "wall") & (model.frame.axes == self.axis)).any()),
            is_degrading=model.is_degrading,
            is_well_detailed=bool(model.building.detailing.seismic_hooks),
        )

    def target_m(
        self, demand: Demand, method: TargetMethod, capacity: Capacity | None = None
    ) -> float | None:
        """Return the target displacement times the torsion factor, or None if there is no target."""
        target = target_m(method, capacity or self.capacity(), demand, self.model.standards.target)
        return None if target is None else self.eta * target
