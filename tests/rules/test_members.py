"""Expected values are closed forms: b d for areas and b d^3/12 for inertias."""

import polars as pl
from pytest import approx

from quakesift_rules.members import with_member_totals
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.records import MemberRecord
from support import RULES, buildings, calculate

BUILDING = {"height_m": 12, "total_floor_area_m2": 1000}
MEMBERS = [
    ("critical", "column", 0.6, 0.3, 10),
    ("critical", "flat_plate_column", 0.4, 0.4, 2),
    ("critical", "wall", 6.0, 0.2, 1),
    ("critical", "wall", 1.5, 0.2, 4),
    ("critical", "infill", 0.1, 3.0, 2),
    ("upper", "column", 0.3, 0.3, 12),
]


def summed(*rows, members=MEMBERS):
    table = pl.DataFrame(
        [("B0", *member) for member in members],
        schema=dict(list(frame_schema(MemberRecord).items())[:6]),
        orient="row",
    )
    return with_member_totals(buildings(*rows), table, RULES.flat_rate).to_dicts()


def test_totals():
    expected = {
        "column_area_m2": 2.12,
        "flat_plate_column_area_m2": 0.32,
        "column_count": 12,
        "column_inertia_x_m4": 0.054 + 0.0512 / 12,
        "column_inertia_y_m4": 0.0135 + 0.0512 / 12,
        "wall_area_x_m2": 2.4,
        "wall_inertia_x_m4": 3.6 + 0.225,
        "wall_area_y_m2": 0,
        "infill_area_x_m2": 0,
        "infill_area_y_m2": 0.6,
        "infill_inertia_y_m4": 0.45,
        "upper_column_area_m2": 1.08,
    }
    [totals] = summed(BUILDING)
    assert {name: totals[name] for name in expected} == approx(expected)
    assert totals["wall_length_y_m"] is None


def test_walls_of_several_lengths_give_the_sum_of_equation_11():
    result = calculate("flat_rate", summed(BUILDING)[0])
    assert result["effective_walls_x_m2"] == approx(120 / (30 + 2**2) + 120 / (30 + 8**2))


def test_a_surveyed_total_wins_and_other_buildings_stay_blank():
    first, second = summed(BUILDING | {"column_area_m2": 3}, BUILDING)
    assert (first["column_area_m2"], second["column_area_m2"], second["wall_area_x_m2"]) == (3, None, None)


def test_a_storey_that_is_not_listed_stays_blank():
    assert summed({}, members=MEMBERS[:-1])[0]["upper_column_area_m2"] is None


def test_a_repeated_survey_row_does_not_double_its_members():
    totals = summed(BUILDING, BUILDING | {"building_id": "B0"})
    assert [row["column_area_m2"] for row in totals] == approx([2.12, 2.12])
