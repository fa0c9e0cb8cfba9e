"""Each modelling feature alone, against a closed form."""

import math

import numpy as np
import pytest
from pytest import approx

from frames import BLOCK, GROSS, WORKED, analysis, building, changed, model
from quakesift_engine.grid import Grid
from quakesift_engine.modes import natural_modes
from quakesift_rules.catalogue import load_rule

E_KPA, HEIGHT, MASS = 25e6, 3.0, 50.0
COLUMN_EI = E_KPA * 0.4**4 / 12
BENDING_ONLY = GROSS | {"rigid_joints": False, "shear_deformation": False, "p_delta": False}
# Two cantilever columns: the beam is a link.
POSTS = changed(
    WORKED,
    storey_heights_m=[HEIGHT],
    floor_masses_t=[MASS],
    modelling=BENDING_ONLY | {"beam_stiffness_factor": 1e-9},
)
FOUR_POSTS = changed(
    POSTS, bays_y_m=[8.0], modelling={"beam_stiffness_factor": 1e-9}, beams={"width_m": 0.05, "depth_m": 0.05}
)


def stiffness(document):
    return model(document).floor_stiffness[0, 0]


def test_cantilevers():
    assert stiffness(POSTS) == approx(2 * 3 * COLUMN_EI / HEIGHT**3)


def test_shear_deformation():
    flexibility = HEIGHT**3 / (3 * COLUMN_EI) + HEIGHT / (0.4 * E_KPA * 0.16 * 5 / 6)
    assert stiffness(changed(POSTS, modelling={"shear_deformation": True})) == approx(2 / flexibility)


def test_p_delta_takes_weight_over_height():
    assert stiffness(POSTS) - stiffness(changed(POSTS, modelling={"p_delta": True})) == approx(
        MASS * 9.81 / HEIGHT
    )


def test_a_rigid_joint_is_a_rigid_arm():
    flexible, arm = HEIGHT - 0.2, 0.2
    flexibility = (flexible**3 / 3 + arm * flexible**2 + arm**2 * flexible) / COLUMN_EI
    assert stiffness(changed(POSTS, modelling={"rigid_joints": True})) == approx(2 / flexibility)


def test_a_short_column_draws_the_shear():
    short = changed(POSTS, columns={"members": [{"at": [0, 0], "clear_height_m": 1.0}]})
    shears = analysis(short).static(np.array([28.0])).member_forces[:2, 6]
    assert shears == approx([27, 1])


def test_a_pinned_portal():
    beam_ei = E_KPA * 0.3 * 0.4**3 / 12
    bending = HEIGHT**3 / (6 * COLUMN_EI) + HEIGHT**2 * 8 / (12 * beam_ei)
    axial = 2 * (HEIGHT / 8) ** 2 * HEIGHT / (E_KPA * 0.16)
    assert stiffness(changed(POSTS, base="pinned", modelling={"beam_stiffness_factor": 1})) == approx(
        1 / (bending + axial)
    )


def test_a_wall_is_a_deep_cantilever():
    no_columns = {"members": [{"at": [x, 0], "absent": True} for x in (0, 1)]}
    wall = changed(POSTS, walls=[{"from": [0, 0], "to": [1, 0], "thickness_m": 0.2}], columns=no_columns)
    assert stiffness(wall) == approx(3 * E_KPA * 0.2 * 8**3 / 12 / HEIGHT**3)


def test_an_infill_is_the_strut_of_fema_356():
    masonry_kpa, slope = 550 * 2_000, math.atan2(2.6, 7.6)
    relative = (masonry_kpa * 0.15 * math.sin(2 * slope) / (4 * COLUMN_EI * 2.6)) ** 0.25
    width = 0.175 * (relative * HEIGHT) ** -0.4 * math.hypot(2.6, 7.6)
    length = math.hypot(8, HEIGHT)
    half_strut = masonry_kpa * 0.15 * width / 2 / length
    # Each diagonal is in series with the stretch of the column at its head.
    along = 1 / (1 / half_strut + (HEIGHT / length) ** 2 * HEIGHT / (E_KPA * 0.16))
    infilled = changed(POSTS, infills=[{"from": [0, 0], "to": [1, 0], "thickness_m": 0.15, "masonry_mpa": 2}])
    assert stiffness(infilled) - stiffness(POSTS) == approx(2 * along * (8 / length) ** 2)


def test_sizes_by_storey_and_by_member():
    grid = Grid(building(BLOCK))
    assert [grid.columns[storey][0, 0].sizes_m for storey in (2, 3)] == [(0.5, 0.3), (0.4, 0.3)]
    assert [grid.beams[1][(1, y), (2, y)].sizes_m for y in (0, 1)] == [(0.25, 0.5), (0.25, 0.6)]
    assert [grid.columns[storey][3, 2].clear_height_m for storey in (1, 2)] == [1.2, None]
    assert {member.storey for member in model(BLOCK).frame.members if member.kind == "strut"} == {2, 3, 4}


