"""What a pushover reports, and how it stops."""

import numpy as np
import pytest
from pytest import approx

from frames import BLOCK, changed, nonlinear, push
from quakesift_engine.kernels.equilibrium import BALANCED, STALLED
from quakesift_engine.pushover import push as pushing
from quakesift_engine.pushover import stepper
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import DIRECTIONS, Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_schemas.errors import InputError
from random_buildings import random_building
from support import RULES
from varied_buildings import NEW, OLD, TWISTING, infills

SWAY = {
    "id": "sway",
    "year_built": 2010,
    "storey_heights_m": [3.0],
    "bays_x_m": [5.0],
    "bays_y_m": [],
    "floor_masses_t": [40],
    "materials": {"concrete_mpa": 25, "steel_mpa": 420},
    "columns": {"size_x_m": 0.4, "size_y_m": 0.4, "yield_moment_knm": 90, "tie_ratio": 0.006},
    "beams": {"width_m": 3, "depth_m": 3, "yield_moment_knm": 1e5},
    "modelling": {"p_delta": False, "rigid_joints": False, "beam_load_share": 0, "shear_deformation": False},
}
YIELD_M = 90 * 3**2 / (6 * 0.3 * 23.5e6 * 0.4**4 / 12)


def shaken(document, sds_g):
    return changed(document, site={"code": "tbdy2018", "sds_g": sds_g, "sd1_g": 0.6 * sds_g})


def test_the_curve_follows_the_backbone_of_table_10_8():
    """ASCE 41-13's condition i: a = 0.035, b = 0.06, c = 0.2, and IO, LS and CP at 0.005, 0.045 and 0.06."""
    result = push(shaken(SWAY, 9 / 2), standard="asce41_13")
    roof_m, shear_kn = (np.array(result.curve[name]) for name in ("roof_displacement_m", "base_shear_kn"))
    plastic = (roof_m - YIELD_M * shear_kn / 120) / 3
    # In between, the four hinges do not lose their strength together.
    assert shear_kn[(plastic > 0.001) & (plastic < 0.035)] == approx(120)
    assert shear_kn[(plastic > 0.04) & (plastic < 0.06)] == approx(24)
    assert plastic.max() > 0.04
    assert result.level_displacements_m["IO"] == approx(YIELD_M + 3 * 0.005, rel=0.05)


def test_levels_and_grades_worsen_with_the_shaking():
    results = [push(shaken(SWAY, sds_g), standard="asce41_13") for sds_g in (0.1, 0.6, 1.5, 4.9)]
    assert [r.performance_level for r in results] == ["IO", "IO", "LS", "beyond_CP"]
    assert [r.ems98_grade for r in results] == [1, 3, 3, 5]
    assert results[0].member_shares["columns"]["elastic"] == results[2].member_shares["columns"]["LS"] == 1


@pytest.mark.parametrize("method", ["asce41", "atc40", "fema440", "n2"])
def test_an_elastic_oscillators_target_is_its_spectral_displacement(method):
    result = push(shaken(SWAY, 0.1), method=method)
    assert result.target_displacement_m == approx(40 * 9.81 * 0.1 / 120 * YIELD_M, rel=0.01)
    assert result.storey_drifts == approx([result.target_displacement_m / 3])


@pytest.mark.parametrize("pattern", ["modal", "triangular", "uniform"])
def test_it_goes_past_the_peak_and_the_target_in_equilibrium(pattern):
    result = push(NEW, "-y", pattern)
    assert result.stop_reason in ("target_passed", "strength_lost")
    assert max(result.curve["roof_displacement_m"]) >= 1.5 * result.target_displacement_m
    assert result.curve["base_shear_kn"][-1] < 0.6 * result.peak_base_shear_kn
    assert max(result.curve["unbalanced_kn"]) < 1e-5 * result.peak_base_shear_kn
    for counts in result.hinge_counts.values():
        assert set(np.sum(list(counts.values()), axis=0)) == {3 * 4 * (12 + 17)}


def test_each_storeys_members_carry_its_shear_at_every_step():
    """Summed from the members' end forces, apart from the solver's own residual."""
    model = nonlinear(
        changed(OLD, infills=infills(2, 3, 4), mass_offset_m=[0, 1], modelling={"p_delta": False})
    )
    pushed, frame = pushing.Push(model, "+x", "triangular"), model.frame
    pushed.run(None, "asce41")
    slopes = np.diff(frame.ends_m, axis=1)[:, 0, 0] / frame.lengths_m * (frame.kinds == "strut")
    for step in pushed.steps:
        along_x = (
            step.forces[:, 0] * slopes - step.forces[:, 1:3].sum(axis=1) / frame.lengths_m * frame.is_vertical
        )
        above = step.base_shear_kn * pushed.shares[::-1].cumsum()[::-1]
        assert np.bincount(frame.storeys - 1, along_x) == approx(above, abs=0.01)


def test_hinges_unload_elastically_and_keep_their_rotation():
    pushed = pushing.Push(nonlinear(SWAY), "+x", "uniform")
    pushed.start()
    for step_m in [YIELD_M] * 3 + [-YIELD_M / 2] * 6:
        assert pushed.stepper.advance(step_m) == BALANCED
    shears = [step.base_shear_kn / 120 for step in pushed.steps[3:]]
    assert shears == approx([1, 0.5, 0, -0.5, -1, -1, -1], abs=0.005)


