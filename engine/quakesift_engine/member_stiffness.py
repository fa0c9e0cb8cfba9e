"""This module gives the elastic stiffness of Timoshenko members against their six deformations."""

from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Frame
from quakesift_engine.kinematics import AXIAL, BENDING_Y, BENDING_Z, TORSION
from quakesift_rules.analysis.stiffness import StiffnessRules

SHEAR_AREA_SHARE, ROUND_SHEAR_AREA_SHARE = 5 / 6, 0.9
GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
FLANGE_STIFFNESS_SHARE = 1e-7
"""A flange keeps this share of its axial and in-plane stiffness, as its wall has the rest."""


class Rigidities(NamedTuple):
    axial_kn: Floats
    bending_z_knm2: Floats
    bending_y_knm2: Floats
    shear_y_kn: Floats
    shear_z_kn: Floats
    torsion_knm2: Floats


def rigidities(frame: Frame, factors: Floats, rules: StiffnessRules) -> Rigidities:
    """Return the section rigidities. A strut has its full width.

    `factors` scale those in bending. There is one for each member, or one for each of its two planes.
    """
    factors = np.broadcast_to(factors.reshape(len(factors), -1), (len(factors), 2))
    thin, wide = np.sort(frame.sizes_m, axis=1).T
    areas_m2, inertias_m4 = frame.areas_m2.copy(), (thin * wide)[:, None] * frame.sizes_m**2 / 12
    shear_areas_m2 = np.outer(thin * wide, [SHEAR_AREA_SHARE] * 2)
    is_round = frame.is_round
    inertias_m4[is_round], shear_areas_m2[is_round] = (
        np.pi * wide[is_round, None] ** 4 / 64,
        ROUND_SHEAR_AREA_SHARE * areas_m2[is_round, None],
    )
    # Joined walls bend as a whole by stretching and shortening, so cracking softens that too.
    areas_m2[frame.is_joined] *= factors[frame.is_joined, frame.axes[frame.is_joined]]
    for wall, outline in frame.outlines.items():
        inertias_m4[wall, frame.axes[wall]], shear_areas_m2[wall, frame.axes[wall]] = _flanged(*outline)
    flanges = frame.flanges
    areas_m2[flanges] *= FLANGE_STIFFNESS_SHARE
    inertias_m4[flanges, frame.axes[frame.hosts[flanges]]] *= FLANGE_STIFFNESS_SHARE
    shear_kpa = rules.shear_modulus_share * frame.moduli_kpa
    # This is the usual series approximation for the torsion constant of a solid rectangle.
    torsion_m4 = wide * thin**3 * (1 / 3 - 0.21 * thin / wide * (1 - (thin / wide) ** 4 / 12))
    torsion_m4[is_round] = 2 * inertias_m4[is_round, 0]
    return Rigidities(
        frame.moduli_kpa * areas_m2,
        factors[:, 0] * frame.moduli_kpa * inertias_m4[:, 0],
        factors[:, 1] * frame.moduli_kpa * inertias_m4[:, 1],
        shear_kpa * shear_areas_m2[:, 0],
        shear_kpa * shear_areas_m2[:, 1],
        rules.torsion_factor * shear_kpa * torsion_m4,
    )


def _flanged(edges_m: Floats, widths_m: Floats) -> tuple[float, float]:
    """Return a flanged wall's inertia, and the shear area with the energy of the stresses V Q/(I b)."""
    edges_m = edges_m - widths_m @ np.diff(edges_m**2) / 2 / (widths_m @ np.diff(edges_m))
    inertia_m4, starts_m, halves_m = widths_m @ np.diff(edges_m**3) / 3, edges_m[:-1], np.diff(edges_m) / 2
    points_m = starts_m + halves_m * (1 + GAUSS_POINTS[:, None])
    strips_m3 = widths_m * np.diff(edges_m**2) / 2
    first_moments_m3 = strips_m3.cumsum() - strips_m3 + widths_m * (points_m**2 - starts_m**2) / 2
    return float(inertia_m4), float(
        inertia_m4**2 / (GAUSS_WEIGHTS @ first_moments_m3**2 @ (halves_m / widths_m))
    )


def member_stiffness(frame: Frame, section: Rigidities, *, with_shear: bool) -> Floats:
    lengths_m = frame.lengths_m
    stiffness = np.zeros((len(lengths_m), 6, 6))
    stiffness[:, TORSION, TORSION] = section.torsion_knm2 / lengths_m
    for (start, end), bending, shear in [
        (BENDING_Z, section.bending_z_knm2, section.shear_y_kn),
        (BENDING_Y, section.bending_y_knm2, section.shear_z_kn),
    ]:
        phi = with_shear * 12 * bending / (shear * lengths_m**2)
        scale = bending / (lengths_m * (1 + phi))
        stiffness[:, start, start] = stiffness[:, end, end] = scale * (4 + phi)
        stiffness[:, start, end] = stiffness[:, end, start] = scale * (2 - phi)
    stiffness[frame.kinds == "strut"] = 0
    stiffness[:, AXIAL, AXIAL] = section.axial_kn / lengths_m
    return stiffness
