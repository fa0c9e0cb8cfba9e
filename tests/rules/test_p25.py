"""Expected values are from Mafi (2013): its chapter 2 tables, its sheets, or its equations worked by hand."""

import math

import polars as pl
import pytest
from pytest import approx

from comparisons import mafi
from comparisons.mafi import final
from quakesift_rules.catalogue import load_rule
from support import PLAIN, RULES, calculate, own_rule, paper_building

CASE_1 = paper_building("p25-case-1")
SAME_ABOVE = {
    "storey_height_m": 3,
    "upper_storey_height_m": 3,
    **{
        f"upper_{name}": CASE_1.get(name, 0)
        for name in ("column_area_m2", "wall_area_x_m2", "wall_area_y_m2")
    },
    **{f"upper_infill_area_{axis}_m2": 0 for axis in "xy"},
    **{"upper_column_inertia_x_m4": 0.29, "upper_column_inertia_y_m4": 0.27, "upper_wall_inertia_x_m4": 0},
}


def p25(**changes):
    return calculate("p25", CASE_1 | changes)


def test_case_1_indices_as_printed():
    result = p25()
    assert {name: result[name] for name in mafi.CASE_1_INDICES} == approx(mafi.CASE_1_INDICES, abs=0.005)
    assert [result[f"f{n}"] for n in range(1, 15)] == approx(
        [0.8, 0.84, 0.7, 0.75, 0.75, 0.85, 1, 1, 1, 0.8, 0.9, 1, 0.8, 0.9], abs=1e-6
    )
    assert [result[f"p{n}"] for n in range(2, 8)] == mafi.CASE_1_SCORES[1:]


def test_case_1_by_the_equations():
    result = p25()
    assert result["h0"] == approx(281.32, abs=0.005)
    assert [result["p1"], result["p_w"], result["score"]] == approx([13.122, 52.249, 8.651], abs=5e-4)
    assert result["beta"] == approx(0.9419, abs=5e-5)
    assert (result["status"], result["band"]) == ("scored", "high_risk")


def test_case_1_from_the_printed_scores():
    result = final(mafi.CASE_1_SCORES, alpha=p25()["alpha"])
    assert {name: result[name] for name in mafi.CASE_1_FINAL} == approx(mafi.CASE_1_FINAL, abs=0.005)


@pytest.mark.parametrize(("case", "storey_m", "printed_p1"), mafi.SHEETS)
def test_our_terms_give_the_printed_p1_once_the_sheets_three_mistakes_are_repeated(
    case, storey_m, printed_p1
):
    assert mafi.p1_with_the_sheets_mistakes(case, storey_m) == approx(printed_p1, abs=0.005)


@pytest.mark.parametrize(
    ("height_m", "h0"), [(2.85, 94.5865), (3, 100), (15, 445.6), (32, 639.4), (33, 640), (34, 640), (90, 640)]
)
def test_height_parameter_is_held_at_its_peak(height_m, h0):
    assert p25(height_m=height_m)["h0"] == approx(h0)


@pytest.mark.parametrize(("height_m", "status"), [(30, "scored"), (30.1, "outside_scope")])
def test_scope(height_m, status):
    assert p25(height_m=height_m)["status"] == status


def test_infill_counts_at_fifteen_per_cent():
    result = p25(infill_area_y_m2=2, infill_inertia_y_m4=1)
    assert result["effective_area_y_m2"] == approx(9.96)
    assert result["inertia_ratio_y"] == approx(0.42 / 647.9151525)


def test_the_constant_and_the_resultant_are_parameters(tmp_path):
    edits = [
        ("area_constant = 1e5", "area_constant = 2e5"),
        ("weak_axis_weight = 0.8660254037844387", "weak_axis_weight = 0.7569"),
        ("strong_axis_weight = 0.5", "strong_axis_weight = 0.25"),
    ]
    result = calculate(load_rule(own_rule(tmp_path, "p25@1", *edits)).rule, CASE_1)
    assert result["c_a_ef"] == approx(2 * math.hypot(0.87 * 8151.692, 0.5 * 9214.957))


