"""The fragility, the people and the ranges. Where no source is named, the figures are the rule sets'."""

import numpy as np
import polars as pl
import pytest
from polars import col
from pytest import approx
from scipy.stats import norm

from quakesift_rules.annual_risk.analysed import CURVE_COLUMNS
from quakesift_rules.annual_risk.assessment import RISK_INPUTS, assess_risk
from quakesift_rules.annual_risk.calibration import (
    brier_score,
    calibration_bins,
    constant_brier_score,
    p_severe_under_uncertain_shaking,
)
from quakesift_rules.annual_risk.hazard_curves import SITE_COLUMNS
from quakesift_rules.annual_risk.totals import risk_totals
from quakesift_rules.catalogue import load_rule, select_rules
from quakesift_schemas.errors import InputError
from quakesift_schemas.risk_tables import RISK, RISK_TOTALS
from risk_support import AREAS, OLD_FRAME, RULES, SHAKING, analyses, mapped, records, risk, risks, sites_of
from support import PLAIN, calculate, own_rule

FRAME = OLD_FRAME | SHAKING
STREET = {
    **dict.fromkeys(["soft_storey", "short_columns", "heavy_overhangs", "plan_irregularity"], False),
    "vertical_irregularity": "none",
    "visual_quality": "medium",
}


def test_an_old_frame_in_istanbul_is_within_a_factor_of_three_of_gem():
    """GEM's 2023 fatality curve for this class gives 2.84e-4 at this site."""
    assert 1 / 3 < risk(OLD_FRAME, mapped())["individual_risk"] / 2.84e-4 < 3


def test_the_chain_by_hand():
    result = risk(FRAME | AREAS | {"occupants": 40, "use": "home"}, replacement_price_per_m2=100)
    p_severe, p_collapse = norm.cdf(np.log(0.6 / np.array([0.35, 0.9])) / 0.6)
    severe, collapse, inside = result["annual_severe_rate"], result["annual_collapse_rate"], 40 * 101 / 168
    expected = {
        "p_severe": p_severe,
        "p_collapse": p_collapse,
        "individual_risk": 0.15 * collapse,
        "annual_deaths": 0.15 * collapse * inside,
        "annual_injuries": 3.4 * 0.15 * collapse * inside,
        "annual_homeless": 40 * severe,
        "annual_loss": 100_000 * (0.9 * severe + 0.1 * collapse),
        "design_deaths": 0.15 * p_collapse * inside,
        "design_loss": 100_000 * (0.9 * p_severe + 0.1 * p_collapse),
    }
    assert {name: result[name] for name in expected} == approx(expected)


def test_it_reads_only_what_it_declares_and_gives_the_declared_table():
    frame = records(FRAME, {})
    for rows in (frame, frame.clear()):
        result = assess_risk(
            RULES, rows.select(RISK_INPUTS), sites_of(rows).select(SITE_COLUMNS), analysed=analyses()
        )
        assert result.schema == RISK.frame_schema


def test_the_index_is_hassan_and_sozens_at_its_worst():
    for row in (PLAIN, PLAIN | {"wall_area_x_m2": None}):
        assert RULES.building_fragility.areas.pi_pct(records(row)) == approx(
            [calculate("hassan_sozen", row)["score_worst"]]
        )


def test_the_range_narrows_and_the_basis_rises_as_more_is_known():
    rows = [SHAKING, FRAME, FRAME | STREET, FRAME | STREET | AREAS]
    rows += [rows[-1] | {"occupants": 30, "use": "home"}] * 2
    result = risks(*rows, analysed=analyses({"building_id": "B5"}))
    assert result["risk_basis"].to_list() == [
        "inventory",
        "inventory",
        "street",
        "areas",
        "areas",
        "analysis",
    ]
    assert (np.diff(result["annual_deaths_high"] / result["annual_deaths_low"]) < 0).all()
    assert result["next_measurement"].to_list() == [*["occupants"] * 4, "building_file", None]


def test_with_no_hazard_the_risk_is_null_but_the_rest_is_given():
    result = risk(OLD_FRAME)
    nulls = [name for name in result if name.startswith(("annual_", "p_", "design_", "individual"))]
    assert {result[name] for name in [*nulls, "hazard_curve_source", "deaths_to_settle"]} == {None}
    assert (result["risk_basis"], result["next_measurement"]) == ("inventory", "hazard")
    assert result["ranking_deaths"] > risk(OLD_FRAME, mapped())["ranking_deaths"]


@pytest.mark.parametrize(
    ("row", "occupants", "is_estimated"),
    [
        ({"occupants": 0, "total_floor_area_m2": 620}, 0, False),
        ({"total_floor_area_m2": 620}, 20, True),
        ({"total_floor_area_m2": 600, "use": "school"}, 100, True),
        ({"height_m": 6.2, "plan_length_x_m": 31, "plan_length_y_m": 10}, 20, True),
        ({}, 1000 / 31, True),
    ],
)
def test_occupants_are_counted_or_else_estimated(row, occupants, is_estimated):
    result = risk(row | SHAKING)
    assert (result["occupants_used"], result["occupants_estimated"]) == (approx(occupants), is_estimated)
    assert result["annual_loss"] is None


def test_an_analysis_is_changed_to_the_buildings_measure_by_the_spectrum():
    """Sa(0.75 s) is 0.8 g where Sa(1.0 s) is 0.6 g."""
    result = risk(FRAME, analysed=analyses({"period_s": 0.75}))
    assert [result[name] for name in CURVE_COLUMNS] == approx([0.6, 1.2, 0.5])
    assert result["p_severe"] == approx(0.5)


