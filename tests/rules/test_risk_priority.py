"""Editions, and the policy priority@2. The policy is the project's own, so these cases state it."""

from dataclasses import replace

import polars as pl
import pytest
from polars import col

from quakesift_rules.annual_risk.assessment import assess_risk
from quakesift_rules.annual_risk.hazard_inputs import Hazard
from quakesift_rules.catalogue import DEFAULTS, RISK_DEFAULTS, Rules, built_in, select_rules
from quakesift_rules.priority.by_risk import READ_COLUMNS, final_list, screening_list, survey_next, with_risk
from quakesift_rules.priority.ranking import ranks
from quakesift_rules.priority.risk_sentences import ENGLISH, risk_sentence
from quakesift_rules.screening import LISTED, SITES, screen_rows
from quakesift_rules.tracing import compile_for_one_row
from quakesift_schemas.errors import InputError
from quakesift_schemas.pushover_tables import RESULTS
from risk_support import AREAS, OLD_FRAME, RULES, SHAKING, layer_of, records
from support import PLAIN

MILD, CALM = {"sds_g": 0.5, "sd1_g": 0.2}, {"sds_g": 0.15, "sd1_g": 0.05}
STURDY = PLAIN | {
    **{f"wall_area_{axis}_m2": 12 for axis in "xy"},
    **{f"wall_length_{axis}_m": 5 for axis in "xy"},
    "soft_storey": False,
    "short_columns": False,
}
ROWS = {
    "shed": OLD_FRAME | AREAS | SHAKING | {"use": "storage", "occupants": 1, "column_area_m2": 1},
    "school": OLD_FRAME | AREAS | SHAKING | {"use": "school", "occupants": 600},
    "empty": OLD_FRAME | SHAKING | {"occupants": 0},
    "inventory": OLD_FRAME | SHAKING,
    "twin": OLD_FRAME | SHAKING,
    "mild": OLD_FRAME | MILD,
    "calm": {"storeys": 5, "year_built": 1985} | CALM,
    "thin_columns": OLD_FRAME
    | AREAS
    | CALM
    | {"column_area_m2": 0.1, "infill_area_x_m2": 0, "year_built": 2010},
    "sturdy": STURDY | MILD,
    "no_hazard": OLD_FRAME,
}


def screened(rules):
    frame = records(*({"building_id": name, **row} for name, row in ROWS.items()))
    frames = screen_rows(rules, frame, layer_of(frame, Hazard()))
    return frames[LISTED], assess_risk(rules, frame, frames[SITES])


def by_id(listed, column):
    return dict(listed.select("building_id", column).iter_rows())


CLASSIFIED, RISK = screened(RULES)
LIST = screening_list(RULES.policy, CLASSIFIED, RISK)


def test_an_edition_picks_the_defaults_and_a_choice_overrides_it():
    assert [select_rules(edition=n).policy.identity for n in (1, 2)] == ["priority@1", "priority@2"]
    earlier = {"priority": "priority@1", "eras": "turkiye_eras@1", "retrofit": "retrofit@1"}
    assert select_rules(earlier, edition=2) == select_rules()
    with pytest.raises(InputError, match="Use 1 or 2"):
        select_rules(edition=3)


def test_a_run_stored_without_the_risk_roles_gets_their_defaults():
    stored = Rules({role: built_in()[name] for role, name in DEFAULTS.items() if role not in RISK_DEFAULTS})
    assert stored.with_defaults() == select_rules()


def test_edition_1_keeps_its_list_and_gains_the_columns():
    rules = select_rules()
    classified, risk = screened(rules)
    listed = screening_list(rules.policy, classified, risk)
    assert listed.select(classified.columns).equals(classified)
    assert listed["rank"].equals(ranks(classified))
    assert listed["risk_rank"].equals(LIST["risk_rank"])


def test_classes_follow_individual_risk_and_low_needs_evidence():
    assert by_id(LIST, "priority_class") == {
        **dict.fromkeys(["shed", "school", "empty", "inventory", "twin", "no_hazard"], "high"),
        **dict.fromkeys(["mild", "thin_columns"], "detailed_study"),
        "calm": "unknown",
        "sturdy": "low",
    }
    assert by_id(CLASSIFIED, "demand_over_capacity")["thin_columns"] > 5