def test_infills_carry_no_gravity_and_start_undamaged():
    result = push(changed(NEW, infills=infills(1, 2, 3, 4), site={"sds_g": 0.02, "sd1_g": 0.01}))
    assert (result.performance_level, result.ems98_grade, result.hinges) == ("IO", 1, [])


def test_an_open_ground_storey_takes_the_drift():
    result = push(changed(OLD, infills=infills(2, 3, 4)), pattern="uniform")
    assert (result.mechanism.kind, result.mechanism.storey) == ("storey", 1)
    assert result.storey_drifts[0] > sum(result.storey_drifts[1:])


def test_torsion_raises_the_target_and_the_stiff_sides_period_is_not_taken():
    document = changed(TWISTING, storey_heights_m=[3.0], mass_offset_m=[-2.5, 0])
    result, modes = push(document, "+y"), nonlinear(document).modes
    assert modes.periods_s[modes.dominant(1)] < 0.6 * result.period_s
    assert result.target_displacement_m == approx(result.eta * result.coefficients["displacement_m"])
    assert result.eta > 1.5


@pytest.mark.parametrize("standard", ["asce41_13", "asce41_17"])
def test_a_frame_proportioned_by_akalp_et_al_keeps_its_columns_within_life_safety(standard):
    """Their Eqs. 1 and 2 and section 4, at SDS 1.0, with 5 m bays and four storeys."""
    side_m = (max(0.00014 * 12, 0.00022 * 10.6) * 25 * 4) ** 0.5
    document = changed(
        NEW,
        storey_heights_m=[3.0] * 4,
        bays_x_m=[5.0] * 3,
        bays_y_m=[5.0] * 3,
        loads={"dead_kn_m2": 10},
        columns={"size_x_m": side_m, "size_y_m": side_m, "steel_ratio": 0.01, "tie_ratio": 0.0045},
        beams={"top_steel_ratio": 0.006, "bottom_steel_ratio": 0.003, "tie_spacing_m": 0.11},
        site={"sd1_g": 0.6},
        modelling={"hinges": "elastic-plastic"},
    )
    for result in run_pushover(nonlinear(document, standard), Procedure()).pushes:
        assert result.member_shares["columns"]["CP"] == result.member_shares["columns"]["beyond_CP"] == 0
        assert min(check.least_capacity_over_demand for check in result.shear.values()) > 1


@pytest.mark.parametrize("fails_from", [0, 1, 30])
def test_a_solver_failure_is_neither_a_pass_nor_a_collapse(monkeypatch, fails_from):
    real, calls = stepper.take_step, iter(range(10_000))
    monkeypatch.setattr(
        stepper, "take_step", lambda *a: real(*a) if next(calls) < fails_from else (STALLED, 0, 1, 1)
    )
    result = push(NEW)
    assert result.stop_reason == "no_convergence"
    assert result.performance_level is result.ems98_grade is result.peak_base_shear_kn is None


def test_a_failed_push_governs_over_passing_ones(monkeypatch):
    real = pushing.Push.run
    monkeypatch.setattr(
        pushing.Push, "run", lambda s, *a: "step_limit" if s.direction == "-x" else real(s, *a)
    )
    pushover = run_pushover(nonlinear(shaken(SWAY, 0.1)), Procedure())
    assert [each.performance_level for each in pushover.pushes] == ["IO", None]
    assert pushover.governing.stop_reason == "step_limit"


def test_a_model_that_is_crushed_by_its_own_weight_has_no_level():
    result = push(changed(OLD, materials={"concrete_mpa": 2}, modelling={"p_delta": False}))
    assert (result.stop_reason, result.performance_level) == ("gravity_failure", None)


def test_what_the_file_leaves_out_is_listed():
    assumed = {
        name: value for name, value, _ in nonlinear(changed(BLOCK, columns={"steel_ratio": 0.02})).assumptions
    }
    assert (assumed["detailing.seismic_hooks"], "columns.steel_ratio" in assumed) == (False, False)
    assert {"wall_steel.tie_ratio", "infills.shear_mpa"} < assumed.keys()


def test_a_building_past_the_size_limit_is_refused():
    with pytest.raises(InputError, match="4,410 grid points"):
        nonlinear(changed(NEW, storey_heights_m=[3] * 10, bays_x_m=[4] * 20, bays_y_m=[4] * 20))


@pytest.mark.parametrize("seed", range(60))
def test_random_buildings_end_for_a_structural_reason(seed):
    model = NonlinearModel(random_building(seed), RULES.standards)
    result = run_pushover(model, Procedure(), DIRECTIONS[seed % 4]).governing
    assert result.stop_reason not in pushing.NUMERICAL
    assert result.performance_level is not None


def test_a_push_does_not_creep_towards_an_instability_until_its_steps_run_out():
    push = run_pushover(NonlinearModel(random_building(1567), RULES.standards), Procedure(), "+x").governing
    assert push.stop_reason == "instability"
    assert len(push.curve["base_shear_kn"]) < 120
