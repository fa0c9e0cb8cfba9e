"""Free plans, against the grid that they generalise, against closed forms, and against bad input."""

import math
import re
import tomllib

import numpy as np
import pytest
from pytest import approx

from frames import GROSS, building, changed, model, nonlinear, push
from irregular_buildings import BASE, BUILDINGS, CORE, framed, rectangle, turned
from quakesift_engine.grid import Grid
from quakesift_engine.kernels.plasticity import AXIAL, Y_START, Z_START
from quakesift_engine.modes import natural_modes
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_engine.pushover.push import NUMERICAL
from quakesift_pipelines.reports.building import report_page
from quakesift_rules.acceptance.tables import A
from quakesift_schemas.building_file import as_toml
from quakesift_schemas.errors import InputError
from random_plans import stop_reason

LOW = changed(BASE, storey_heights_m=[3.0, 3.0])
BOX = changed(LOW, plan=framed([6], [4]))
E_KPA = 4700e3 * 5
BARE = GROSS | {"p_delta": False, "shear_deformation": False}


def periods_s(document):
    return natural_modes(model(document)).periods_s


def with_parts(document, **parts):
    return changed(
        document, plan={name: [*document["plan"].get(name, []), *own] for name, own in parts.items()}
    )


def core(points_m, storeys=1, **wall):
    walls = [{"id": "P", "points_m": points_m, "thickness_m": 0.2, **wall}]
    plan = {"outline_m": rectangle(3, 3, -3, -3), "walls": walls}
    return changed(BASE, storey_heights_m=[3.0] * storeys, plan=plan, modelling=BARE)


def test_a_grid_drawn_as_a_free_plan_gives_the_grids_results():
    masonry, plan = {"thickness_m": 0.15, "masonry_mpa": 3}, framed([5, 4], [4.5, 3])
    grid = changed(
        LOW, bays_x_m=[5, 4], bays_y_m=[4.5, 3], infills=[{"from": [0, 2], "to": [2, 2], **masonry}]
    )
    grid["walls"] = [{"from": [0, 0], "to": [0, 1], "thickness_m": 0.2}]
    plan["infills"] = [{"from": "A2", "to": "C2", **masonry}]
    plan["walls"] = [{"id": "P", "points_m": [[0, 0], [0, 4.5]], "thickness_m": 0.2}]
    free = changed(LOW, plan=plan)
    assert periods_s(free) == approx(periods_s(grid), rel=0.002)
    assert push(free).peak_base_shear_kn == approx(push(grid).peak_base_shear_kn, rel=0.01)


@pytest.mark.parametrize(
    ("name", "angle_deg"), list(zip(BUILDINGS, [37.3, 45, 90, -121.7, 180], strict=True))
)
def test_turning_and_moving_a_plan_changes_no_period(name, angle_deg):
    document = BUILDINGS[name][0]
    assert periods_s(turned(document, angle_deg, (412_345.6, 4_500_000))) == approx(
        periods_s(document), rel=1e-7
    )


def test_a_plan_turned_by_a_quarter_is_as_strong_along_y_as_it_was_along_x():
    document = changed(LOW, plan=CORE)
    assert push(turned(document, 90), "+y").peak_base_shear_kn == approx(
        push(document).peak_base_shear_kn, rel=0.002
    )


@pytest.mark.parametrize(
    ("section", "inertias_m4"),
    [
        ({"diameter_m": 0.6}, [math.pi * 0.6**4 / 64] * 2),
        ({"size_x_m": 0.8, "size_y_m": 0.3, "angle_deg": 30}, [0.8 * 0.3**3 / 12, 0.3 * 0.8**3 / 12]),
    ],
)
def test_one_column_has_the_periods_of_a_cantilever(section, inertias_m4):
    plan = {"outline_m": rectangle(1, 1, -1, -1), "columns": [{"id": "S", "at_m": [0, 0], **section}]}
    modes = natural_modes(model(changed(BASE, storey_heights_m=[3.0], plan=plan, modelling=BARE)))
    expected_s = [2 * math.pi * math.sqrt(4 * 9.6 / 9.81 * 27 / (3 * E_KPA * each)) for each in inertias_m4]
    assert modes.periods_s[modes.mass_ratios[:, 2] < 0.5] == approx(expected_s)
    if "angle_deg" in section:
        assert modes.mass_ratios[:, 0].max() == approx(math.cos(math.radians(30)) ** 2)