def test_the_rank_is_by_lives_with_ties_by_id():
    order = LIST.sort("rank")["building_id"].to_list()
    assert order[:4] == ["no_hazard", "school", "inventory", "twin"]
    assert order[-1] == "empty"
    assert LIST["rank"].equals(LIST["risk_rank"])
    backwards = screening_list(RULES.policy, CLASSIFIED.reverse(), RISK.reverse())
    assert by_id(backwards, "rank") == by_id(LIST, "rank")


def test_a_policy_may_rank_by_individual_risk():
    rule = RULES.policy.risk.model_copy(update={"rank_by": "individual_risk"})
    rank = by_id(screening_list(RULES.policy.model_copy(update={"risk": rule}), CLASSIFIED, RISK), "rank")
    assert rank["shed"] < rank["school"] < rank["empty"] < rank["mild"]


def test_a_building_with_no_hazard_is_flagged_and_has_no_figures():
    row = LIST.row(-1, named=True)
    assert (row["annual_deaths"], row["decided_by"], row["class_could_change"]) == (
        None,
        "hazard_unknown",
        True,
    )
    assert "hazard_unknown" in row["flags"]
    assert row["reason"].startswith("Its risk is unknown because no hazard was given; an estimated 32 people")


def test_a_reason_says_how_likely_how_many_and_why():
    figures = {
        "annual_collapse_rate": 1 / 384,
        "occupants_used": 614.0,
        "annual_deaths": 0.0391,
        "annual_deaths_low": 0.00612,
        "annual_deaths_high": 0.249,
        "hazard_status": pl.lit("known"),
    }
    school = RISK.filter(building_id="school").with_columns(**figures)
    assert school.select(risk_sentence()).item() == (
        "It has about a 1 in 380 chance of collapse each year and about 610 people use it, so 2.0 deaths are "
        "expected in 50 years (range 0.31 to 12), judged from the shaking expected here and its measured "
        "columns and walls; its main weakness is that it was built before the modern seismic codes."
    )
    other = replace(ENGLISH, known="{deaths}!", deaths="{high}/{low}", decimal_mark=",")
    assert school.select(risk_sentence(other)).item() == "12/0,31!"
    assert "1 in 23,000 " in school.with_columns(annual_collapse_rate=4.4e-5).select(risk_sentence()).item()
    reasons = by_id(LIST, "reason")
    assert None not in reasons.values()
    assert "Its class comes from another finding: Too little column" in reasons["thin_columns"]
    assert reasons["calm"].endswith("Too little is known of it to give it a low priority.")


@pytest.mark.parametrize(
    ("name", "model", "level", "expected"),
    [
        ("sturdy", "equivalent", "beyond_CP", "detailed_study"),
        ("sturdy", "building_file", "beyond_CP", "high"),
        ("thin_columns", "building_file", "LS", "low"),
        ("school", "building_file", "LS", "high"),
    ],
)
def test_a_pushover_moves_the_findings_but_never_overrules_the_risk(name, model, level, expected):
    result = {"model": model, "performance_level": level, "assumed_values": 0, "shear_failures": 0}
    pushovers = pl.DataFrame([{"building_id": name, **result}], schema=RESULTS.frame_schema)
    assert by_id(final_list(RULES.policy, CLASSIFIED, pushovers, RISK), "priority_class")[name] == expected


def test_surveyors_go_where_most_deaths_could_be_settled():
    queue = survey_next(RULES.policy, LIST)
    assert queue.select("survey_rank", "building_id", "next_measurement").row(0) == (1, "no_hazard", "hazard")
    assert queue["deaths_to_settle"].drop_nulls().is_sorted(descending=True)
    assert queue.select((col("deaths_to_settle") <= col("annual_deaths")).all()).item()


def test_the_risk_step_can_be_traced_for_one_building():
    both = CLASSIFIED.hstack(RISK.select(READ_COLUMNS))
    one_row = compile_for_one_row(
        lambda row: {LISTED: with_risk(RULES.policy, row.select(CLASSIFIED.columns), row)}, both.columns
    )
    assert [one_row(row)[LISTED] for row in both.to_dicts()] == with_risk(
        RULES.policy, CLASSIFIED, RISK
    ).to_dicts()
