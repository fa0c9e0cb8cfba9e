"""The formulas and the judgements of retrofit@2."""

import numpy as np
import pytest
from pytest import approx

from quakesift_rules.risk.retrofit_value import present_worth_years
from risk_support import RULES

REMEDIES = RULES.retrofit.remedies


@pytest.mark.parametrize(("rupture_strain", "shear_kn"), [(0.015, 281.0), (0.006, 210.8)])
def test_a_wraps_shear_on_both_sides_of_the_strain_cap(rupture_strain, shear_kn):
    """By hand from TBDY 2018 Annex 15B: two plies of 0.166 mm and 230 GPa, and a depth of 460 mm."""
    wraps = REMEDIES.wraps.model_copy(update={"rupture_strain": rupture_strain})
    assert wraps.shear_kn(2, 0.46) == approx(shear_kn, abs=0.05)


@pytest.mark.parametrize(("thickness_m", "shear_mpa"), [(0.25, 0.5796), (0.15, 0.66)])
def test_a_plastered_panels_shear_on_both_sides_of_its_cap(thickness_m, shear_mpa):
    """By hand from TBDY 2018 Annex 15C: 0.2 + 365 x 0.00026/t, and 0.22 x 3."""
    assert REMEDIES.infills.strengthened_shear_mpa(thickness_m) == approx(shear_mpa)


def test_present_worth_is_the_closed_form():
    assert present_worth_years(50, 5) == approx(18.358, abs=5e-4)
    assert present_worth_years(50, 0) == 50 == approx(present_worth_years(50, 1e-9))


def test_strengthening_stops_short_of_a_new_building_and_never_weakens():
    own_g, gains = np.array([1.0, 1.0, 2.9, 1.0]), np.array([2, 9, 2, 0.5])
    assert REMEDIES.gains.strengthened_g(own_g, gains, np.full(4, 3.0)) == approx([2, 2.4, 2.9, 1])