def degrees(high, medium):
    return {"high": high, "medium": medium, "none": 1}


@pytest.mark.parametrize(
    ("factor", "field", "expected"),
    [
        ("f1", "torsion", degrees(0.80, 0.90)),
        ("f2", "slab_discontinuity", degrees(0.84, 0.92)),
        ("f3", "vertical_discontinuity", degrees(0.70, 0.85)),
        ("f4", "mass_irregularity", degrees(0.75, 0.85)),
        ("f5", "corrosion", degrees(0.75, 0.85)),
        ("f6", "heavy_facade", degrees(0.75, 0.85)),
        ("f7", "mezzanine_share", {0: 1, 0.01: 0.9, 0.249: 0.9, 0.25: 0.8}),
        ("f8", "unequal_floor_levels", degrees(0.80, 0.90)),
        ("f9", "concrete_mpa", {5: 0.5, 19.602: 0.99, 20: 1, 21: 1}),
        ("f10", "beam_inertia_m4", {0.017: 1, 0.0175: 1, 0.035: 0.5**0.15}),
        ("f11", "tie_spacing_m", {0.09: 1, 0.1: 1, 0.2: 0.5**0.25, 0.77: 7.7**-0.25, 0.78: 0.6}),
        ("f12", "soil_type", {"Z1": 1, "Z2": 1, "Z3": 0.9, "Z4": 0.8}),
        ("f13", "foundation", {"isolated": 0.8, "continuous": 0.95, "raft_or_piles": 1}),
        ("f14", "foundation_depth_m", {0.99: 0.9, 1: 0.95, 4: 0.95, 4.01: 1}),
    ],
)
def test_factor(factor, field, expected):
    assert {value: p25(**{field: value})[factor] for value in expected} == approx(expected)


@pytest.mark.parametrize(
    ("share", "taller", "shorter"), [(0.149, 70, 50), (0.15, 50, 30), (0.30, 50, 30), (0.301, 45, 20)]
)
def test_short_columns(share, taller, shorter):
    scores = [
        p25(short_column_share=share, short_column_height_ratio=ratio)["p2"] for ratio in (0.667, 2 / 3)
    ]
    assert scores == [taller, shorter]


def test_a_counted_short_column_outranks_a_no():
    assert p25(short_columns=False, short_column_share=0.4)["p2"] == 20


@pytest.mark.parametrize(
    ("changes", "p3"),
    [
        ({}, 100),
        ({"storey_height_m": 4.5}, 100 * (3 / 4.5) ** 1.8),
        ({"upper_storey_height_m": 4}, 100),
        ({"upper_column_area_m2": 5}, 100),
        # 0.15 x 64.4 doubles A_ef along y, and 0.15 x 5.4 quadruples I_ef: the means are 3/4 and 5/8.
        ({"upper_infill_area_y_m2": 64.4, "upper_infill_inertia_y_m4": 5.4}, 100 * (0.75 * 0.625) ** 0.6),
    ],
)
def test_soft_storey_is_measured_even_where_the_surveyor_said_no(changes, p3):
    result = p25(**SAME_ABOVE | changes)
    assert (result["p3"], result["p3_best"]) == approx((p3, p3))


def test_a_single_storey_has_no_soft_storey():
    assert p25(storeys=1, soft_storey=None)["p3"] == 100


@pytest.mark.parametrize(
    ("facades", "scores"), [("one_facade", [90, 70]), ("two_facades", [80, 60]), ("all_facades", [70, 50])]
)
def test_overhangs(facades, scores):
    assert [p25(overhangs=facades, overhang_beams=beams)["p4"] for beams in (True, False)] == scores


