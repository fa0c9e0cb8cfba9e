"""Target displacements of a one-mass oscillator, against each method's equations worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from quakesift_rules.target import coefficients, linearisation
from quakesift_rules.target.methods import target_m
from quakesift_rules.target.problem import Capacity, Demand
from quakesift_schemas.building_file import Site
from support import RULES

RULE, G = RULES.standards.target, 9.81
DEMAND = Demand(Site(code="tbdy2018", sds_g=1, sd1_g=0.6), RULES.standards.spectrum_shape)


def oscillator(period_s, strength_g, corners=((40, 1),)):
    """`corners` follow the yield point, as multiples of its displacement and its shear."""
    stiffness = (2 * math.pi / period_s) ** 2
    shape = np.transpose([(0, 0), (1, 1), *corners])
    ductility = np.union1d(np.linspace(0, shape[0, -1], 2001), shape[0])
    roof_m, one = ductility * strength_g * G / stiffness, np.ones(1)
    shear_kn = np.interp(ductility, *shape) * strength_g * G
    return Capacity(roof_m, shear_kn, 0 * roof_m, one, one, one, period_s, stiffness, False, True, True)


def spectral_m(period_s):
    return min(1, 0.6 / period_s) * G * (period_s / (2 * math.pi)) ** 2


@pytest.mark.parametrize(
    ("method", "period_s", "strength_g", "factor"),
    [
        ("asce41", 0.4, 0.25, (1 + 3 / (60 * 0.16)) * (1 + (3 / 0.4) ** 2 / 800)),
        ("asce41", 0.8, 0.25, 1 + 2 / (60 * 0.64)),
        ("asce41", 1.2, 0.1, 1),
        ("fema356", 0.4, 0.25, min((1 + 3 * 1.5) / 4, 1.2) * 1.32),
        ("fema356", 0.8, 0.25, 1.2),
        ("n2", 0.4, 0.25, (1 + 3 * 1.5) / 4),
        ("n2", 0.13, 0.1, 3),
        ("n2", 0.8, 0.25, 1),
    ],
)
def test_elastic_plastic_oscillators(method, period_s, strength_g, factor):
    assert target_m(method, oscillator(period_s, strength_g), DEMAND, RULE) == approx(
        factor * spectral_m(period_s), rel=1e-3
    )


def test_asce41s_c1_by_site_class_and_its_floor_on_the_period():
    assert coefficients.asce41_factors(3, 0.1, "ZB", RULE)[0] == approx(1 + 2 / (130 * 0.04))
    assert coefficients.asce41_factors(0.5, 0.1, "ZC", RULE) == (1, 1)


def test_fema356s_c3_applies_only_to_a_falling_curve():
    c3 = [coefficients.fema356_factors(5, 0.8, 0.6, slope, False, RULE)[2] for slope in (0.05, -0.05)]
    assert c3 == approx([1, 1 + 0.05 * 8 / 0.8])


def test_a_bilinear_fit_has_the_curves_area_and_its_secant_at_six_tenths():
    capacity = oscillator(0.5, 0.1, [(4, 2), (10, 2.2)])
    fit = coefficients.fit_bilinear(capacity, capacity.roof_m[-1], RULE)
    area = np.trapezoid([0, fit.yield_shear_kn, fit.end_shear_kn], [0, fit.yield_m, fit.end_m])
    assert area == approx(np.trapezoid(capacity.shear_kn, capacity.roof_m), rel=1e-4)
    assert np.interp(0.6 * fit.yield_m, capacity.roof_m, capacity.shear_kn) == approx(
        0.6 * fit.yield_shear_kn, rel=1e-4
    )


def test_the_limit_on_the_strength_ratio_by_equation_7_32():
    capacity = oscillator(0.8, 0.2, [(3, 1.02), (13, 0.02)])
    result = coefficients.coefficient_method("asce41", capacity, DEMAND, RULE)
    expected = (
        result.bilinear.end_m / result.bilinear.yield_m + (0.8 * 0.1) ** -(1 + 0.15 * math.log(0.8)) / 4
    )
    assert coefficients.max_strength_ratio(capacity, result, DEMAND, RULE) == approx(expected, rel=0.01)
    flat = oscillator(0.8, 0.2)
    result = coefficients.coefficient_method("asce41", flat, DEMAND, RULE)
    assert coefficients.max_strength_ratio(flat, result, DEMAND, RULE) == math.inf


def test_fema440s_coefficients():
    stretch, damping_pct = linearisation.fema440_equivalent(np.array([1, 3, 5, 8.0]), RULE.fema440)
    far = 1 + 0.89 * (math.sqrt(7 / 1.3) - 1)
    assert stretch == approx([1, 1.496, 1.8, far])
    assert damping_pct == approx([5, 15.8, 20.28, 5 + 19 * 3.48 / 4.48**2 * far**2])


def test_fema440s_performance_point():
    yield_m = 0.3 * G * (0.8 / (2 * math.pi)) ** 2

    def gap(mu):
        m = mu - 1
        reduction = 4 / (5.6 - math.log(5 + 4.9 * m**2 - 1.1 * m**3))
        return spectral_m(0.8 * (1 + 0.2 * m**2 - 0.038 * m**3)) / reduction - mu * yield_m

    assert target_m("fema440", oscillator(0.8, 0.3), DEMAND, RULE) == approx(
        brentq(gap, 1, 3.9) * yield_m, rel=1e-3
    )


def test_atc40s_performance_point_for_type_b():
    yield_m = 0.3 * G * (0.8 / (2 * math.pi)) ** 2

    def gap(mu):
        x = 1 - 1 / mu
        damping_pct = 5 + (0.67 if 63.7 * x <= 25 else 0.845 - 0.446 * x) * 63.7 * x
        return (2.31 - 0.41 * math.log(damping_pct)) / 1.65 * 0.6 / (0.8 * math.sqrt(mu)) - 0.3

    assert target_m("atc40", oscillator(0.8, 0.3), DEMAND, RULE) == approx(
        brentq(gap, 1, 3) * yield_m, rel=2e-3
    )


def test_atc40s_least_reductions():
    reductions = [linearisation.atc40_reductions(np.array([0.9]), well, RULE.atc40) for well in (True, False)]
    assert np.ravel(reductions) == approx([0.44, 0.56, 0.56, 0.67], abs=0.01)


@pytest.mark.parametrize("method", ["atc40", "fema440"])
def test_a_curve_that_ends_too_soon_has_no_performance_point(method):
    assert target_m(method, oscillator(0.8, 0.1, [(2, 1)]), DEMAND, RULE) is None
