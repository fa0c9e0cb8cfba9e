"""This module finds the natural modes of vibration, with the mass lumped at the floors."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats

SAME_FREQUENCY = 1e-7


@dataclass(frozen=True)
class Modes:
    periods_s: Floats
    """The longest period comes first."""
    shapes: Floats
    """Each mode has one floor vector, normalised to unit modal mass."""
    participation: Floats
    """Each mode has a row, with x alone for a plane frame, or else x, y and twist."""
    mass_ratios: Floats

    def dominant(self, axis: int) -> int:
        return int(self.mass_ratios[:, axis].argmax())


def natural_modes(model: ElasticModel) -> Modes:
    masses, floors = model.floor_masses, len(model.frame.floor_masses_t)
    squared, vectors = eigh(model.floor_stiffness, np.diag(masses))
    inertia = masses[:, None] * np.tile(np.eye(len(masses) // floors), (floors, 1))
    # Equal frequencies, as in a square plan, leave their shapes any mixture. Turn them onto the axes.
    breaks = np.flatnonzero(np.diff(squared) > SAME_FREQUENCY * squared[1:]) + 1
    for group in np.split(np.arange(len(squared)), breaks):
        vectors[:, group] = vectors[:, group] @ np.linalg.qr(vectors[:, group].T @ inertia, mode="complete").Q
    participation = vectors.T @ inertia
    return Modes(
        2 * np.pi / np.sqrt(squared), vectors.T, participation, participation**2 / inertia.sum(axis=0)
    )