def test_a_floor_has_its_polygons_mass_centre_and_inertia():
    """An L is a 6 by 4 rectangle less a 3 by 2 one, by the parallel-axis theorem."""
    outline = [[0, 0], [6, 0], [6, 2], [3, 2], [3, 4], [0, 4]]
    plan = framed([6], [4], without=("B1",)) | {
        "outline_m": outline,
        "floors": [{"storeys": [2], "dead_kn_m2": 5}],
    }
    elastic = model(changed(LOW, plan=plan))
    centre_m = (24 * np.array([3, 2]) - 6 * np.array([4.5, 3])) / 18
    polar_m4 = 24 * (52 / 12 + math.dist(centre_m, (3, 2)) ** 2) - 6 * (
        13 / 12 + math.dist(centre_m, (4.5, 3)) ** 2
    )
    assert elastic.frame.floor_masses_t == approx(18 * np.array([9.6, 5.6]) / 9.81)
    assert elastic.frame.floors[0][1:3] == (approx(9.6 / 9.81 * polar_m4), approx(tuple(centre_m)))
    on_the_ground = elastic.frame.is_vertical & (elastic.frame.storeys == 1)
    assert elastic.gravity_forces[on_the_ground, AXIAL].sum() == approx(-18 * (9.6 + 5.6))


def test_a_panel_hands_its_weight_to_its_beams_at_45_degrees():
    loads = {m.name: m.load_kn_m for m in model(BOX).frame.members}
    assert (loads["beam A0-B0"] * 6, loads["beam A0-A1"] * 4) == approx((9.6 * 8, 9.6 * 4), rel=0.005)


def test_a_beam_that_rests_on_two_others_loads_them_at_their_middles():
    elastic = model(with_parts(BOX, beams=[{"id": "K", "from": [3, 0], "to": [3, 4]}]))
    names = [m.name for m in elastic.frame.members]
    first, second, secondary = (
        elastic.gravity_forces[names.index(f"beam {n}")] for n in ("A0-B0.1", "A0-B0.2", "K")
    )
    assert second[7] - first[8] == approx(elastic.spread_kn[names.index("beam K")] / 2)
    assert abs(secondary[7]) == approx(9.6 * 2 * 1.5 * 2.5 / 2, rel=0.01)


def test_a_box_core_bends_as_one_section():
    """Its top moves by P H3/(3 E I), and a little more because each storey's legs have one axial force."""
    elastic = model(core([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]], storeys=10))
    inertia_m4 = 2 * 0.2 * 2**3 / 12 + 2 * 0.4 * 1**2 + 2 * 2 * 0.2**3 / 12
    assert np.linalg.inv(elastic.floor_stiffness)[-3, -3] == approx(
        30**3 / (3 * E_KPA * inertia_m4), rel=0.02
    )


def test_a_channel_twists_unless_it_is_loaded_through_its_shear_centre():
    """That lies 3 b2/(6 b + h) behind the web. A closed or warp-free section would put it elsewhere."""
    elastic = model(core([[2, -1.5], [0, -1.5], [0, 1.5], [2, 1.5]], storeys=8, thickness_m=0.1))
    top = np.linalg.inv(elastic.floor_stiffness)[-3:, -3:]
    assert -top[1, 2] / top[2, 2] == approx(-3 * 2**2 / (6 * 2 + 3), rel=0.03)


@pytest.mark.parametrize("direction", ["+y", "-y"])
def test_a_t_wall_reaches_its_sections_plastic_moment_each_way(direction):
    """By the stress block, for 2 m legs with 840 kN of bars. A pressed flange acts at its centre line."""
    steel = {"thickness_m": 0.2, "steel_ratio": 0.005, "end_steel_ratio": 0, "tie_ratio": 0.01}
    walls = [
        {"id": n, "points_m": p, **steel} for n, p in [("F", [[-1, 0], [1, 0]]), ("W", [[0, 0], [0, 2]])]
    ]
    document = changed(
        core([]), storey_heights_m=[15.0], plan={"walls": walls}, modelling={"hinges": "elastic-plastic"}
    )
    document = changed(document, loads={"dead_kn_m2": 0.1, "live_kn_m2": 0}, site={"sds_g": 5, "sd1_g": 5})
    depth_m = 1680 / (0.85 * 25e3 * 0.2 * 0.85 + 840)
    stem_pressed_knm = 840 * 2 + 420 * (2 - depth_m**2) - 0.85 * 25e3 * 0.2 * (0.85 * depth_m) ** 2 / 2
    expected_knm = stem_pressed_knm if direction == "+y" else 840 * 1
    assert push(document, direction).peak_base_shear_kn * 15 == approx(expected_knm, rel=0.03)


