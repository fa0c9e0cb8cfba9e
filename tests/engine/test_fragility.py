"""A building's fragility from its pushover or its IDA."""

import json
import math
from dataclasses import asdict, replace

import pytest
from pytest import approx

from capacity_buildings import BUILDINGS
from frames import building, changed, nonlinear
from quakesift_engine.fragility import STOPPED_SHORT, ida_fragility, median_gains, pushover_fragility
from quakesift_engine.history.curves import Curve, Point, studies
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_engine.retrofit.capacity import pushed_to_failure
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.errors import InputError
from support import RULES

RULE = RULES.files["capacity_fragility"].rule
BARE = BUILDINGS["2 old storeys, bare"]


def pushed(document):
    return pushed_to_failure(building(document), RULES.standards, Procedure())


def study(direction, period_s, site_sa_g, severe_g, collapse_g, *, is_degrading=True, solver_fails_g=None):
    """Return a study of three like records, each of which brackets the two intensities closely."""

    def point(sa_g):
        collapsed = None if solver_fails_g and sa_g > solver_fails_g else sa_g > collapse_g
        return Point(sa_g, 1, "", collapsed, 0, 0, "beyond_CP" if sa_g > severe_g else "LS")

    tried_g = sorted(g * side for g in (severe_g, collapse_g) for side in (1 / 1.02, 1.02))
    curve = Curve("", direction, period_s, site_sa_g, [point(g) for g in tried_g], is_degrading)
    return studies([curve] * 3, RULES.history)[0]


def from_ida(*found):
    return ida_fragility(found, RULE, RULES.history)


def test_the_oscillator_is_that_of_en_1998_annex_b_while_it_is_elastic():
    push = pushed(BARE).pushes[0]
    oscillator, participation = push.oscillator, push.coefficients["c0"]
    weight_kn = push.coefficients["modal_mass_t"] * GRAVITY_M_S2
    assert oscillator.acceleration_g[1] == approx(push.curve["base_shear_kn"][1] / weight_kn, rel=0.01)
    assert oscillator.displacement_m[1] == approx(
        push.curve["roof_displacement_m"][1] / participation, rel=0.01
    )


@pytest.mark.xfail(strict=True, reason="It is a quarter too low, on the safe side. See docs/validation.md.")
def test_the_median_of_severe_damage_is_within_15_per_cent_of_the_idas():
    """Our IDA of this building, along x under ten real records, gave 0.44 g."""
    pushover = pushed(BARE)
    found = pushover_fragility(replace(pushover, pushes=pushover.pushes[:2]), RULE)
    assert found.severe_median_g == approx(0.44, rel=0.15)


def test_a_pushover_gives_plain_numbers_near_those_of_the_ida():
    """Our IDA of this building, along x under ten real records, gave 0.44 g and 0.58 g."""
    pushover = pushed(BARE)
    found = pushover_fragility(replace(pushover, pushes=pushover.pushes[:2]), RULE)
    assert found.collapse_median_g == approx(0.58, rel=0.15)
    assert found.severe_median_g < 0.44
    assert json.loads(json.dumps(asdict(found), allow_nan=False)) == asdict(found)
    assert {type(value) for value in asdict(found).values()} == {float, str, list}
    assert found.doubts == []


def test_closer_ties_raise_the_collapse_median():
    before = pushover_fragility(pushed(BARE), RULE)
    after = pushover_fragility(
        pushed(changed(BARE, columns={"tie_ratio": 0.006, "tie_spacing_m": 0.1})), RULE
    )
    assert median_gains(before, after).collapse > 1


def test_a_model_that_cannot_stand_or_be_solved_is_very_weak():
    sound = pushed(BARE)
    unsolved = replace(
        sound, pushes=[*sound.pushes[:3], PushResult("-y", "modal", "no_convergence", "asce41")]
    )
    crushed = pushed(changed(BARE, loads=None, floor_masses_t=[2000.0, 2000.0]))
    for pushover in (unsolved, crushed):
        found = pushover_fragility(pushover, RULE)
        assert found.severe_median_g == found.collapse_median_g == RULE.min_median_g
        assert found.period_s > 0 and found.doubts
        assert median_gains(found, pushover_fragility(sound, RULE)) == (None, None)


def test_hinges_that_never_lose_strength_earn_nothing_past_the_first_failed_member():
    found = pushover_fragility(pushed(changed(BARE, modelling={"hinges": "elastic-plastic"})), RULE)
    assert found.collapse_median_g == approx(found.severe_median_g, rel=0.05)
    assert from_ida(study("+x", 1, 0.5, 0.4, 3, is_degrading=False)).collapse_median_g == approx(
        0.4, rel=0.01
    )


def test_a_push_that_stopped_short_says_so():
    calm = changed(BUILDINGS["2 old storeys, infilled"], site={"sds_g": 0.3, "sd1_g": 0.1})
    ordinary = run_pushover(nonlinear(calm), Procedure())
    assert STOPPED_SHORT in pushover_fragility(ordinary, RULE).doubts


def test_directions_are_compared_by_the_sites_spectrum():
    found = from_ida(study("+x", 0.3, 1.0, 0.7, 0.8), study("+y", 1.5, 0.25, 0.1, 0.4))
    assert (found.direction, found.period_s) == ("+x", 0.3)
    assert (found.severe_median_g, found.collapse_median_g) == approx((0.4, 0.8), rel=0.01)
    assert found.dispersion == approx(math.hypot(0.4, 0.35))


def test_a_gain_allows_for_the_shorter_period():
    before, after = from_ida(study("+x", 1, 0.4, 0.2, 0.4)), from_ida(study("+x", 0.4, 1.0, 1.0, 1.5))
    assert median_gains(before, after) == approx((2, 1.5), rel=0.01)


def test_histories_with_no_result_count_as_collapses():
    assert from_ida(study("+x", 1, 0.5, 0.4, 2, solver_fails_g=0.4)).collapse_median_g == approx(
        0.4, rel=0.01
    )
    never = from_ida(study("+x", 1, 0.5, 0.4, 2), study("+y", 2, 0.25, 0.4, 2, solver_fails_g=0.01))
    assert (never.collapse_median_g, never.unmeasured) == (RULE.min_median_g, ["severe", "collapse"])


def test_a_fragility_needs_a_site_and_enough_records():
    with pytest.raises(InputError, match="site's spectrum"):
        from_ida(study("+x", 1, None, 0.4, 2))
    found = study("+x", 1, 0.5, 0.4, 2)
    with pytest.raises(InputError, match="at least 3 records"):
        from_ida(replace(found, curves=found.curves[:2]))
