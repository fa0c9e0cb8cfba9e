"""Fragility and consequences, by hand from Risk-UE's thresholds and Hazus's rates."""

import math
from statistics import NormalDist

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from quakesift_engine.pushover.result import PushResult
from quakesift_engine.retrofit.capacity import capacity_of
from quakesift_rules.risk.fragility import Capacity
from support import RULES


def test_each_states_probability():
    log_mu, demand = math.log(4), 0.05
    medians = [0.7 * 0.02, 0.02, 0.02 + 0.25 * 0.06, 0.08]
    dispersions = [0.25 + 0.07 * log_mu, 0.2 + 0.18 * log_mu, 0.1 + 0.4 * log_mu, 0.15 + 0.5 * log_mu]
    expected = [
        NormalDist().cdf(math.log(demand / median) / beta)
        for median, beta in zip(medians, dispersions, strict=True)
    ]
    assert RULES.fragility.exceedance([Capacity(0.02, 0.08, 0.01), Capacity(0.02, 0.08, demand)]) == approx(
        expected
    )


@given(st.floats(1, 30), st.floats(0.01, 50))
def test_a_worse_state_is_never_likelier_and_more_shaking_never_helps(ductility, demand):
    calm, shaken = (
        RULES.fragility.exceedance([Capacity(1, ductility, demand)], factor) for factor in (1, 1.5)
    )
    assert (np.diff(calm) <= 0).all()
    assert (shaken >= calm).all()


def test_deaths_and_loss():
    chances, rule = np.array([1, 0.9, 0.6, 0.4]), RULES.consequences
    for structure, storeys, collapsed in [
        ("frame", 3, 0.13),
        ("walls", 4, 0.10),
        ("infilled_frame", 7, 0.13),
        ("frame", 8, 0.05),
    ]:
        expected = 0.2 * 1e-5 + 0.4 * (collapsed * 0.1 + (1 - collapsed) * 1e-4)
        assert rule.death_rate(chances, rule.collapse_probability(chances, structure, storeys)) == approx(
            expected
        )
    assert rule.loss_ratio(chances) == approx(0.1 * 0.02 + 0.3 * 0.1 + 0.2 * 0.5 + 0.4)


def test_an_elastic_plastic_curve_is_its_own_idealisation():
    def capacity(keeps_cp_m):
        curve = {"roof_displacement_m": [0, 0.02, 0.1, 0.11], "base_shear_kn": [0, 500, 500, 100]}
        push = PushResult(
            "+x",
            "modal",
            "",
            "asce41",
            target_displacement_m=0.05,
            curve=curve,
            level_displacements_m={"CP": keeps_cp_m},
        )
        return capacity_of(push, RULES.fragility)

    assert capacity(None) == approx((0.02, 0.1, 0.05))
    assert capacity(0.06) == approx((0.02, 0.06, 0.05))
    assert capacity(0.01) == approx((0.01, 0.01, 0.05), rel=1e-6)
    assert RULES.fragility.exceedance([capacity(0.0)])[-1] == approx(1)
