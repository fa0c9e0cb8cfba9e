"""An equivalent model has the survey's areas, summed again from its members."""

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from comparisons.assumed_models import assumed_result
from quakesift_engine.equivalent import FIELDS, equivalent_building
from quakesift_engine.layout import build_frame
from quakesift_engine.pushover.result import PushResult
from quakesift_engine.pushover.wording import verdict
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.errors import InputError
from support import PLAIN, RULES, SAMPLES

STANDARDS = RULES.standards


SECOND = select_rules(edition=2).standards


def record(row):
    return {name: row.get(name) for name in FIELDS} | {"building_id": "B"}


def equivalent(row, standards=STANDARDS):
    return equivalent_building(record(row), standards.eras)


def areas(row, storey=1, standards=STANDARDS):
    frame = build_frame(equivalent(row, standards)[0], STANDARDS.stiffness)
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


def assert_matches(row, standards=STANDARDS):
    found = areas(row, standards=standards)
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
    row |= {"soft_storey": is_irregular, "short_columns": is_irregular}
    assert_matches(row, SECOND if storeys % 2 else STANDARDS)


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


FRAME = PLAIN | {"total_floor_area_m2": 600, "column_area_m2": 2.4, "year_built": 2010, "sd1_g": 0.4}
FRAME |= {"wall_area_x_m2": 0, "wall_area_y_m2": 0, "infill_area_x_m2": 0, "infill_area_y_m2": 0}


def pushed(row, standards=SECOND):
    return assumed_result(record(row) | {name: row[name] for name in ("sds_g", "sd1_g")}, standards)


def test_in_edition_2_columns_are_narrow_and_shrink_and_beams_have_their_slab():
    assert [areas(FRAME, storey, SECOND)["column_area_m2"] for storey in (1, 4)] == approx([2.4, 0.6 * 2.4])
    frame = build_frame(equivalent(FRAME, SECOND)[0], SECOND.stiffness)
    aspects = {round(m.sizes_m[0] / m.sizes_m[1], 6) for m in frame.members if m.kind == "column"}
    assert aspects == {0.5, 2}
    assert frame.members[-1].steel.top_steel_ratio == approx(0.007 + 0.003)


def test_in_edition_2_the_flags_bite_and_the_columns_are_no_longer_far_the_stronger():
    old = FRAME | {"year_built": 1985, "sds_g": 0.5, "sd1_g": 0.2}
    plain, soft, captive = (
        pushed(old | flag) for flag in ({}, {"soft_storey": True}, {"short_columns": True})
    )
    assert plain["strength_ratio"] < 0.6 * pushed(old, STANDARDS)["strength_ratio"]
    assert soft["mechanisms"] == ["storey", "storey"]
    assert max(soft["capacity"], captive["capacity"]) < 0.9 * plain["capacity"]
    assert list(plain["variants"]) == ["as drawn", "as typically built", "poorly built"]


def test_a_variant_keeps_what_was_surveyed():
    poor, given_ = SECOND.eras.variants[2], record(FRAME | {"concrete_mpa": 18, "tie_spacing_m": 0.12})
    blank, known = (equivalent_building(row, SECOND.eras, poor)[0] for row in (record(FRAME), given_))
    assert (blank.materials.concrete_mpa, blank.columns.tie_spacing_m) == approx((0.7 * 25, 0.16))
    assert (known.materials.concrete_mpa, known.columns.tie_spacing_m) == (18, 0.12)


@pytest.mark.parametrize("level", LEVELS)
def test_an_assumed_model_is_never_said_to_meet_a_level(level):
    assert "meets" not in verdict(
        PushResult("+x", "modal", "target_passed", "asce41", level), is_assumed=True
    )