def test_walls_and_materials_change_from_storey_to_storey():
    walls = [
        {"id": "P", "points_m": [[0, 0], [length_m, 0]], "thickness_m": 0.2, "storeys": [storey]}
        for storey, length_m in [(1, 4), (2, 2)]
    ]
    document = changed(
        with_parts(BOX, walls=walls), materials={"by_storey": [{"storeys": [2], "concrete_mpa": 16}]}
    )
    built = nonlinear(document)
    lower, upper = (m for m in built.frame.members if m.kind == "wall")
    assert (lower.nodes[1], max(upper.sizes_m), upper.modulus_kpa) == (upper.nodes[0], 2, approx(4700e3 * 4))
    assert set(built.strengths.concrete_mpa[built.frame.storeys == 2]) == {16}


def test_a_walled_basement_leaves_the_period_of_the_storeys_above_it():
    around = {"id": "P", "points_m": [*rectangle(6, 4), [0, 0]], "thickness_m": 0.3, "storeys": [1]}
    deeper = changed(
        with_parts(BOX, walls=[around]), storey_heights_m=[3.0] * 3, plan={"basement_storeys": 1}
    )
    joints = {"rigid_joints": False}
    modes = natural_modes(model(changed(deeper, modelling=joints)))
    assert modes.periods_s[0] == approx(periods_s(changed(BOX, modelling=joints))[0], rel=0.05)
    assert modes.mass_ratios[:, 0].max() > 0.8


def test_drawn_bars_and_ties_give_their_ratios_and_end_zones_add_only_rotation():
    column = {"size_x_m": 0.3, "size_y_m": 0.6, "bars": "4Ø16 + 4ø14", "ties": "Ø8/200"}
    plain, zoned = (
        nonlinear(changed(BOX, columns=column | {"ties": ties})) for ties in ("Ø8/200", "Ø8/200/100")
    )
    assert plain.strengths.hinges[0, AXIAL, 1] == approx(420e3 * math.pi * (0.016**2 + 0.014**2))
    assert plain.strengths.tie_ratios[0] == approx(2 * math.pi * 0.004**2 / 0.2 / np.array([0.6, 0.3]))
    assert zoned.strengths.shear_kn[0] == approx(plain.strengths.shear_kn[0])
    gained = zoned.gravity_figures[0, Z_START, 0, A] - plain.gravity_figures[0, Z_START, 0, A]
    assert gained == approx(0.63 * plain.strengths.tie_ratios[0, 0])
    assert not [each for each in plain.assumptions if not each.name.startswith("detailing")]


def test_a_round_column_by_the_stress_block_on_a_circular_segment():
    """With its neutral axis at the centre, the bars' forces cancel and the block is a segment."""
    plan = framed([6], [4])
    plan["columns"][0] |= {"diameter_m": 0.5, "steel_ratio": 1e-9}
    strengths = nonlinear(changed(LOW, plan=plan)).strengths
    half_angle = math.acos(0.15)
    force_kn = 0.85 * 25e3 * 0.25**2 * (half_angle - math.sin(2 * half_angle) / 2)
    curve = strengths.interaction[strengths.section[0], 0]
    found_knm = np.interp(-force_kn, np.linspace(-strengths.hinges[0, AXIAL, 0], 0, len(curve)), curve)
    assert found_knm == approx(0.85 * 25e3 * 2 / 3 * (0.25 * math.sin(half_angle)) ** 3, rel=0.005)


