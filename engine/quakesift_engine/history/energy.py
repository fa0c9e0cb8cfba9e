"""The energy balance compares the input work, summed at the floors, with the work done in the members."""

from dataclasses import dataclass

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.history.shaking import Shaking


@dataclass(frozen=True)
class Energy:
    """The energies are those at the last step, in relative motion."""

    input_knm: float
    kinetic_knm: float
    damping_knm: float
    hinges_knm: float
    stored_knm: float
    """This is the strain energy, less the potential energy lost by sinking and leaning."""
    error_share: float
    """This is the energy that is not accounted for, over the largest input so far."""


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
