"""Expected values are printed in Matamoros et al. (2004), or recomputed from its equations to more digits."""

import pytest
from pytest import approx

from comparisons.matamoros import TABLE_1, TABLE_3, TABLE_4
from quakesift_rules.catalogue import load_rule
from support import calculate, own_rule, paper_building

FIVE = paper_building("flat-rate-5-storey-650")
TWO = paper_building("flat-rate-2-storey-750")
UNANALYSED = dict.fromkeys(["period_x_s", "period_y_s", "base_shear_ratio_x", "base_shear_ratio_y"])


def with_period(building, effective_s, strength=None):
    return building | {"period_x_s": effective_s / 2**0.5, "base_shear_ratio_x": strength}


@pytest.mark.parametrize(("building", "cp"), [(FIVE, 0.1722), (TWO, 0.4199)])
def test_performance_constant(building, cp):
    assert calculate("flat_rate", building)["cp_pct"] == approx(cp, abs=5e-5)


@pytest.mark.parametrize(("allowed", "cp"), [(each.allowed_drift_pct, each.cp_pct) for each in TABLE_4[1:3]])
def test_table_4_constants_for_other_drifts(tmp_path, allowed, cp):
    rule = load_rule(
        own_rule(tmp_path, "flat_rate@1", ("allowed_pct = 2.0", f"allowed_pct = {allowed}"))
    ).rule
    assert calculate(rule, FIVE)["cp_pct"] == approx(cp, abs=0.005)


@pytest.mark.parametrize(
    ("thickness", "east_west", "north_south"), [(150, 0.375, 0.292), (200, 0.479, 0.369), (250, 0.583, 0.445)]
)
def test_structural_index_with_walls(thickness, east_west, north_south):
    result = calculate("flat_rate", paper_building(f"flat-rate-5-storey-walls-{thickness}"))
    expected = [east_west, north_south, north_south]
    assert [result["si_x_pct"], result["si_y_pct"], result["si_pct"]] == approx(expected, abs=5e-4)


@pytest.mark.parametrize("trial", [TABLE_1[0], TABLE_1[1], TABLE_1[4], TABLE_3[1]])
def test_structural_index_of_tables_1_and_3(trial):
    sample = paper_building(f"flat-rate-{trial.sizes.storeys}-storey-{trial.sizes.column_mm}")
    assert calculate("flat_rate", sample)["si_pct"] == approx(min(trial.si_pct), abs=0.005)


def test_estimated_drift():
    assert calculate("flat_rate", with_period(FIVE, 1.18))["drift_x_pct"] == approx(1.987, abs=5e-4)


@pytest.mark.parametrize(
    ("effective_s", "strength", "factor"),
    [(0.33, 0.70, 0.776), (0.54, 0.70, 0.98982), (0.56, 0.70, 1), (0.33, 1.25, 0.6), (0.33, 4.0, 0.6)],
)
def test_correction_factor_stops_at_one_and_at_the_elastic_response(effective_s, strength, factor):
    result = calculate("flat_rate", with_period(TWO, effective_s, strength))
    assert result["correction_factor_x"] == approx(factor, abs=1e-5)
    assert result["drift_ratio_x"] == approx(2 / (factor * result["drift_x_pct"]), rel=1e-5)


@pytest.mark.parametrize(
    ("effective_s", "required"), [(0.14, 0.37), (0.17, 0.345), (0.45, 0.09), (0.47, 0.083), (1.18, 0.083)]
)
def test_required_strength_of_tables_1_and_2(effective_s, required):
    assert calculate("flat_rate", with_period(FIVE, effective_s))["required_strength_x"] == approx(
        required, abs=0.003
    )


@pytest.mark.parametrize(
    ("change", "band"),
    [
        ({"column_area_m2": 6.97}, "fails"),  # the worked design needs 7.0 m2 (6.975)
        ({"column_area_m2": 6.98}, "meets"),
        (with_period({}, 1.18), "meets"),
        (with_period({}, 1.19), "fails"),
        (with_period({}, 1.0, 0.0834), "meets"),
        (with_period({}, 1.0, 0.0833), "fails"),
    ],
)
def test_each_check_can_fail_the_building(change, band):
    assert calculate("flat_rate", FIVE | UNANALYSED | {"column_area_m2": 8} | change)["band"] == band


@pytest.mark.parametrize(("storeys", "factor"), [(5, 1), (5.5, 1), (6, 5.5 / 6), (8, 5.5 / 8)])
def test_mid_rise_factor(storeys, factor):
    assert calculate("flat_rate", FIVE | {"storeys": storeys})["cp_pct"] == approx(0.17223 * factor, abs=1e-5)


def test_columns_under_flat_plates_do_not_count():
    result = calculate("flat_rate", FIVE | {"flat_plate_column_area_m2": 2.76})
    assert result["si_pct"] == approx(100 * 0.5 * 4 / 2025)


def test_infill_counts_only_under_equation_a1(tmp_path):
    infilled = paper_building("flat-rate-5-storey-walls-150") | {"infill_area_x_m2": 7.5}
    rule = load_rule(own_rule(tmp_path, "flat_rate@1", ("infill_share = 0.0", "infill_share = 0.1"))).rule
    assert calculate("flat_rate", infilled)["si_x_pct"] == approx(0.375, abs=5e-4)
    # A tenth of 7.5 m2 turns the 150 mm walls into the 200 mm ones.
    assert calculate(rule, infilled)["si_x_pct"] == approx(0.479, abs=5e-4)


@pytest.mark.parametrize(
    ("field", "inside", "outside"),
    [
        ("storeys", 8, 9),
        ("height_m", 30, 30.1),
        ("profile_variation_pct", 20, 21),
        ("plan_variation_pct", 20, 21),
        ("concrete_mpa", 20, 19.9),
        ("concrete_mpa", 40, 40.1),
        ("steel_mpa", 420, 421),
        ("near_fault", False, True),
        ("soft_storey", False, True),
    ],
)
def test_the_papers_limitations(field, inside, outside):
    assert calculate("flat_rate", FIVE | {field: inside})["status"] == "scored"
    assert calculate("flat_rate", FIVE | {field: outside})["status"] == "outside_scope"


def test_walls_of_unknown_length_give_bounds():
    result = calculate(
        "flat_rate", paper_building("flat-rate-5-storey-walls-150") | {"wall_length_y_m": None} | UNANALYSED
    )
    assert result["si_pct"] is None
    assert result["si_pct_worst"] < 0.292 < result["si_pct_best"]
    assert result["key_missing_field"] == "wall_length_y_m"


def test_the_index_needs_no_hazard():
    result = calculate("flat_rate", FIVE | {"sds_g": None})
    assert (result["si_pct"], result["cp_pct"], result["score_worst"]) == (
        approx(0.1669, abs=1e-4),
        None,
        None,
    )