def test_a_later_entry_changes_a_member_in_its_storeys():
    changes = {
        "columns": [{"id": "A0", "storeys": [2], "size_x_m": 0.3}],
        "beams": [{"from": "B0", "to": "A0", "storeys": [2], "yield_moment_knm": 77}],
        "infills": [
            {"from": "A1", "to": "B1", "storeys": [1], "thickness_m": 0.2, "masonry_mpa": 2, "height_m": 2}
        ],
    }
    built = nonlinear(with_parts(BOX, **changes))
    at = {(m.name, m.storey): index for index, m in enumerate(built.frame.members)}
    assert [built.frame.sizes_m[at["column A0", storey], 0] for storey in (1, 2)] == [0.45, 0.3]
    assert built.strengths.hinges[at["beam A0-B0", 2], Y_START, 0] == 77
    assert built.frame.lengths_m[at["column A1", 1]] == approx(0.75)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (
            with_parts(BOX, columns=[{"id": "T", "at_m": [3, 2], "storeys": [2]}]),
            "column T in storey 2 floats",
        ),
        (with_parts(BOX, beams=[{"id": "K", "from": [2, 1], "to": [4, 3]}]), "beam K above storey 1 floats"),
        (with_parts(BOX, columns=[{"id": "T", "at_m": [30, 2]}]), "column T is outside the outline of every"),
        (with_parts(BOX, columns=[{"id": "T", "at_m": [0.1, 0]}]), "column A0 and the column T overlap"),
        (with_parts(BOX, columns=[{"id": "A0", "at_m": [2, 2]}]), "column A0 is given two places"),
        (with_parts(BOX, beams=[{"from": "A0", "to": "Z9"}]), "names the column Z9"),
        (with_parts(BOX, beams=[{"from": "A0", "to": 3}]), "to: give a column's id, or a point"),
        (with_parts(BOX, beams=[{"from": "A0", "to": "A0"}]), "beam A0-A0 has no length"),
        (with_parts(BOX, columns=[{"id": "A0", "storeys": [3]}]), "plan.columns: there is no storey 3"),
        (
            with_parts(BOX, infills=[{"from": "A0", "to": [3, 0], "thickness_m": 0.2, "masonry_mpa": 2}]),
            "infill A0-(3, 0) in storey 1 needs a column or wall at each end",
        ),
        (changed(BOX, base="pinned", plan={"beams": []}), "mechanism: the column B1 in storey 1"),
        (changed(BOX, plan={"outline_m": [[0, 0], [6, 4], [6, 0], [0, 4]]}), "crosses itself"),
        (changed(BOX, plan={"basement_storeys": 1}), "Storey 1 is a basement, so it needs its walls"),
        (changed(BOX, bays_x_m=[4]), "bays_x_m is for a grid"),
        (changed(BOX, columns={"ties": "Ø8/20"}), "For 20 cm, write Ø8/200"),
        (changed(BOX, columns={"bars": "eight"}), "columns.bars: write bars as a count and a diameter"),
        (changed(BOX, columns={"steel_ratio": 0.01}), "give either bars or steel_ratio"),
        (changed(BOX, columns={"bars": "80Ø32"}), "column A0 in storey 1 give a steel_ratio of 0.32"),
        (changed(BASE, storey_heights_m=[3] * 40, plan=framed([4] * 12, [4] * 12)), "19,240 members"),
    ],
)
def test_bad_input_is_refused_by_name(document, message):
    with pytest.raises(InputError, match=re.escape(message)):
        nonlinear(document)


def test_the_sizing_tools_refuse_a_free_plan():
    with pytest.raises(InputError, match="only on a rectangular grid"):
        Grid(building(BOX))


def test_a_plan_survives_being_written_and_read():
    written = building(BUILDINGS["A U-shaped core"][0])
    assert building(tomllib.loads(as_toml(written))) == written


def test_the_report_draws_the_plan_and_keeps_a_members_id_as_text():
    built = nonlinear(with_parts(BOX, columns=[{"id": "<b>", "at_m": [3, 0], "diameter_m": 0.4}]))
    page = report_page(run_pushover(built, Procedure(), "+x"), [], [], is_equivalent=False)
    assert '<polygon class="floor"' in page
    assert ">&lt;b&gt;</text>" in page
    assert "column <b>" not in page


@pytest.mark.parametrize("seed", [*range(8), 186])
def test_random_plans_end_for_a_structural_reason(seed):
    assert not stop_reason(seed).startswith((*NUMERICAL, "refused"))
