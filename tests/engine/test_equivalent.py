"""An equivalent model has the survey's areas, summed again from its members."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from quakesift_engine.equivalent import FIELDS, equivalent_building
from quakesift_engine.layout import build_frame
from quakesift_schemas.errors import InputError
from support import PLAIN, RULES, SAMPLES

STANDARDS = RULES.standards


def equivalent(row):
    return equivalent_building(
        {name: row.get(name) for name in FIELDS} | {"building_id": "B"}, STANDARDS.eras
    )


def areas(row, storey=1):
    frame = build_frame(equivalent(row)[0], STANDARDS.stiffness)
    found = dict.fromkeys(
        ["column_area_m2", *(f"{k}_area_{a}_m2" for k in ("wall", "infill") for a in "xy")], 0
    )
    for member, axis, area_m2 in zip(frame.members, frame.axes, frame.areas_m2, strict=True):
        if member.storey == storey and member.kind != "beam":
            if panel := member.panel:
                area_m2 = panel.length_m * panel.infill.thickness_m * panel.infill.width_factor / 2
            kind = "infill" if panel else member.kind
            found["column_area_m2" if kind == "column" else f"{kind}_area_{'xy'[axis]}_m2"] += area_m2
    heights_m = frame.storey_heights_m
    return found | {"total_floor_area_m2": frame.plan_m.prod() * len(heights_m), "height_m": heights_m.sum()}


def assert_matches(row):
    found = areas(row)
    assert found == approx({name: row[name] for name in found})


shares = st.just(0) | st.floats(0.0005, 0.02)


@settings(max_examples=150)
@given(
    st.integers(1, 14),
    st.floats(100, 1500),
    st.floats(0.004, 0.03),
    shares,
    shares,
    shares,
    shares,
    st.booleans(),
)
def test_any_areas_are_matched(storeys, floor_m2, columns, wall_x, wall_y, infill_x, infill_y, is_irregular):
    names = "column_area_m2", "wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "infill_area_y_m2"
    row = {
        name: share * floor_m2
        for name, share in zip(names, (columns, wall_x, wall_y, infill_x, infill_y), strict=True)
    }
    row |= {"storeys": storeys, "height_m": 3 * storeys, "total_floor_area_m2": storeys * floor_m2}
    assert_matches(row | {"soft_storey": is_irregular, "short_columns": is_irregular})


def test_the_samples_with_every_field_are_matched():
    for row in pl.read_csv(SAMPLES / "synthetic_town.csv")[2:96].iter_rows(named=True):
        assert_matches(row | {name: row[name] == "yes" for name in ("soft_storey", "short_columns")})


def test_a_building_of_walls_alone():
    assert_matches(PLAIN | {"column_area_m2": 0, "wall_area_x_m2": 6, "wall_area_y_m2": 5})


def test_a_soft_storey_is_taller_and_has_less_infill_than_the_next():
    row = PLAIN | {"soft_storey": True}
    heights_m = equivalent(row)[0].storey_heights_m
    assert heights_m[0] == approx(1.3 * heights_m[1])
    assert areas(row, 2)["infill_area_x_m2"] == approx(2 + 0.01 * 250)


def test_a_part_of_a_large_building_keeps_its_proportions():
    found = areas(PLAIN | {"total_floor_area_m2": 40_000, "column_area_m2": 100})
    assert (found["total_floor_area_m2"], found["column_area_m2"]) == approx((6_000, 15))


def test_only_blanks_are_listed_as_assumed():
    blank, given_ = (
        {name: value for name, value, _ in equivalent(PLAIN | extra)[1]}
        for extra in ({}, {"concrete_mpa": 18, "year_built": 2010})
    )
    assert (blank["concrete_mpa"], blank["steel_mpa"], blank["soft_storey"]) == (10, 220, False)
    assert (given_["steel_mpa"], "concrete_mpa" in given_, "wall_area_x_m2" in given_) == (420, False, False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"storeys": None, "height_m": None}, "storeys and its height"),
        ({"column_area_m2": None}, "column area"),
        ({"column_area_m2": 0, "wall_area_x_m2": 0, "wall_area_y_m2": 0}, "no column and no wall"),
        ({"storeys": 60}, "more than 40"),
        ({"height_m": 200}, "not valid"),
    ],
)
def test_a_row_that_makes_no_model_says_why(changes, message):
    with pytest.raises(InputError, match=message):
        equivalent(PLAIN | changes)