def test_an_ida_comes_before_a_pushover_and_both_before_an_assumed_model():
    given = analyses(
        {}, {"method": "ida", "collapse_median_g": 2.0}, {"model": "equivalent", "method": "ida"}
    )
    assert risk(FRAME, analysed=given)["collapse_median_g"] == approx(2)


@pytest.mark.parametrize(
    "change",
    [
        {"model": "equivalent"},
        {"collapse_median_g": None},
        {"dispersion": 0.0},
        {"severe_median_g": np.nan},
        {"building_id": "other"},
    ],
    ids=str,
)
def test_an_assumed_or_unusable_analysis_changes_nothing(change):
    assert risk(FRAME | AREAS, analysed=analyses(change)) == risk(FRAME | AREAS)


def test_a_weight_of_a_half_gives_the_geometric_mean(tmp_path):
    path = own_rule(tmp_path, "turkish_rc_fragility@1", ("equivalent = 0", "equivalent = 0.5"))
    rules = select_rules({"building_fragility": path})
    assert risk(FRAME, rules=rules, analysed=analyses({"model": "equivalent"}))[
        "collapse_median_g"
    ] == approx(1.2)


def test_a_replaced_fragility_goes_through_the_same_chain():
    before = risks(FRAME, FRAME | {"storeys": 2})
    assert risks(FRAME, FRAME | {"storeys": 2}, replaced=before).equals(before)
    after = risks(FRAME, FRAME | {"storeys": 2}, replaced=before.with_columns(col("^.*_median_g$") * 2))
    assert (after["annual_deaths"] < before["annual_deaths"] / 2).all()


def test_misaligned_or_impossible_input_is_refused():
    frame = records(FRAME, FRAME)
    with pytest.raises(ValueError, match="same order"):
        assess_risk(RULES, frame, sites_of(frame).reverse())
    with pytest.raises(ValueError, match="one row for each building"):
        assess_risk(RULES, frame, sites_of(frame), mapped())
    with pytest.raises(ValueError, match="above zero"):
        risk(FRAME, replaced=analyses({"dispersion": None}))
    with pytest.raises(InputError, match="zero or more"):
        risk(FRAME, replacement_price_per_m2=-1)


@pytest.mark.parametrize(
    ("identity", "old", "new", "message"),
    [
        ("turkish_casualties@1", "0.15, 0.20]", "0.15, 0.10]", "may not fall with height"),
        ("turkish_rc_fragility@1", "collapse_g = 2.9", "collapse_g = 1", "may not be below severe_g"),
        ("hazard_curve@1", "[1.93, 1,", "[0.93, 1,", "must rise"),
    ],
)
def test_a_faulty_rule_set_is_refused(tmp_path, identity, old, new, message):
    with pytest.raises(InputError, match=message):
        load_rule(own_rule(tmp_path, identity, (old, new)))


def test_totals_keep_the_shared_error_and_average_out_the_rest():
    each = risks(*[FRAME] * 2001, OLD_FRAME).with_columns(district=pl.Series(["one", *["many"] * 2000, None]))
    totals = risk_totals(RULES.risk_range, each, "district")
    assert totals.schema == RISK_TOTALS.frame_schema
    whole, many, one, unknown = totals.to_dicts()
    building = each.row(0, named=True)
    assert (whole["grouping"], whole["buildings"], whole["buildings_without_risk"]) == ("all", 2002, 1)
    assert whole["annual_deaths"] == approx(2001 * building["annual_deaths"])
    assert one["annual_deaths_high"] == approx(building["annual_deaths_high"])
    shared = np.exp(norm.ppf(0.95) * building["shared_dispersion"])
    assert shared < many["annual_deaths_high"] / many["annual_deaths"] < 1.01 * shared
    assert (unknown["annual_deaths"], unknown["annual_deaths_high"], whole["annual_loss"]) == (
        None,
        None,
        None,
    )


def test_an_empty_building_has_a_total_of_zero():
    totals = risk_totals(RULES.risk_range, risks(FRAME | {"occupants": 0}))
    assert totals.select("^annual_deaths.*$").row(0) == (0, 0, 0)


def test_the_scores_by_hand():
    chances, observed = np.array([0.1, 0.1, 0.9, 1.0]), np.array([False, True, True, True])
    assert brier_score(chances, observed) == approx((0.01 + 0.81 + 0.01) / 4)
    assert constant_brier_score(observed) == approx(0.75 * 0.25)
    # Wilson's intervals for one of two and two of two are as scipy.stats.binomtest gives them.
    expected = [[0, 2, 0.1, 0.5, 0.0945, 0.9055], [0.8, 2, 0.95, 1, 0.3424, 1]]
    assert calibration_bins(chances, observed).to_numpy() == approx(np.array(expected), abs=1e-4)
    with pytest.raises(ValueError, match="from 0 to 1"):
        brier_score(np.array([np.nan]), np.array([True]))


def test_the_allowance_for_uncertain_shaking_is_the_mean_over_that_error():
    errors = np.exp(0.35 * norm.ppf((np.arange(2000) + 0.5) / 2000))
    shaken = risks(*({"storeys": 5, "sds_g": 1.2 * error, "sd1_g": 0.6 * error} for error in errors))
    assert p_severe_under_uncertain_shaking(risks(FRAME)) == approx([shaken["p_severe"].mean()], rel=1e-4)
