"""Where the ground's work went. The ground's side is summed at the floors, and the frame's in its members."""

from dataclasses import dataclass

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.history.shaking import Shaking


@dataclass(frozen=True)
class Energy:
    """At the last step, in relative motion."""

    input_knm: float
    kinetic_knm: float
    damping_knm: float
    hinges_knm: float
    stored_knm: float
    """Strain energy, less what the weight has given up by sinking and leaning."""
    error_share: float
    """What is not accounted for, over the largest input so far."""


def energy_balance(shaking: Shaking) -> Energy:
    masses, (of_mass, of_stiffness), stepper = shaking.masses, shaking.damping, shaking.stepper
    moved = np.diff(shaking.movements, axis=0)
    put_in = -np.einsum("sfk,fk,sk->s", moved, masses, shaking.mean_ground_m_s2).cumsum()
    damping_kn = (
        of_mass * masses * moved + of_stiffness * np.diff(shaking.restoring, axis=0)
    ) / shaking.step_s
    flexibility = np.linalg.pinv(stepper.members.stiffness, rcond=1e-14, hermitian=True)

    def strain_knm(forces: Floats) -> float:
        return float(np.einsum("mi,mij,mj->", forces, flexibility, forces)) / 2

    movement, forces = shaking.at_rest
    sunk_knm = float(stepper.problem.loads @ (stepper.solver.movement - movement))
    parts = (
        float((masses * shaking.velocities[-1] ** 2).sum()) / 2,
        float((damping_kn * moved).sum()),
        float(shaking.memory.work_knm.sum()),
        strain_knm(stepper.state.forces) - strain_knm(forces) - sunk_knm,
    )
    error_share = abs(put_in[-1] - sum(parts)) / max(put_in.max(), 1e-12)
    return Energy(float(put_in[-1]), *parts, float(error_share))
