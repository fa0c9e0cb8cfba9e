"""Joints, laps, hooks, plain bars, loaded walls and infills, against statics and the standards' tables."""

import math

import numpy as np
import pytest
from pytest import approx

from frames import building, changed, nonlinear, push
from quakesift_engine.history.motion import Component, Motion
from quakesift_engine.history.result import read_history
from quakesift_engine.history.shaking import Loading, shake
from quakesift_engine.kernels.plasticity import Z_SHEAR, Z_START
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.push import Push
from quakesift_rules.acceptance.tables import CP, A, B
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.errors import InputError
from support import RULES

PORTAL = {
    "id": "portal",
    "storey_heights_m": [3.25],
    "bays_x_m": [5.0],
    "bays_y_m": [],
    "floor_masses_t": [400 / 9.81],
    "materials": {"concrete_mpa": 25, "steel_mpa": 420},
    "columns": {
        "size_x_m": 0.4,
        "size_y_m": 0.4,
        "steel_ratio": 0.01,
        "tie_ratio": 0.004,
        "tie_spacing_m": 0.1,
    },
    "beams": {
        "width_m": 0.3,
        "depth_m": 0.5,
        "yield_moment_knm": 400,
        "tie_ratio": 0.01,
        "tie_spacing_m": 0.1,
    },
    "detailing": {"cover_m": 0.05, "lap_ratio": 1, "seismic_hooks": True, "joint_hoops": True},
    "modelling": {"p_delta": False, "beam_load_share": 0},
    "site": {"code": "tbdy2018", "sds_g": 1.0, "sd1_g": 0.5},
}
WEAK_JOINTS = changed(
    PORTAL, base="pinned", columns={"yield_moment_knm": 400}, detailing={"joint_hoops": False}
)
KNEE_KNM = 4 * 0.083 * 5e3 * 0.16 * 0.4 * 5 / 4.6
"""Table 10-12's shear, times the beam's lever arm, carried from the column's face to its centre."""
PANEL = {"from": [0, 0], "to": [1, 0], "thickness_m": 0.2, "masonry_mpa": 10, "shear_mpa": 0.5}


def shaken(document, peak_g):
    sine = Component("", 0.02, peak_g * np.sin(np.linspace(0, 4 * np.pi, 80)))
    return read_history(shake(nonlinear(document), Loading(Motion("", (sine,))), RULES.history))


def test_failed_joints_set_a_pinned_portals_strength_and_then_lose_it_by_the_table():
    """ASCE 41's other joints with no hoops, at a low axial load: a = 0.005 and CP at 0.01."""
    result = push(WEAK_JOINTS)
    assert result.peak_base_shear_kn == approx(2 * KNEE_KNM / 3.25, rel=0.005)
    assert (result.mechanism.kind, result.shear["joints"].failures) == ("joint", 2)
    roof_m, shear_kn = (np.array(result.curve[name]) for name in ("roof_displacement_m", "base_shear_kn"))
    yield_m = result.peak_base_shear_kn * roof_m[1] / shear_kn[1]
    assert roof_m[shear_kn > 0.995 * shear_kn.max()].max() == approx(yield_m + 0.005 * 3.25, rel=0.04)
    assert result.level_displacements_m["IO"] == approx(yield_m, rel=0.05)
    assert max(result.oscillator.lost_gravity_share) == 1


def test_a_joints_hinge_leaves_the_elastic_frame_as_it_was():
    pushed = Push(nonlinear(WEAK_JOINTS), "+x", "modal")
    pushed.run(None, "asce41")
    first = pushed.steps[1]
    assert first.base_shear_kn / first.floors[0, 0] == approx(
        pushed.model.elastic.floor_stiffness[0, 0], rel=0.005
    )


def test_hoops_double_a_knee_joints_strength():
    hooped = push(changed(WEAK_JOINTS, detailing={"joint_hoops": True}))
    assert hooped.peak_base_shear_kn == approx(4 * KNEE_KNM / 3.25, rel=0.005)
    assert hooped.capacity_over_target > push(WEAK_JOINTS).capacity_over_target


def test_plain_bars_crack_an_exterior_joint_at_a_principal_tension_of_a_fifth_of_root_fc():
    joints = nonlinear(changed(WEAK_JOINTS, detailing={"plain_bars": True})).joints
    shear_mpa, axial_mpa = joints.strengths_kn[0] / 160, 200 / 160
    assert math.hypot(axial_mpa / 2, shear_mpa) - axial_mpa / 2 == approx(0.2 * 5)


def test_joints_fail_in_a_time_history_too():
    result = shaken(WEAK_JOINTS, 0.5)
    assert result.peak_base_shear_kn["x"] == approx(2 * KNEE_KNM / 3.25, rel=0.01)
    assert (result.stop_reason, result.shear_failures["joints"]) == ("gravity_lost", 2)
    assert {hinge.place for hinge in result.hinges} == {"joint"}
    assert result.energy.error_share < 0.001


def test_the_first_rule_sets_keep_their_rigid_joints():
    rules = select_rules({"acceptance": "asce41_17_acceptance@1", "strength": "member_strength@1"})
    assert NonlinearModel(building(WEAK_JOINTS), rules.standards).joints.scissors == []


