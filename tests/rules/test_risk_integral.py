"""The risk integral against published results, OpenQuake's own test and numerical quadrature."""

from itertools import pairwise

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.stats import norm

from quakesift_rules.annual_risk.integral import Curves, openquake_rate, rates_above_points
from quakesift_rules.catalogue import select_rules
from risk_support import OLD_FRAME, mapped, risk
from support import own_rule


def rate(log_g, log_rate, median_g, dispersion):
    curves = Curves(np.array([log_g]), np.array([log_rate]))
    return rates_above_points(curves, np.array([median_g]), np.array([dispersion]))[0, 0]


def under_parabola(k0, k1, k2, median_g, dispersion):
    log_g = np.linspace(-k1 / (2 * k2), 4, 400)
    return rate(log_g, np.log(k0) - k1 * log_g - k2 * log_g**2, median_g, dispersion)


def test_openquakes_own_case_by_its_own_steps(reference_data):
    """The expected values are those of the engine's QA case classical_damage/case_1."""
    intensities_g, poes = pl.read_csv(reference_data / "risk/openquake_check_hazard_curve.csv").to_numpy().T
    exceeded = [1]
    for mean, deviation in [(0.16, 0.104), (0.225, 0.158), (0.40, 0.30), (0.60, 0.48)]:
        variance = np.log1p((deviation / mean) ** 2)
        median_g = mean * np.exp(-variance / 2)
        annual = openquake_rate(intensities_g, -np.log1p(-poes) / 50, median_g, variance**0.5, 0.05)
        exceeded.append(-np.expm1(-100 * annual))
    expected = [0.5834455, 0.1166002, 0.1639836, 0.06452727, 0.07144331]
    assert -np.diff(exceeded, append=0) == approx(expected, abs=1e-6, rel=0)


@pytest.mark.parametrize(
    ("median_g", "dispersion", "printed"), [(0.31, 0.27, 0.0051), (0.46, 0.27, 0.0020), (0.75, 0.38, 6.75e-4)]
)
def test_the_published_example(median_g, dispersion, printed):
    """These are from Nafeh and O'Reilly (2023), whose third median is misprinted as 0.73 g."""
    assert under_parabola(1.42e-4, 3.50, 0.49, median_g, dispersion) == approx(printed, rel=0.01)


@pytest.mark.parametrize(
    ("median_g", "expected", "beyond", "below"),
    [
        (0.3, 2.010e-2, 0.02, 0.22),
        (0.6, 7.904e-3, 0.05, 0.05),
        (1.2, 2.176e-3, 0.14, 0.01),
        (2.4, 3.861e-4, 0.36, 0),
    ],
)
def test_istanbul_through_the_whole_chain(tmp_path, median_g, expected, beyond, below):
    """These were calculated apart from Quakesift, for Sa(0.8 s) on ZD with the end lines extended."""
    at_1_s = 0.8 * median_g
    curves = pl.DataFrame({"severe_median_g": at_1_s, "collapse_median_g": at_1_s, "dispersion": 0.6})
    own_end_lines = own_rule(tmp_path, "hazard_curve@1", ("end_slopes = [1.2, 3.0]", ""))
    result = risk(OLD_FRAME, mapped(), replaced=curves, rules=select_rules({"hazard_curve": own_end_lines}))
    assert result["annual_collapse_rate"] == approx(expected, rel=0.01)
    assert [result["share_beyond_rarest"], result["share_below_commonest"]] == approx(
        [beyond, below], abs=0.006
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_closed_form_equals_quadrature(seed):
    random = np.random.default_rng(seed)
    log_g = np.cumsum([np.log(0.02), *random.uniform(0.01, 1.5, 5), 12])
    slopes = np.append(random.choice([0, 0.5, 2, 6, 40], 5), 3)
    log_rate = np.log(0.2) - np.cumsum([0, *(slopes * np.diff(log_g))])
    median_g, dispersion = random.uniform(0.05, 3), random.uniform(0.15, 1)

    def integrand(x, slope):
        return norm.cdf(x, np.log(median_g), dispersion) * slope * np.exp(np.interp(x, log_g, log_rate))

    parts = zip(pairwise(log_g), slopes, strict=True)
    expected = sum(quad(integrand, *ends, args=(slope,), epsabs=0, epsrel=1e-10)[0] for ends, slope in parts)
    assert rate(log_g, log_rate, median_g, dispersion) == approx(expected, rel=1e-7, abs=0)


def test_a_vertical_step_counts_at_its_own_intensity():
    """Every earthquake is exactly at the median, so half of them do the damage."""
    assert rate([0.0, 0.0, 0.0], np.log([0.01, 0.01, 1e-30]), 1.0, 0.6) == approx(0.005)
