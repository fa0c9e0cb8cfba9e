"""The search for collapse, and the fragility fitted to it."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from frames import WORKED, nonlinear
from quakesift_engine.history import incremental
from quakesift_engine.history.curves import Curve, Point, governing, studies
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.risk.collapse import fit_collapse
from support import RULES, SAMPLES

HISTORY = RULES.history
MOTION = read_suite([SAMPLES / "records"], None)[0]


def test_the_fit_is_scipys_for_censored_data():
    capacities = np.exp(np.random.default_rng(1).normal(0, 0.5, 30))
    brackets = [
        (1.6, None) if g > 1.6 else (None, 0.5) if g < 0.5 else (g / 1.1, g * 1.1) for g in capacities
    ]
    intervals = [
        (math.log(low) if low else -np.inf, math.log(high) if high else np.inf) for low, high in brackets
    ]
    mean, deviation = stats.norm.fit(stats.CensoredData.interval_censored(*np.transpose(intervals)))
    fit = fit_collapse(brackets, HISTORY)
    assert (fit.median_g, fit.record_dispersion) == approx((math.exp(mean), deviation), rel=1e-3)
    assert fit.dispersion == approx(math.hypot(deviation, 0.35), rel=1e-3)
    assert fit.probability(0.7) == approx(stats.lognorm.cdf(0.7, fit.dispersion, scale=fit.median_g))


def test_a_fit_says_when_it_is_only_a_bound_or_cannot_be_made():
    assert fit_collapse([(1, 1.1), (2, 2.2), (None, None)], HISTORY) is None
    strong, weak, alike = (fit_collapse([each] * 3, HISTORY) for each in [(6, None), (None, 0.01), (1, 1.21)])
    assert (strong.median_g, strong.bound, weak.median_g, weak.bound) == (
        approx(6),
        "at_least",
        approx(0.01),
        "at_most",
    )
    assert (alike.median_g, alike.record_dispersion, alike.bound) == (
        approx(1.1),
        approx(0.2, abs=1e-4),
        None,
    )


@pytest.mark.parametrize(("capacity_g", "fails_g"), [(0.7, None), (0.03, None), (0.7, 0.6), (9, None)])
def test_the_search_brackets_a_known_capacity(monkeypatch, capacity_g, fails_g):
    model = nonlinear(WORKED)
    unscaled_g = MOTION.strong_part().sa_g(model.modes.periods_s[0])

    def outcome(loading):
        sa_g = loading.factor * unscaled_g
        collapsed = None if sa_g == approx(fails_g) else sa_g > capacity_g
        return SimpleNamespace(
            stop_reason="",
            collapsed=collapsed,
            peak_drift_ratio=0,
            columns_yielded_above_base=0,
            performance_level=None,
        )

    monkeypatch.setattr(incremental, "shake", lambda _, loading, rules: loading)
    monkeypatch.setattr(incremental, "read_history", outcome)
    low, high = incremental.trace_curve(model, MOTION, "+x", HISTORY).bracket
    assert (
        (low, high) == (6, None) if capacity_g > 6 else low <= capacity_g < high <= low * 2 ** (1 / 8) + 1e-9
    )


def test_a_failed_history_counts_neither_way_and_an_unfitted_direction_governs():
    def curve(direction, *outcomes):
        points = [
            Point(g, 1, "no_convergence" * (c is None), c, 0, 0)
            for g, c in zip((0.1, 0.15, 0.2), outcomes, strict=False)
        ]
        return Curve("", direction, 1, 0.15, points)

    along_x = [curve("+x", False, True), curve("+x", False, None, True), curve("+x", False, False, True)]
    found = studies([*along_x, *[curve("+y", None)] * 3], HISTORY)
    assert [(s.sustained, s.collapsed, s.unknown) for s in found[0].stripes] == [
        (3, 0, 0),
        (1, 1, 1),
        (0, 3, 0),
    ]
    assert "The solver failed in 1 " in found[0].doubts[-1]
    assert (governing(found).direction, governing(found).collapse_probability) == ("+y", None)
