"""Sections, shear, joints and infills, against the equations worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

from frames import changed, nonlinear, push
from quakesift_engine.kernels.plasticity import AXIAL, Y_START, Z_START

PORTAL = {
    "id": "portal",
    "storey_heights_m": [3.25],
    "bays_x_m": [5.0],
    "bays_y_m": [],
    "floor_masses_t": [800 / 9.81],
    "materials": {"concrete_mpa": 25, "steel_mpa": 420},
    "columns": {
        "size_x_m": 0.4,
        "size_y_m": 0.4,
        "steel_ratio": 0.01,
        "tie_ratio": 0.003,
        "tie_spacing_m": 0.1,
    },
    "beams": {
        "width_m": 0.3,
        "depth_m": 0.5,
        "top_steel_ratio": 0.01,
        "bottom_steel_ratio": 1e-9,
        "tie_ratio": 0.002,
    },
    "detailing": {"cover_m": 0.05, "lap_ratio": 1, "seismic_hooks": True, "joint_hoops": False},
    "modelling": {"p_delta": False, "beam_load_share": 0},
}
STRONG_BEAM = changed(
    PORTAL, beams={"yield_moment_knm": 5000, "tie_ratio": 0.02, "tie_spacing_m": 0.1, "width_m": 1}
)
COLUMN, BEAM = 0, 2


def test_a_singly_reinforced_beam_by_whitneys_formula():
    tension_kn = 0.01 * 0.3 * 0.45 * 420e3
    block_m = tension_kn / (0.85 * 25e3 * 0.3)
    assert nonlinear(PORTAL).strengths.hinges[BEAM, Y_START, 0] == approx(
        tension_kn * (0.45 - block_m / 2), rel=1e-3
    )


def test_a_column_at_its_squash_tension_and_balanced_points():
    strengths = nonlinear(PORTAL).strengths
    crushing_kn, tension_kn = strengths.hinges[COLUMN, AXIAL]
    assert (crushing_kn, tension_kn) == approx((0.85 * 25e3 * 0.16 + 672, 672))
    neutral_m = 0.35 * 600 / 1020
    concrete_kn, outer_kn = 0.85 * 25e3 * 0.4 * 0.85 * neutral_m, 672 * 3 / 8
    middle_kn = 0.0004 * 600e3 * (1 - 0.2 / neutral_m)
    balanced_knm = concrete_kn * (0.2 - 0.85 * neutral_m / 2) + 2 * outer_kn * 0.15
    curve = strengths.interaction[0, 0]
    steps_kn = np.linspace(-crushing_kn, tension_kn, len(curve))
    assert np.interp(-concrete_kn - middle_kn, steps_kn, curve) == approx(balanced_knm, rel=0.005)


def test_a_wall_with_even_steel_by_cardenas_and_maguras_formula():
    no_columns = {"members": [{"at": [x, 0], "absent": True} for x in (0, 1)]}
    wall = {"from": [0, 0], "to": [1, 0], "thickness_m": 0.2, "steel_ratio": 0.005, "end_steel_ratio": 0}
    steel_kn, omega, alpha = 0.005 * 420e3, 0.005 * 420 / 25, 800 / 25e3
    expected = 0.5 * steel_kn * 5 * (1 + 800 / steel_kn) * (1 - (omega + alpha) / (2 * omega + 0.85**2))
    strengths = nonlinear(changed(PORTAL, columns=no_columns, walls=[wall])).strengths
    assert strengths.hinges[0, Z_START, 0] == approx(expected, rel=0.02)


def test_the_columns_at_a_walls_ends_are_its_flanges():
    """With no web steel, the neutral axis falls on the near column's bars, and the far one's yield."""
    wall = {
        "from": [0, 0],
        "to": [1, 0],
        "thickness_m": 0.2,
        "steel_ratio": 1e-6,
        "end_steel_ratio": 0,
        "tie_ratio": 0.01,
    }
    result = push(changed(PORTAL, walls=[wall], modelling={"hinges": "elastic-plastic"}))
    assert result.peak_base_shear_kn * 3.25 == approx(
        672 * 2.5 + 1472 * (2.7 - 1472 / (0.85 * 25e3 * 0.4) / 2), rel=0.005
    )
    assert [hinge.name for hinge in result.hinges] == ["wall [0,0]-[1,0]"]


def test_shear_by_equation_10_3_and_aci_318():
    concrete_kn = 2.5e3 / 4 * math.sqrt(1 + 400 / (2.5e3 * 0.16)) * 0.8 * 0.16
    shear_kn = nonlinear(changed(PORTAL, beams={"tie_spacing_m": 0.2})).strengths.shear_kn
    assert shear_kn[COLUMN, 0] == approx(concrete_kn + 0.003 * 0.4 * 0.35 * 420e3)
    assert shear_kn[BEAM, 1] == approx((0.17 * 5 + 0.002 * 420) * 0.3 * 0.45 * 1e3)
    halved = nonlinear(changed(PORTAL, columns={"tie_spacing_m": 0.2}), "asce41_13").strengths.shear_kn
    assert halved[COLUMN, 0] == approx(concrete_kn + 0.003 * 0.4 * 0.35 * 420e3 / 2)


def test_short_laps_lower_the_bars_stress_in_proportion_by_tbdy_15_4_13():
    strengths = nonlinear(changed(PORTAL, detailing={"lap_ratio": 0.72})).strengths
    assert strengths.hinges[COLUMN, AXIAL, 1] == approx(672 * 0.72)


def test_overturning_changes_each_columns_strength():
    """From the interaction curve, with N = 400 kN -+ the two head moments over the span."""
    document = changed(STRONG_BEAM, bays_x_m=[0.8], modelling={"hinges": "elastic-plastic"})
    strengths = nonlinear(document).strengths
    curve, (crushing_kn, tension_kn) = strengths.interaction[0, 0], strengths.hinges[COLUMN, AXIAL]
    both_knm = 0
    for _ in range(50):
        shift_kn = both_knm * (1 + 0.5 / 3) / 0.8  # at the beam's centre line
        both_knm = np.interp(
            [-400 - shift_kn, -400 + shift_kn], np.linspace(-crushing_kn, tension_kn, len(curve)), curve
        ).sum()
    assert both_knm < 0.95 * 2 * strengths.hinges[COLUMN, Z_START, 0]
    assert push(document).curve["base_shear_kn"][-1] == approx(2 * both_knm / 3, rel=0.005)


@pytest.mark.parametrize("standard", ["asce41_17", "asce41_13", "fema356"])
def test_short_columns_fail_in_shear_and_are_reported(standard):
    short = [{"at": [x, 0], "clear_height_m": 0.6} for x in (0, 1)]
    document = changed(
        STRONG_BEAM,
        columns={"members": short, "steel_ratio": 0.04},
        site={"code": "tbdy2018", "sds_g": 3, "sd1_g": 3},
    )
    result, strength_kn = (
        push(document, standard=standard),
        nonlinear(document, standard).strengths.shear_kn[COLUMN, 0],
    )
    assert 0.97 * 2 * strength_kn < result.peak_base_shear_kn < 1.0001 * 2 * strength_kn
    assert (result.mechanism.kind, result.shear["columns"].failures) == ("shear", 2)


def test_shear_is_force_controlled_where_no_hinge_models_it():
    site = {"code": "tbdy2018", "sds_g": 1.5, "sd1_g": 1}
    columns = {"yield_moment_knm": 900, "tie_ratio": 0}
    result = push(changed(STRONG_BEAM, columns=columns, site=site, modelling={"hinges": "elastic-plastic"}))
    assert result.shear["columns"].least_capacity_over_demand < 1
    assert (result.performance_level, result.governed_by) == ("beyond_CP", ["columns", "joints"])


def test_a_knee_joint_by_table_10_12():
    document = changed(
        PORTAL,
        beams={"yield_moment_knm": 120},
        columns={"yield_moment_knm": 400},
        modelling={"hinges": "elastic-plastic"},
    )
    check = push(document).shear["joints"]
    assert check.least_capacity_over_demand == approx(4 * 0.083 * 5e3 * 0.16 / (120 / 0.4), rel=1e-4)
    assert (check.failures, check.checked) == (2, 2)


def test_an_interior_joint_takes_both_beams_less_the_columns_shear():
    """By statics, with points of contraflexure at the middle of each beam and column."""
    document = changed(PORTAL, storey_heights_m=[3.0, 3.0], floor_masses_t=[1, 1], bays_x_m=[5.0, 5.0])
    model = nonlinear(document)
    forces = np.zeros((1, len(model.frame.members), 6))
    forces[0, model.frame.kinds == "beam", 3:5] = 100
    joint = [model.joints.name(at) for at in range(3)].index("interior joint above column [1,0]")
    column_kn = 2 * 100 * 5 / 4.6 / 3
    assert model.joints.shears_kn(forces)[0, joint] == approx(200 / 0.4 - column_kn)


def test_an_infill_adds_its_sliding_strength_and_then_loses_it():
    frame = changed(STRONG_BEAM, columns={"yield_moment_knm": 30}, modelling={"hinges": "elastic-plastic"})
    infills = [{"from": [0, 0], "to": [1, 0], "thickness_m": 0.2, "masonry_mpa": 4, "shear_mpa": 0.2}]
    bare_kn = 4 * 30 / 3
    assert push(changed(frame, infills=infills)).peak_base_shear_kn == approx(
        bare_kn + 0.2e3 * 0.2 * 4.6, rel=1e-3
    )
    curve = push(changed(frame, infills=infills, modelling={"hinges": "degrading"})).curve
    # FEMA 356: a weak frame and L/h of 4.6/2.75 lose the infill from a drift of 0.33%.
    drifts, shears_kn = np.array(curve["roof_displacement_m"]) / 3.25, np.array(curve["base_shear_kn"])
    assert drifts[shears_kn > 0.999 * shears_kn.max()].max() == approx(0.0033, rel=0.06)