@pytest.mark.parametrize("standard", ["asce41_17", "asce41_13", "fema356"])
@pytest.mark.parametrize("flaw", [{"lap_ratio": 0.9}, {"seismic_hooks": False}, {"plain_bars": True}])
def test_each_poor_detail_costs_a_column_rotation(standard, flaw):
    sound, poor = (
        nonlinear(each, standard).gravity_figures[0, Z_START, 0]
        for each in (PORTAL, changed(PORTAL, detailing=flaw))
    )
    assert (poor <= sound).all() or "lap_ratio" in flaw
    assert poor[A] < sound[A] or poor[CP] < sound[CP]


def test_ties_with_90_degree_hooks_count_for_30_per_cent_in_table_10_8():
    figures = nonlinear(changed(PORTAL, detailing={"seismic_hooks": False})).gravity_figures[0, Z_START, 0]
    assert figures[B] == approx(0.5 / (5 + 0.05 / 0.8 * 25 / 420 / (0.3 * 0.004)) - 0.01)


def test_bars_under_400_mpa_are_assumed_plain_and_that_is_listed():
    mild = changed(PORTAL, materials={"steel_mpa": 220})
    assumed, ribbed = nonlinear(mild), nonlinear(changed(mild, detailing={"plain_bars": False}))
    assert "detailing.plain_bars" in {each.name for each in assumed.assumptions}
    assert assumed.gravity_figures[0, Z_START, 0, CP] == approx(
        ribbed.gravity_figures[0, Z_START, 0, CP] / 1.5
    )


@pytest.mark.parametrize(
    ("tie_ratio", "steel_ratio", "mode"),
    [(0.01, 0.01, "flexure"), (0.002, 0.02, "flexure-shear"), (0.0005, 0.06, "shear")],
)
def test_a_columns_failure_mode_follows_table_10_11(tie_ratio, steel_ratio, mode):
    columns, beams = (
        {"tie_ratio": tie_ratio, "steel_ratio": steel_ratio},
        {"depth_m": 1.5, "yield_moment_knm": 2000},
    )
    document = changed(
        PORTAL, storey_heights_m=[3.75], columns=columns, beams=beams, site={"sds_g": 5, "sd1_g": 5}
    )
    ratio, result = nonlinear(document).strengths.shear_ratios[0, 0], push(document)
    assert mode == ("flexure" if ratio <= 0.6 else "flexure-shear" if ratio <= 1 else "shear")
    assert result.column_failure_modes[mode] == 2
    assert bool(result.shear["columns"].failures) == (mode != "flexure")


def walls(axial_ratio):
    piers = [{"at": [x, 0], "is_wall": True, "size_x_m": 1.6, "size_y_m": 0.2} for x in (0, 1)]
    mass_t = 2 * axial_ratio * 25e3 * 0.32 / 9.81
    return changed(
        PORTAL, columns={"members": piers}, floor_masses_t=[mass_t], site={"sds_g": 0.02, "sd1_g": 0.01}
    )


def test_a_wall_past_35_per_cent_of_p0_has_no_ductility_and_the_result_says_so():
    light, heavy = push(walls(0.25)), push(walls(0.4))
    assert (light.performance_level, light.doubts) == ("IO", [])
    assert (heavy.performance_level, heavy.governed_by) == ("CP", ["walls"])
    assert "does not count on them" in heavy.doubts[0]
    assert not nonlinear(walls(0.4)).gravity_figures[0, Z_START].any()
    history = shaken(walls(0.4), 0.01)
    assert (history.performance_level, history.doubts[0]) == ("CP", heavy.doubts[0])


def test_a_walls_shear_is_force_controlled_past_15_per_cent_of_ag_fc():
    assert nonlinear(walls(0.14)).gravity_figures[0, Z_SHEAR, 0, CP] == 0.01
    assert not nonlinear(walls(0.16)).gravity_figures[0, Z_SHEAR].any()


def test_a_strong_infill_shears_columns_that_would_otherwise_bend():
    """Half of the panel's 460 kN, with the column's own shear, passes Eq. 10-3's strength at M/Vd = 2."""
    bare = changed(PORTAL, columns={"tie_ratio": 0.0006}, site={"sds_g": 3, "sd1_g": 1.5})
    infilled = changed(bare, infills=[PANEL])
    end_kn = 2.5e3 / 2 * math.sqrt(1 + 200 / (2.5e3 * 0.16)) * 0.8 * 0.16 + 0.0006 * 420e3 * 0.4 * 0.35
    assert nonlinear(infilled).strengths.end_shear_kn[0, 0] == approx(end_kn)
    assert push(bare).column_failure_modes["shear"] == 0
    result = push(infilled)
    assert result.shear["columns"].failures == 2
    assert result.peak_base_shear_kn < 460 + 2 * 0.3 * end_kn
    assert shaken(infilled, 1.5).shear_failures["columns"] == 2


def test_an_infill_of_part_height_makes_its_columns_captive():
    parapet = nonlinear(changed(PORTAL, infills=[PANEL | {"height_m": 2.2}]))
    assert parapet.frame.kinds.tolist() == ["column", "column", "beam"]
    assert parapet.frame.lengths_m[:2] == approx([3 - 2.2] * 2)
    with pytest.raises(InputError, match=r"beside \[0,0\] in storey 1 leaves under 0.2 m"):
        nonlinear(changed(PORTAL, infills=[PANEL | {"height_m": 2.9}]))


def test_a_floor_whose_beams_cannot_hold_it_up_falls():
    missing = {"members": [{"at": [1, 0], "absent": True}]}
    document = changed(PORTAL, bays_x_m=[5.0, 5.0], columns=missing, beams={"yield_moment_knm": 100})
    assert push(document).stop_reason == "gravity_failure"
