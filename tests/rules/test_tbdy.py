"""TBDY 2018's equations and storey rules, against values worked by hand from the code's text."""

import numpy as np
import pytest
from pytest import approx

from quakesift_rules.tbdy.limits import confinement_efficiency, effective_rigidity_knm2, yield_rotation
from quakesift_rules.tbdy.storeys import StoreyDamage
from quakesift_rules.tbdy.target import displacement_ratio
from support import RULES

TBDY = RULES.tbdy_assessment


@pytest.mark.parametrize(
    ("cores_mpa", "knowledge", "expected_mpa"),
    [
        ([10, 11, 14], "limited", 10),
        ([6, 11, 12, 13, 14], "limited", 11.209),
        ([9.5, 11, 12, 13, 14], "comprehensive", 10.154),
        ([10, 10, 10, 20], "comprehensive", 10.625),
    ],
)
def test_the_concretes_strength_from_cores(cores_mpa, knowledge, expected_mpa):
    assert TBDY.knowledge.concrete_mpa(cores_mpa, knowledge) == approx(expected_mpa, abs=5e-4)


@pytest.mark.parametrize(("share", "omega", "strain"), [(1, 0.001975, 0.005278), (0.3, 0.000593, 0.004474)])
def test_the_confinement_of_one_hoop_with_and_without_seismic_hooks(share, omega, strain):
    efficiency = confinement_efficiency((0.242, 0.442), [0.242, 0.242, 0.442, 0.442], 0.2)
    found = efficiency * share * 0.001137 * 220 / 12
    assert (efficiency, found, TBDY.limits.concrete_strain(found)) == approx(
        (0.09475, omega, strain), rel=1e-3
    )


def test_the_concretes_strain_is_capped():
    assert TBDY.limits.concrete_strain(0.2) == 0.018


def test_the_plastic_rotation_the_yield_rotation_and_the_effective_stiffness():
    collapse = TBDY.limits.plastic_rotation(*np.array([0.005, 0.04, 0.5, 1.25, 0.014])[:, None])
    assert (collapse[0], TBDY.limits.controlled_damage_share * collapse[0]) == approx(
        (0.00693, 0.005198), rel=1e-4
    )
    rotation = yield_rotation(0.005, 1.25, 0.5, 0.014, 220, 12, 1)
    assert (rotation, effective_rigidity_knm2(120, 1.25, rotation)) == approx((0.005039, 9922.5), rel=1e-4)


def test_shear_halves_the_limits():
    assert TBDY.limits.shear_factor(np.array([0.5, 0.975, 2])) == approx([1, 0.75, 0.5])


@pytest.mark.parametrize(("ratio", "period_s", "expected"), [(6, 0.4, 1.25), (6, 0.53, 1), (1, 0.2, 1)])
def test_the_displacement_ratio_of_annex_5b(ratio, period_s, expected):
    assert displacement_ratio(ratio, period_s, 0.52) == approx(expected)


def test_design_classes_and_their_heights():
    assert [TBDY.scope.design_class(g) for g in (0.32, 0.33, 0.5, 0.74, 0.75)] == [4, 3, 2, 2, 1]
    assert [TBDY.scope.max_height_m(g) for g in (0.49, 0.5)] == [42, 28]


@pytest.mark.parametrize(
    ("beams", "verticals", "advanced_shear", "both_ends", "is_top", "level"),
    [
        ([8, 2, 0, 0], [9, 0, 0, 0], 0, 0, False, "SH"),
        ([7, 3, 0, 0], [9, 0, 0, 0], 0, 0, False, "KH"),
        ([9, 0, 1, 0], [9, 0, 0, 0], 0, 0, False, "KH"),
        ([10, 0, 0, 0], [8, 1, 0, 0], 0, 0.3, False, "KH"),
        ([13, 0, 7, 0], [8, 0, 1, 0], 0.19, 0, False, "KH"),
        ([12, 0, 8, 0], [9, 0, 0, 0], 0, 0, False, "GÖ"),
        ([10, 0, 0, 0], [8, 0, 1, 0], 0.2, 0, False, "GÖ"),
        ([10, 0, 0, 0], [8, 0, 1, 0], 0.4, 0, True, "KH"),
        ([10, 0, 0, 0], [8, 0, 1, 0], 0.41, 0, True, "GÖ"),
        ([8, 0, 0, 2], [9, 0, 0, 0], 0, 0, False, "GÖ"),
        ([7, 0, 0, 3], [9, 0, 0, 0], 0, 0, False, "collapse"),
        ([10, 0, 0, 0], [8, 0, 0, 1], 0, 0, False, "collapse"),
        ([10, 0, 0, 0], [5, 4, 0, 0], 0, 0.31, False, "collapse"),
        ([0, 0, 0, 0], [2, 0, 0, 0], 0, 0, False, "SH"),
    ],
)
def test_a_storeys_level_on_both_sides_of_each_limit(
    beams, verticals, advanced_shear, both_ends, is_top, level
):
    damage = StoreyDamage(beams, verticals, [1 - advanced_shear, 0, advanced_shear, 0], both_ends)
    assert TBDY.storeys.level(damage, is_top=is_top)[0] == level
