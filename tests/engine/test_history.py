"""Time histories against closed forms, modal superposition, the pushover and OpenSees."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from comparisons.opensees_history import BUILDINGS, as_in_the_script, in_both
from comparisons.oscillators import GROUNDS_G, NEVER_YIELDS, oscillator_gap, portal_gap, tk_4409
from frames import BLOCK, WORKED, changed, nonlinear, push
from opensees import PACKAGE
from quakesift_engine.history import shaking as shaking_module
from quakesift_engine.history.motion import Component, Motion
from quakesift_engine.history.result import read_history
from quakesift_engine.history.scaling import Scaling
from quakesift_engine.history.shaking import Loading, Shaking, shake
from quakesift_engine.kernels import dynamics
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.target.problem import Demand
from quakesift_schemas.constants import GRAVITY_M_S2
from support import RULES, SAMPLES
from varied_buildings import NEW, OLD

FIRST, SECOND, _ = read_suite([SAMPLES / "records"], None)
PAIR = Motion("pair", FIRST.components + SECOND.components)
UNDAMPED = RULES.history.model_copy(update={"damping_ratio": 0})
HEIGHT_M, MASS_T, YIELD_KNM = 10.0, 4.0, 20.0
SHEAR_FRAME = changed(
    WORKED,
    storey_heights_m=[HEIGHT_M],
    bays_x_m=[20.0],
    floor_masses_t=[MASS_T],
    columns={"size_x_m": 0.25, "size_y_m": 0.25, "yield_moment_knm": YIELD_KNM},
    beams={"width_m": 3, "depth_m": 3, "yield_moment_knm": 1e6},
    modelling={"shear_deformation": False, "beam_load_share": 0},
)


def run(document, motion, factor=1.0, rules=RULES.history, **loading):
    return Shaking(nonlinear(document), Loading(motion, factor, **loading), rules)


def motion_of(step_s, values_g):
    return Motion("", (Component("", step_s, np.array(values_g, float)),))


@pytest.mark.parametrize("ground", GROUNDS_G)
def test_linear_oscillators_follow_their_closed_forms(ground):
    for period_s, damping in [(0.05, 0.05), (0.7, 0), (1.0, 0.05), (4, 0.2)]:
        assert oscillator_gap(ground, period_s, damping) < 1e-4
    assert portal_gap(ground) < 0.002


def test_the_spectrum_of_tk_4409_is_esms_own(reference_data):
    periods_s, ours, theirs = tk_4409(reference_data)
    assert len(periods_s) > 50
    assert ours == approx(theirs, rel=0.02)


@pytest.mark.parametrize(("direction", "signs"), [("+x", (1, 1)), ("-y", (-1, 1))])
def test_an_elastic_building_under_two_components_is_the_sum_of_its_modes(direction, signs):
    eccentric = changed(NEW, mass_offset_m=[1.5, -1], modelling={"hinges": "elastic-plastic"}, **NEVER_YIELDS)
    shaking = run(eccentric, PAIR, 0.05, direction=direction, step_s=0.002)
    modes, (of_mass, of_stiffness), steps = shaking.model.modes, shaking.damping, 5000
    moved_m, felt_g = np.zeros((2, steps, modes.shapes.shape[1]))
    for period_s, shape, parts in zip(modes.periods_s, modes.shapes, modes.participation, strict=True):
        turn = 2 * math.pi / period_s
        damping = (of_mass / turn + of_stiffness * turn) / 2
        for component, axis, sign in zip(PAIR.components, shaking.axes, signs, strict=True):
            times_s, response_g = component.oscillator_g(period_s, damping)
            response_g = 0.05 * sign * parts[axis] * np.interp(shaking.times_s[:steps], times_s, response_g)
            moved_m += np.outer(response_g * GRAVITY_M_S2 / turn**2, shape)
            felt_g -= np.outer(response_g + 2 * damping / turn * np.gradient(response_g, 0.002), shape)
    for freedom in range(3):
        expected = moved_m[:, freedom::3]
        assert shaking.movements[:steps, :, freedom] == approx(expected, abs=0.005 * np.abs(expected).max())
    result = read_history(shaking)
    assert result.peak_floor_accelerations_g["y"] == approx(np.abs(felt_g[:, 1::3]).max(axis=0), rel=0.02)
    assert (result.performance_level, result.columns_yielded, result.hinges) == ("IO", 0, [])
    assert result.residual_drifts["x"] == approx([0] * 4, abs=0.002 * result.peak_drift_ratio)


def test_a_struck_storey_follows_takedas_rule_as_worked_by_energy():
    """In units of the yield point: out to 4, down at 4 ** -0.4 of the stiffness, then towards (-1, -1)."""
    turn = 2 * math.pi / nonlinear(SHEAR_FRAME).modes.periods_s[0]
    yield_m = 4 * YIELD_KNM / HEIGHT_M / (MASS_T * turn**2)
    blow_g = -turn * yield_m * math.sqrt(2 * 4 - 1) / 0.001 / GRAVITY_M_S2
    shaking = run(SHEAR_FRAME, motion_of(0.001, [0, blow_g, 0]), rules=UNDAMPED)
    path = shaking.movements[:, 0, 0] / yield_m
    crossing = 4 - 4**0.4
    rebound = math.sqrt(4**0.4 * (1 + crossing))  # where reloading has taken up what unloading gave back
    after = path[path.argmax() :]
    assert path.max() == approx(4, rel=0.002)
    assert after.min() == approx(crossing - rebound, abs=0.005)
    # The side that never yielded unloads elastically, and reloading aims at the first peak.
    force = rebound / (1 + crossing)
    start = crossing - rebound + force
    assert after[after.argmin() :].max() == approx(start + force * math.sqrt(4 - start), abs=0.005)
    result = read_history(shaking)
    assert [hinge.rotation_rad for hinge in result.hinges] == approx([3 * yield_m / HEIGHT_M] * 4, rel=0.005)
    assert (result.columns, result.columns_yielded, result.columns_yielded_above_base) == (2, 2, 2)
    assert result.peak_base_shear_kn["x"] == approx(4 * YIELD_KNM / HEIGHT_M, rel=1e-4)


def test_the_residual_drift_is_where_a_long_rest_leaves_it():
    short = run(WORKED, FIRST, 2.5)
    rested = run(WORKED, motion_of(0.01, np.pad(FIRST.components[0].acceleration_g, (0, 9000))), 2.5)
    settled = np.diff(rested.movements[-1, :, 0], prepend=0) / WORKED["storey_heights_m"]
    assert abs(settled).max() > 5e-4
    assert read_history(short).residual_drifts["x"] == approx(settled, abs=0.02 * abs(settled).max() + 2e-5)


def test_a_slow_push_by_the_ground_follows_the_pushovers_curve():
    shaking = run(OLD, motion_of(0.05, -np.linspace(0, 0.3, 1200)), step_s=0.02)
    curve = push(OLD, pattern="uniform").curve
    roof_m, shear_kn = shaking.movements[:, -1, 0], shaking.restoring[:, :, 0].sum(axis=1)
    rising = slice(shear_kn.argmax())
    expected_kn = np.interp(roof_m[rising], curve["roof_displacement_m"], curve["base_shear_kn"])
    assert shear_kn[rising] == approx(expected_kn, abs=0.015 * shear_kn.max())
    assert shear_kn.max() == approx(max(curve["base_shear_kn"]), rel=0.01)


@pytest.mark.parametrize(("document", "motion", "factor"), [(WORKED, FIRST, 2), (BLOCK, PAIR, 0.5)])
def test_energy_balances_and_half_the_step_changes_little(document, motion, factor):
    whole = read_history(run(document, motion, factor))
    half = read_history(run(document, motion, factor, step_s=whole.step_s / 2))
    assert (whole.stop_reason, whole.energy.hinges_knm > 0.3 * whole.energy.input_knm) == ("completed", True)
    assert max(whole.energy.error_share, half.energy.error_share) < 0.01
    assert half.peak_drift_ratio == approx(whole.peak_drift_ratio, rel=0.01)


@pytest.mark.skipif(PACKAGE is None, reason="OpenSeesPy is installed only on x86-64 Linux")
@pytest.mark.parametrize(("name", "factor", "steps"), [(0, 2.5, 2000), (1, 0.8, 900)])
def test_peak_drifts_agree_with_opensees(name, factor, steps):
    both = in_both(as_in_the_script(list(BUILDINGS.values())[name]), Loading(FIRST, factor), steps)
    assert len(both.theirs) == steps + 1
    assert both.shaking.stepper.state.loops.has_yielded.sum() > 4
    assert np.abs(both.differences).max() < 0.05


def test_each_way_of_ending_has_its_name():
    def ending(document, factor, **loading):
        result = read_history(run(document, FIRST, factor, **loading))
        return result.stop_reason, result.collapsed, result.performance_level, result.residual_drifts

    assert ending(WORKED, 20) == ("drift_limit", True, "beyond_CP", None)
    assert ending(OLD, 3) == ("gravity_lost", True, "beyond_CP", None)
    assert ending(NEW, 3, beam_limit_rad=0.005) == ("rotation_limit", True, "beyond_CP", None)
    assert ending(changed(OLD, loads={"dead_kn_m2": 45}), 1) == ("gravity_failure", None, None, None)


def test_a_lost_column_is_reported_though_the_building_stands():
    result = read_history(run(BLOCK, PAIR, 0.6))
    assert (result.collapsed, result.performance_level) == (False, "beyond_CP")
    assert (result.hinges[0].name, result.hinges[0].storey) == ("column [3,2]", 1)  # the short one
    assert result.hinges[0].rotation_rad > result.hinges[0].limits_rad["CP"]
    assert result.supports_lost >= 1
    assert "Part of it may fall" in result.doubts[0]


def test_a_solver_that_fails_tries_shorter_steps_and_is_never_a_collapse(monkeypatch):
    real, model, loading = dynamics.shake, nonlinear(WORKED), Loading(FIRST)

    def failing_above(step_s):
        return lambda *a: (dynamics.NO_CONVERGENCE, 7) if a[4].step_s > step_s else real(*a)

    monkeypatch.setattr(shaking_module.dynamics, "shake", failing_above(0.003))
    recovered = shake(model, loading, RULES.history)
    assert (recovered.stop_reason, recovered.step_s) == ("completed", 0.0025)
    monkeypatch.setattr(shaking_module.dynamics, "shake", failing_above(0))
    result = read_history(shake(model, loading, RULES.history))
    assert (result.stop_reason, result.collapsed, result.peak_drift_ratio) == ("no_convergence", None, None)


def test_scaling_gives_what_was_asked():
    model = nonlinear(WORKED)
    demand = Demand(model.building.site, model.standards.spectrum_shape)

    def scaled(**way):
        factor = Scaling(**way).factor(PAIR, 0.8, demand)[0]
        return [replace(each, acceleration_g=factor * each.acceleration_g) for each in PAIR.components]

    assert math.prod(each.pga_g for each in scaled(pga=0.2)) == approx(0.2**2)
    assert math.prod(each.spectrum_g([0.8])[0] for each in scaled(sa=0.6)) == approx(0.6**2)
    periods_s = np.geomspace(0.6, 2, 120)  # where TBDY's spectrum is SD1/T
    ratios = [
        each.spectrum_g(periods_s) * periods_s / 0.747 for each in scaled(to_spectrum=True, periods=(0.6, 2))
    ]
    assert np.log(ratios).mean() == approx(0, abs=0.005)
