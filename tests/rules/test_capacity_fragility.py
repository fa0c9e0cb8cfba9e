"""The medians of an equivalent oscillator, against published relations and as seeded properties."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from comparisons.infilled_relations import Backbone, dolsek_fajfar_g, nafeh_collapse_g
from quakesift_rules.risk.oscillator import OscillatorCurve
from quakesift_schemas.constants import GRAVITY_M_S2
from support import RULES

RULE = RULES.files["capacity_fragility"].rule


def curve(period_s, elastic_g, force_g, fails_at=math.inf, falls_at=math.inf):
    """Return a curve whose displacements are given as the Sa that would cause them if it stayed elastic."""
    steps = np.arange(len(force_g))
    moved_m = np.array(elastic_g) * GRAVITY_M_S2 * (period_s / (2 * math.pi)) ** 2
    return OscillatorCurve(
        period_s, list(moved_m), list(force_g), list(steps >= fails_at), list(0.25 * (steps >= falls_at))
    )


@pytest.mark.parametrize("period_s", [0.2, 0.5, 1.5])
@pytest.mark.parametrize("ratio", [1.5, 3, 6])
def test_the_strength_ratio_inverts_the_published_displacement_ratio(period_s, ratio):
    """Ruiz-García and Miranda (2007) give mu = R C_R. GEM's toolkit takes 0.85 of that R as the median."""
    ductility = ratio * (1 + (ratio - 1) / (79.12 * period_s**1.98))
    assert RULE.median_g(period_s, 0.2, ductility) == approx(0.85 * ratio * 0.2)


def test_an_oscillator_with_no_ductility_fails_at_its_strength():
    assert RULE.medians(curve(0.5, [0, 0.3, 0.301], [0, 0.3, 0], 2, 2)) == approx((0.3, 0.3))


def test_an_elastic_plastic_curve_is_its_own_idealisation():
    plastic = curve(1.0, [0, 0.2, 0.4, 0.8, 1.6], [0, 0.2, 0.2, 0.2, 0.2], fails_at=3, falls_at=4)
    assert RULE.medians(plastic) == approx(tuple(RULE.median_g(1.0, 0.2, np.array([2, 4]))))


def test_a_curve_with_no_capacity_is_very_weak():
    for hopeless in [
        curve(1.0, [0, 1], [0, 1], falls_at=0),
        curve(1.0, [0, 1], [0, -1]),
        curve(1.0, [0, 1, 2], [0, math.nan, 1]),
    ]:
        assert RULE.medians(hopeless) == (RULE.min_median_g, RULE.min_median_g)


def test_the_rival_relations_give_their_sources_values():
    """The first is the example in Nafeh and O'Reilly's (2023) spreadsheet, by the paper's equations."""
    yield_g = 2255.3 / 1.4059 / 590.9 / GRAVITY_M_S2
    example = Backbone(0.5571, yield_g, (0.49957 - 0.365) / 0.03, 0.49957 / 0.03, 1600 / 2255.3)
    assert nafeh_collapse_g(example, 1.4059) == approx(1.158, rel=1e-3)
    # Dolšek and Fajfar (2004) keep equal displacements at long periods, and c = 0.7 T/Tc at short ones.
    assert dolsek_fajfar_g(Backbone(3, 0.1, 2, 5, 0.5), 0.5) == approx(0.5)
    assert dolsek_fajfar_g(Backbone(0.25, 0.1, 3, 3, 1), 0.5) == approx(0.17)


def test_more_strength_or_ductility_never_lowers_a_median():
    """The dispersion is constant, so a median that is no lower gives an annual risk that is no higher."""
    random = np.random.default_rng(0)
    for _ in range(500):
        period_s, (fails_at, falls_at) = random.uniform(0.05, 4), random.integers(0, 35, 2)
        elastic_g = np.append(0, random.uniform(0.001, 0.2, 29).cumsum())
        force_g = np.minimum(elastic_g, random.uniform(-0.05, 0.6, 30))
        weak = curve(period_s, elastic_g, force_g, fails_at, falls_at)
        medians = RULE.medians(weak)
        assert RULE.min_median_g <= medians.severe_g <= medians.collapse_g
        for better in [
            replace(weak, acceleration_g=list(np.minimum(elastic_g, force_g + random.uniform(0, 0.1, 30)))),
            curve(period_s, elastic_g, force_g, fails_at + 3, falls_at),
            curve(period_s, elastic_g, force_g, fails_at, falls_at + 3),
            curve(period_s, [*elastic_g, elastic_g[-1] + 1], [*force_g, 0], fails_at, falls_at),
        ]:
            assert (np.array(RULE.medians(better)) >= np.array(medians) * (1 - 1e-7)).all()


def test_it_judges_collapse_as_the_time_history_does():
    assert RULE.collapse_gravity_share == RULES.history.collapse_gravity_share
    assert RULE.dispersions.modelling == RULES.history.modelling_dispersion
