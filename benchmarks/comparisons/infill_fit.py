"""Fits the two factors of an infill's strength, and scores each study with a fit to the other studies."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from comparisons.laboratory import STANDARDS, Specimen, peak_kn

FACTORS = list(product((0.2, 0.25, 0.3, 0.35, 0.4), (1.0, 1.5, 2.0, 3.0)))
"""These are the candidates for `shear_per_root_mpa` and `crushing_factor`."""


class Fit(NamedTuple):
    best: tuple[float, float]
    """These factors give all the specimens the least squared error in the logarithm."""
    held_out_ratios: list[float]
    studies: int


def fitted(specimens: list[Specimen]) -> Fit:
    def ratios(shear: float, crushing: float) -> list[float]:
        changes = {"shear_per_root_mpa": shear, "crushing_factor": crushing}
        infills = STANDARDS.strength.infills.model_copy(update=changes)
        standards = replace(STANDARDS, strength=STANDARDS.strength.model_copy(update={"infills": infills}))
        return [(peak_kn(s.document or {}, standards) or 0) / (s.measured_kn or 0) for s in specimens]

    table, studies = np.array([ratios(*each) for each in FACTORS]), np.array([s.study for s in specimens])
    errors = np.log(table) ** 2
    held_out = [table[errors[:, studies != own].sum(axis=1).argmin(), at] for at, own in enumerate(studies)]
    return Fit(FACTORS[errors.sum(axis=1).argmin()], held_out, len(set(studies)))
