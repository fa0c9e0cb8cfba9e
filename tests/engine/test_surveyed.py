"""A members table with positions, turned into a free plan."""

import re

import polars as pl
import pytest
from pytest import approx

from quakesift_engine.equivalent import FIELDS
from quakesift_engine.layout import build_frame
from quakesift_engine.surveyed import surveyed_building
from quakesift_rules.members import with_member_totals
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.errors import InputError
from quakesift_schemas.records import MemberRecord
from support import RULES, buildings

BLANK = dict.fromkeys(frame_schema(MemberRecord)) | {"building_id": "B0", "storey": "critical", "count": 1}
RECORD = dict.fromkeys(FIELDS) | {"building_id": "B0", "storeys": 3, "height_m": 9, "year_built": 1985}


def member(kind, name, x_m, y_m, size_x_m=0.3, size_y_m=0.3, **more):
    own = {
        "kind": kind,
        "member_id": name,
        "x_m": x_m,
        "y_m": y_m,
        "size_x_m": size_x_m,
        "size_y_m": size_y_m,
    }
    return BLANK | own | {"source_row": 7} | more


L_SHAPE = [member("column", f"S{x}{y}", 5 * x, 4 * y) for x in range(3) for y in range(3) if (x, y) != (2, 2)]


def modelled(members, **record):
    building, assumed = surveyed_building(RECORD | record, members, RULES.standards.eras)
    return build_frame(building, RULES.standards.stiffness), {each.name: each.value for each in assumed}


def test_columns_alone_get_beams_between_neighbours_and_an_l_shaped_floor():
    frame, assumed = modelled(L_SHAPE)
    assert ((frame.kinds == "beam").sum(), (frame.kinds == "column").sum()) == (3 * 10, 3 * 8)
    assert frame.floor_masses_t == approx([10.6 * (10.3 * 8.3 - 5 * 4) / 9.81] * 3, rel=0.02)
    assert len(frame.floors[0].outline_m) >= 6
    assert {"beams of the critical storey", "every storey", "concrete_mpa"} < assumed.keys()


def test_the_floors_weigh_what_the_surveyed_area_does():
    frame, _ = modelled(L_SHAPE, total_floor_area_m2=270)
    assert frame.floor_masses_t.sum() == approx(270 * 10.6 / 9.81, rel=0.03)


def test_listed_beams_walls_infills_bars_and_an_upper_storey_are_used():
    more = [
        member("wall", "P", 10, 7, 2, 0.2, angle_deg=90, bars="Ø10/200"),
        member("beam", "K", None, None, 0.3, 0.7, from_member="S12", to_member="P", bars="4Ø16"),
        member("infill", None, 2.5, 0, 4.7, 0.15),
        member("infill", None, 2.5, 2, 2, 0.1),
    ]
    upper = [each | {"storey": "upper", "size_x_m": 0.25} for each in L_SHAPE]
    frame, assumed = modelled([*L_SHAPE, *more, *upper], short_columns=True)
    ground = {m.name: m for m in frame.members if m.storey == 1}
    assert ground["wall P"].sizes_m == approx((0.2, 2))
    assert ground["wall P"].steel.steel_ratio == approx(2 * 78.54e-6 / 0.2 / 0.2, rel=1e-4)
    assert (ground["beam K"].sizes_m, ground["beam K"].ends_m[1][:2]) == ((0.3, 0.7), approx((9.9, 8)))
    assert ground["strut S00-S10"].panel.length_m == approx(4.7)
    assert assumed["infills left out of the critical storey"] == 1
    assert frame.lengths_m[frame.kinds == "column"].min() == approx(0.4 * 3)
    assert {m.sizes_m for m in frame.members if m.storey == 3 and m.kind == "column"} == {(0.25, 0.3)}


@pytest.mark.parametrize(
    ("extra", "record", "message"),
    [
        ([member("column", None, None, None)], {}, "Row 7 of the members table has no position"),
        ([member("column", "S00", 2, 2)], {}, "2 members called S00"),
        (
            [member("beam", None, None, None, from_member="S00", to_member="X")],
            {},
            "names X, which is no column",
        ),
        ([member("column", "T", 2, 2, bars="many")], {}, "write bars as a count and a diameter"),
        ([], {"total_floor_area_m2": 2000}, "its survey gives 2,000 m2"),
    ],
)
def test_a_faulty_sheet_is_refused_with_its_cause(extra, record, message):
    with pytest.raises(InputError, match=re.escape(message)):
        modelled(L_SHAPE + extra, **record)


def test_turned_and_round_members_are_summed_along_the_plans_axes_and_beams_are_not():
    members = [
        member("column", "S1", 0, 0, 0.3, 0.6, angle_deg=90),
        member("column", "S2", 4, 0, 0.4, 0.4, is_round=True),
        member("wall", "P", 0, 4, 2, 0.2, angle_deg=120),
        member("beam", "K", None, None, 0.25, 0.6),
    ]
    table = pl.DataFrame(members, schema=frame_schema(MemberRecord))
    [row] = with_member_totals(buildings({"height_m": 9}), table, RULES.flat_rate).to_dicts()
    assert (row["column_count"], row["column_area_m2"]) == (2, approx(0.18 + 0.125664, rel=1e-5))
    assert row["column_inertia_x_m4"] == approx(0.3 * 0.6**3 / 12 + 0.00125664, rel=1e-5)
    assert (row["wall_area_x_m2"], row["wall_area_y_m2"]) == (0, approx(0.4 * 0.75))