@pytest.mark.parametrize(
    ("position", "scores"),
    [
        ("end_of_row", [60, 30, 40, 25]),
        ("unequal_buildings", [55, 30, 35, 25]),
        ("low_beside_high", [75, 40, 50, 35]),
        ("identical_buildings", [75, 50, 65, 45]),
    ],
)
def test_pounding(position, scores):
    impacts = [
        {"pounding_eccentric": e, "pounding_slabs_offset": o} for e in (False, True) for o in (False, True)
    ]
    assert [p25(pounding=position, **impact)["p5"] for impact in impacts] == scores


@pytest.mark.parametrize(
    ("water_m", "scores"),
    [(1.99, [30, 20, 10]), (2, [45, 33, 20]), (10, [45, 33, 20]), (10.01, [60, 45, 30])],
)
def test_liquefaction(water_m, scores):
    potentials = ("minor", "medium", "high")
    assert [
        p25(liquefaction=potential, groundwater_depth_m=water_m)["p6"] for potential in potentials
    ] == scores


@pytest.mark.parametrize(("water_m", "scores"), [(5, [100, 100, 25, 10]), (5.01, [100, 100, 35, 20])])
def test_soil_movement(water_m, scores):
    assert [p25(soil_type=f"Z{n}", groundwater_depth_m=water_m)["p7"] for n in (1, 2, 3, 4)] == scores


def test_absent_features_score_100_and_need_no_details():
    details = ["short_column_share", "overhang_beams", "pounding_eccentric", "groundwater_depth_m"]
    result = p25(
        short_columns=False, overhangs="none", pounding="none", liquefaction="none", **dict.fromkeys(details)
    )
    assert [result[f"p{n}"] for n in range(2, 8)] == [100] * 6
    assert (result["status"], result["missing_fields"]) == ("scored", None)


@pytest.mark.parametrize(
    ("changes", "alpha"),
    [
        ({}, 1.0),
        ({"topography": "steep_slope"}, 0.85),
        ({"importance_factor": 1.4, "live_load_share": 0.6}, 1 / 1.4 / 1.12),
        ({"pga_g": 0.39}, 1.01),
        ({"pga_g": 0.6}, 1.0),
        ({"pga_g": 0.11}, 1.29),
        ({"pga_g": 0.05}, 1.3),
        ({"pga_g": None, "sds_g": 0.5}, 1.2),
    ],
)
def test_alpha(changes, alpha):
    assert p25(**{"topography": "level"} | changes)["alpha"] == approx(alpha)


@pytest.mark.parametrize(
    ("p_w", "beta"), [(19, 0.7), (20, 0.7), (21, 0.7075), (59, 0.9925), (60, 1), (61, 1)]
)
def test_beta(p_w, beta):
    assert final([p_w] * 7)["beta"] == approx(beta)


def test_bands_leave_no_gap():
    bands = pl.DataFrame({"p": [24.99, 25, 34.99, 35]}).select(
        RULES.method("p25").calculation().band(pl.col("p"))
    )
    assert bands.to_series().to_list() == ["high_risk", "uncertain", "uncertain", "low_risk"]


def test_a_partly_known_table_is_bounded_by_its_remaining_cells():
    result = p25(groundwater_depth_m=None)
    assert (result["p6"], result["p6_best"], result["missing_fields"]) == (30, 60, "groundwater_depth_m")


@pytest.mark.parametrize(
    ("blanks", "key"),
    [
        (["torsion", "vertical_discontinuity"], "vertical_discontinuity"),  # 0.70 against 0.80
        (["torsion", "concrete_mpa", "pounding"], "concrete_mpa"),
        (["soft_storey", "concrete_mpa"], "soft_storey"),
    ],
)
def test_the_blank_that_matters_most_is_named(blanks, key):
    result = p25(**dict.fromkeys(blanks))
    assert (result["status"], result["score"], result["key_missing_field"]) == (
        "insufficient_data",
        None,
        key,
    )
    assert result["score_worst"] <= p25()["score"] <= result["score_best"]


def test_a_survey_of_areas_alone_gets_bounds_that_settle_nothing():
    result = calculate("p25", PLAIN)
    assert (result["band_worst"], result["band_best"], result["band"]) == ("high_risk", "low_risk", None)
    assert result["band_could_change"]
