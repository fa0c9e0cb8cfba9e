"""The street scores against their tables added up by hand, and the list of what to survey next."""

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from quakesift_rules.priority.findings import CLASSES
from quakesift_rules.priority.ranking import survey_order
from support import PLAIN, assess, buildings, calculate
from synthetic import synthetic_stock

SEEN = {
    "storeys": 4,
    "year_built": 1990,
    "structural_system": "frame",
    "visual_quality": "good",
    "vertical_irregularity": "none",
    "topography": "level",
    "adjacency": "detached",
    "site_class": "ZD",
    "ss_g": 0.6,
    "s1_g": 0.15,
    "sds_g": 1.0,
    "sd1_g": 0.5,
    **dict.fromkeys(["soft_storey", "short_columns", "plan_irregularity", "heavy_overhangs"], False),
}


@pytest.mark.parametrize(
    ("changes", "score"),
    [
        ({}, 1.5),
        ({"ss_g": 0.7499}, 1.5),
        ({"ss_g": 0.75}, 1.0),
        ({"s1_g": 0.3}, 1.0),
        ({"ss_g": 0.1, "s1_g": 0.04, "structural_system": "frame_wall"}, 4.2),
        ({"structural_system": "frame_wall", "plan_irregularity": True, "year_built": 1975}, 2.0 - 0.8 - 0.7),
        ({"year_built": 2008, "site_class": "ZB"}, 1.5 + 1.9 + 0.4),
        ({"year_built": 2020, "structural_system": "infilled_frame"}, 1.2),
        ({"soft_storey": True, "vertical_irregularity": "moderate"}, 1.5 - 0.9),
        ({"topography": "steep_slope"}, 1.5 - 0.5),
        ({"site_class": "ZE"}, 1.5 - 0.5),
        ({"site_class": "ZE", "storeys": 3}, 1.5),
        ({"short_columns": True, "plan_irregularity": True}, 0.3),
    ],
)
def test_p154(changes, score):
    result = calculate("p154", SEEN | changes)
    assert (result["score"], result["status"]) == (approx(score), "scored")
    assert (result["band"] == "needs_evaluation") == (score < 2)


@pytest.mark.parametrize(
    ("changes", "score"),
    [
        ({}, 70),
        ({"sds_g": 0.99}, 90),
        ({"site_class": "ZB"}, 90),
        ({"sds_g": 0.5, "site_class": "ZA", "storeys": 2}, 195),
        ({"structural_system": "frame_wall", "storeys": 7}, 50 + 55),
        ({"structural_system": None, "visual_quality": "poor", "storeys": 5}, 60 - 2 * 25),
        (
            {"soft_storey": True, "heavy_overhangs": True, "short_columns": True, "storeys": 3},
            80 - 20 - 20 - 5,
        ),
        (
            {"vertical_irregularity": "moderate", "plan_irregularity": True, "topography": "steep_slope"},
            70 - 15 - 10 - 3,
        ),
        ({"adjacency": "row_middle", "pounding_slabs_offset": True}, 65),
        ({"adjacency": "row_end", "pounding_slabs_offset": False}, 60),
    ],
)
def test_ryteie(changes, score):
    result = calculate("ryteie", SEEN | changes)
    assert (result["score"], result["status"], result["band"]) == (score, "scored", None)


def test_their_limits():
    assert calculate("ryteie", SEEN | {"storeys": 8})["status"] == "outside_scope"
    assert calculate("p154", SEEN | {"site_class": "ZF"})["status"] == "outside_scope"
    assert calculate("p154", SEEN | {"structural_system": None})["score_worst"] is None


@given(
    st.sets(st.sampled_from(sorted(SEEN.keys() - {"storeys", "structural_system", "visual_quality"}))),
    st.integers(0, 99),
)
def test_a_blank_gives_a_range_that_holds_the_true_score(blanks, seed):
    whole = synthetic_stock(40, seed).with_columns(
        sds_g=pl.linear_space(0.2, 1.5, 40), sd1_g=0.2, site_class=pl.Series(["ZA", "ZC", "ZD", "ZE"] * 10)
    )
    true, ranges = (
        assess(rows)[1]
        for rows in (whole, whole.with_columns(pl.when(False).then(name) for name in [*blanks, "vs30_m_s"]))
    )
    for method in ("p154", "ryteie"):
        assert (
            true[method]["score"]
            .is_between(ranges[method]["score_worst"], ranges[method]["score_best"])
            .all(ignore_nulls=False)
        )


def test_p154_speaks_only_for_a_building_with_no_areas_and_ryteie_for_none():
    rows = [
        SEEN | {"soft_storey": False},
        SEEN | {"plan_irregularity": True},
        SEEN | {"year_built": 2015},
        SEEN | PLAIN,
    ]
    listed, _ = assess(buildings(*rows))
    assert listed.select("priority_class", "decided_by", "rank").rows()[:3] == [
        ("detailed_study", "p154", 3),
        ("detailed_study", "p154", 2),
        ("unknown", "no_index", 4),
    ]
    assert "p154" not in listed["flags"][3]
    assert assess(buildings(*(row | {"visual_quality": "poor"} for row in rows)))[0].equals(listed)


def test_a_building_seen_from_the_street_is_sent_for_every_area_at_once():
    listed, results = assess(buildings(SEEN))
    assert results["hassan_sozen"]["surveyed_share"][0] == 0
    asked = listed["measurements"][0].split(", ")
    sections = {f"{kind}_area_{axis}_m2" for kind in ("wall", "infill") for axis in "xy"}
    assert {"column_area_m2", "total_floor_area_m2", *sections} <= set(asked)
    assert len(asked) == len(set(asked))


def test_measuring_what_the_list_names_settles_every_class():
    # Periods and strengths come from an analysis, so no survey is sent for them.
    analysed = pl.col("^(period|base_shear_ratio)_.*$")
    whole = synthetic_stock(150, seed=3).with_columns(pl.when(False).then(analysed), sds_g=0.6, sd1_g=0.25)
    blanks = pl.col("^(column_area|wall_area|infill_area|soft_storey|short_columns|sd|concrete|pounding).*$")
    known = whole.with_columns(pl.when(False).then(blanks))
    for _ in range(15):
        listed = assess(known)[0]
        if (wanted := survey_order(listed)).is_empty():
            break
        assert wanted["worst_class"].to_list() == sorted(wanted["worst_class"], key=CLASSES.index)
        asked = listed["measurements"].str.split(", ")
        names = set(asked.explode().drop_nulls())
        known = known.with_columns(
            pl.when(asked.list.contains(name)).then(whole[name]).otherwise(name).alias(name) for name in names
        )
    assert wanted.is_empty()
    assert listed["priority_class"].equals(assess(whole)[0]["priority_class"])