def test_slab_panels_split_at_45_degrees():
    grid = Grid(building(changed(POSTS, bays_y_m=[4.0])))
    assert [grid.load_shares[bay] for bay in [((0, 0), (1, 0)), ((0, 0), (0, 1))]] == approx(
        [12 / 32, 4 / 32]
    )


def test_each_storey_carries_the_weight_above_it():
    block = model(BLOCK)
    for storey in (1, 2, 3, 4):
        vertical = block.frame.is_vertical & (block.frame.storeys == storey)
        assert block.gravity_forces[vertical, 0].sum() == approx(-(5 - storey) * (9.5 + 0.3 * 2) * 11.5 * 9)
    assert not block.gravity_forces[[m.kind == "strut" for m in block.frame.members]].any()


@pytest.mark.parametrize(("axial_ratio", "factor"), [(0.09, 0.3), (0.11, 0.31), (0.49, 0.69), (0.51, 0.7)])
def test_cracked_stiffness_follows_the_axial_load(axial_ratio, factor):
    mass = 2 * axial_ratio * 0.16 * 30_000 / 9.81
    loaded = model(POSTS | {"floor_masses_t": [mass], "modelling": {"p_delta": False}})
    assert loaded.bending_factors == approx([factor, factor, 0.3])


def test_equal_periods_are_turned_onto_the_axes():
    modes = natural_modes(model(FOUR_POSTS))
    assert modes.periods_s[0] == approx(modes.periods_s[1])
    assert modes.mass_ratios == approx(np.eye(3), abs=1e-9)


@pytest.mark.parametrize("axis", [0, 1])
def test_eta_of_an_eccentric_mass(axis):
    # Equal corner posts give a twist stiffness of 2 k (4 m)^2, so eta = 1 + e/8. Member torsion adds 3%.
    eccentric = analysis(changed(FOUR_POSTS, mass_offset_m=[1.0 * axis, 1.0 - axis]), axis)
    member_torsion = 0.1 * 0.4 * E_KPA * 0.1406 * 0.4**4 / HEIGHT / (3 * COLUMN_EI / HEIGHT**3)
    per_metre = 4 / (32 + member_torsion)
    response = eccentric.static(np.array([100.0]))
    assert (response.eta, eccentric.accidental_eta()) == approx(
        (1 + per_metre, 1 + 1.4 * per_metre), rel=1e-4
    )
    assert response.edge_displacements_m[0, 1] > response.edge_displacements_m[0, 0]


def test_one_storey_responds_in_its_one_mode():
    posts = analysis(POSTS)
    period = 2 * math.pi * math.sqrt(MASS / stiffness(POSTS))
    shear = MASS * 9.81 * 1.477 / (3 + 5 * period * 1.477 / 0.747)
    assert (posts.spectrum("cqc").storey_shears_kn[0], posts.lateral_forces_kn()[0]) == approx((shear, shear))
    assert posts.higher_mode_ratio() == approx(1)


@pytest.mark.parametrize(("period_s", "coefficient"), [(1.58, 0.747 / 1.58 / 8), (1.59, 0.04 * 1.477)])
def test_the_least_base_shear(period_s, coefficient):
    assert analysis(POSTS).base_shear_kn(period_s) == approx(MASS * 9.81 * coefficient)


def test_the_period_cap():
    assert load_rule("tbdy2018_linear@1").rule.longest_design_period_s(16) == approx(1.12)


def test_combinations_and_the_higher_mode_test_by_modal_arithmetic():
    worked = analysis(WORKED)
    t, shapes, gamma = worked.modes.periods_s, worked.modes.shapes, worked.modes.participation[:, 0]
    elastic = 9.81 * np.array([0.747 / t[0], 1.477, 1.477 * (0.4 + 0.6 * t[2] * 1.477 / (0.2 * 0.747))])
    roof_shears = 11.82 * gamma * shapes[:, -1] * elastic
    r = t[1] / t[0]
    rho = 8 * 0.05**2 * r**1.5 / ((1 + r) * ((1 - r) ** 2 + 4 * 0.05**2 * r))  # Der Kiureghian (1981)
    two_modes = math.sqrt(
        roof_shears[0] ** 2 + roof_shears[1] ** 2 + 2 * rho * roof_shears[0] * roof_shears[1]
    )
    assert worked.higher_mode_ratio() == approx(two_modes / roof_shears[0])
    assert worked.spectrum("srss").storey_shears_kn[-1] == approx(
        np.linalg.norm(roof_shears / worked.reductions)
    )


def test_cqc_joins_close_modes_that_srss_undercounts():
    # A hair of eccentricity splits two equal periods into diagonal modes, each with half of the mass.
    exact = analysis(FOUR_POSTS).spectrum("cqc").storey_shears_kn[0]
    skewed = analysis(changed(FOUR_POSTS, mass_offset_m=[0.05, 0.05]))
    shears = [skewed.spectrum(rule).storey_shears_kn[0] / exact for rule in ("cqc", "srss")]
    assert shears == approx([1, 0.5**0.5], rel=1e-3)
