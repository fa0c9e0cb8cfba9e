"""The assessment by TBDY 2018, against closed forms for a section and for a portal with a rigid beam."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx

from frames import building, changed, model, nonlinear
from irregular_buildings import BASE, framed
from quakesift_engine.sections import Layers
from quakesift_engine.tbdy.assessment import assess_by_tbdy
from quakesift_engine.tbdy.curvature import FibreSection
from quakesift_engine.tbdy.members import Sections
from quakesift_engine.tbdy.wording import LAW_6306, verdict
from quakesift_engine.tbdy.zones import primary_beams
from quakesift_schemas.errors import InputError
from support import RULES, SAMPLES, run_cli

TBDY = RULES.tbdy_assessment
PORTAL = {
    "id": "portal",
    "storey_heights_m": [4.0],
    "bays_x_m": [20.0],
    "bays_y_m": [],
    "floor_masses_t": [60],
    "materials": {"concrete_mpa": 25, "steel_mpa": 420},
    "columns": {"size_x_m": 0.5, "size_y_m": 0.3, "bars": "8Ø16", "ties": "Ø8/100"},
    "beams": {"width_m": 3, "depth_m": 3, "top_steel_ratio": 0.02, "bottom_steel_ratio": 0.02},
    "detailing": {"cover_m": 0.041, "lap_ratio": 1, "seismic_hooks": True},
    "modelling": {"p_delta": False, "beam_load_share": 0},
    "tbdy": {"knowledge": "comprehensive", "both_ends_limit": "KH"},
}


def assessed(document, sds_g=1.0):
    site = {"code": "tbdy2018", "sds_g": sds_g, "sd1_g": 0.6 * sds_g}
    return assess_by_tbdy(building(changed(document, site=site)), RULES.standards, TBDY)


def test_a_lightly_reinforced_section_yields_as_a_cracked_elastic_one():
    layers = Layers(np.array([-0.25, 0.25]), np.array([0.3]), np.array([0.2]), np.array([0.002 * 0.3 * 0.45]))
    section = FibreSection(layers, 25, 420, 0.03, 0, TBDY.concrete, TBDY.steel["ribbed"])
    k = math.sqrt(0.016**2 + 2 * 0.016) - 0.016  # n rho, with n = 200,000/25,000
    moment_knm, curvature = section.at_first_yield().at(np.zeros(1))
    assert curvature[0] == approx(0.0021 / (0.45 * (1 - k)), rel=0.005)
    assert moment_knm[0] == approx(420e3 * 0.00027 * 0.45 * (1 - k / 3), rel=0.005)
    # The steel's limit comes first, with the neutral axis a little way in.
    assert section.at_core_strain(0.005, 0.032).at(np.zeros(1))[1][0] == approx(0.032 / 0.42, rel=0.03)


def test_manders_concrete_peaks_at_its_confined_strength():
    """A pressure of a tenth of the strength gives 1.565 times it, at a strain of 0.00765."""
    assert TBDY.concrete.confined_mpa(np.array([0.00765]), 20, 2) == approx([1.565 * 20], rel=1e-3)


def test_a_drawn_column_has_the_confinement_that_is_worked_by_hand():
    column = {"size_x_m": 0.3, "size_y_m": 0.5, "ties": "Ø8/200"}
    document = changed(PORTAL, columns=column, materials={"concrete_mpa": 12, "steel_mpa": 220})
    assert Sections(nonlinear(document), TBDY)._pressure_mpa(0, 0.029) / 12 == approx(0.001975, rel=1e-3)


def test_a_portals_target_and_plastic_rotation_follow_annex_5b():
    [push, _] = assessed(PORTAL).pushes
    target, peak_kn = push.target, push.peak_base_shear_kn
    elastic_m = 9.81 * (target.period_s / (2 * math.pi)) ** 2
    ratio = 60 * 9.81 / peak_kn
    assert (target.acceleration_g, target.strength_ratio) == approx((1, ratio), rel=0.01)
    assert target.roof_m == approx(elastic_m * (1 + (ratio - 1) * 0.6 / target.period_s) / ratio, rel=0.01)
    built = nonlinear(PORTAL)
    limit = Sections(built, TBDY).rotation_limits(np.full(3, 30 * 9.81))[0, 0, 0]
    plastic = (target.roof_m - elastic_m / ratio) / 2.5
    shear_factor = np.interp(peak_kn / 2 / (0.3 * 0.459 * 1750), [0.65, 1.3], [1, 0.5])
    assert push.members[0].rotation_over_limit == approx(plastic / limit / shear_factor, rel=0.1)


def test_the_level_worsens_with_the_shaking_and_a_failure_is_sent_on():
    results = [assessed(PORTAL, sds_g) for sds_g in (0.2, 0.8, 4)]
    assert [(each.level, each.meets_requirement) for each in results] == [
        ("SH", True),
        ("KH", True),
        ("collapse", False),
    ]
    assert [LAW_6306 in verdict(each) for each in results] == [False, False, True]


def test_the_strict_reading_of_the_both_ends_rule_fails_a_sway_mechanism():
    [storey] = assessed(changed(PORTAL, tbdy={"both_ends_limit": "SH"}), 0.8).pushes[0].storeys
    assert (storey.level, storey.damage.both_ends_shear_share) == ("collapse", approx(1))


def test_limited_knowledge_cuts_the_strength_by_a_quarter_and_takes_the_lowest_core():
    whole = assessed(changed(PORTAL, materials={"concrete_mpa": 18}))
    limited = assessed(changed(PORTAL, tbdy={"knowledge": None, "cores_mpa": [18, 25, 30]}))
    assert limited.pushes[0].peak_base_shear_kn == approx(
        0.75 * whole.pushes[0].peak_base_shear_kn, rel=0.005
    )
    assert (limited.concrete_mpa, limited.assumptions[0].name) == (18, "tbdy.knowledge")
    with pytest.raises(InputError, match="use class 1"):
        assessed(changed(PORTAL, tbdy={"knowledge": "limited", "use_class": 1}))


def test_a_captive_column_is_brittle_by_ts_500_and_the_level_once_mended_is_given():
    short = {"members": [{"at": [0, 0], "clear_height_m": 0.8}], "ties": "Ø8/250"}
    result = assessed(changed(PORTAL, columns=short), 0.9)
    column = result.pushes[0].members[0]
    assert (result.level, column.name, column.zone) == ("collapse", "column [0,0]", "brittle")
    assert result.level_if_brittle_strengthened in ("SH", "KH")
    strength_mpa = TBDY.shear.frame_mpa(np.array([25.0]), np.array([2.0]), np.array([0.5]))
    assert strength_mpa == approx([0.8 * 0.65 * 1.75 * 1.14 + 0.5])


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"mass_offset_m": [0, 2.5]}, "torsion ratio along x"),
        ({"storey_heights_m": [14.5, 14.5]}, "29.0 m tall"),
    ],
)
def test_where_the_code_bars_the_method_there_is_no_level(changes, reason):
    document = changed(BASE, storey_heights_m=[3.0], plan=framed([4], [8]), modelling={"p_delta": False})
    result = assessed(changed(document, **changes))
    assert (result.level, result.meets_requirement) == (None, None)
    assert result.indicative_level
    assert reason in result.barred_by[0]
    assert json.loads(json.dumps(asdict(result), allow_nan=False))["level"] is None


def test_a_beam_that_carries_another_is_one_beam_and_the_other_is_secondary():
    plan = framed([6], [4])
    plan["beams"].append({"id": "K", "from": [3, 0], "to": [3, 4]})
    frame = model(changed(BASE, storey_heights_m=[3.0], plan=plan)).frame
    assert sorted(map(len, primary_beams(frame))) == [1, 1, 2, 2]


def test_the_command_adds_its_level_and_leaves_the_others(tmp_path):
    command = "analyse", "pushover", SAMPLES / "worked_frame.toml", "--json"
    usual = json.loads(run_cli(*command).stdout)
    found = json.loads(run_cli(*command, "--standard", "tbdy2018", "--report", tmp_path / "page.html").stdout)
    assert (found["performance_level"], found["curve"]) == (usual["performance_level"], usual["curve"])
    assert found["tbdy_level"] == found["tbdy"]["level"]
    assert found["tbdy_level"] in ("SH", "KH", "GÖ", "collapse")
    assert (tmp_path / "page.html").read_text("utf-8").count("<h3>Storeys, pushed along") == 2
    assert "only for pushover" in run_cli("analyse", "modal", command[2], "--standard", "tbdy2018").stderr
