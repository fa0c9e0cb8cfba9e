"""Many rows become one current row for each building, and no building is lost on the way."""

import json
import random
import sys
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from shapely.geometry import box, mapping

from quakesift_pipelines.config.layers import Layer
from quakesift_pipelines.geodata.layers import open_hazard
from quakesift_pipelines.geodata.values import hazard_at
from quakesift_pipelines.storage.events import Event, append_event, new_event_id, read_events
from quakesift_pipelines.surveys.materials import named_material
from quakesift_schemas.errors import InputError
from quakesift_schemas.unfavourable import BEST_TO_WORST, FIELDS, LESS_IS_WORSE, NEITHER_IS_WORSE
from support import SAMPLES, STRICT, assess, buildings, read_surveys

HEAD = "building_id,survey_date,"


@pytest.fixture
def read(tmp_path):
    """Reads each text as a file, a.csv first, and returns the buildings by id."""

    def read(*texts, **options):
        paths = [tmp_path / f"{name}.csv" for name in "abcdef"[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        rows, read.set = read_surveys(*paths, **options)
        read.faults = read.set.faults.to_dicts()
        read.problems = " | ".join(fault["problem"] for fault in read.faults)
        return {row["building_id"]: row for row in rows.to_dicts()}

    return read


def event(building_id, day="2025-06-01", position=None, **values):
    when = datetime.fromisoformat(f"{day}T08:00").replace(tzinfo=UTC)
    fields = {"who": "Ayşe", "why": "site visit", "sender": "command", "position": position}
    return Event(id=new_event_id(when), building_id=building_id, values=values, when=when, **fields)


def test_the_latest_value_of_each_field_stands_and_keeps_its_source(read):
    files = (
        f"{HEAD}storeys,occupants\nK,2021-04-02,7,40\n",
        f"{HEAD}occupants,steel_mpa\nK,2022-08-09 14:05,,220\n",
    )
    row = read(*files)["K"]
    assert (row["storeys"], row["occupants"], row["steel_mpa"], read.faults) == (7, 40, 220, [])
    assert [
        (s["source_file"], s["survey_date"].year, s["survey_time"], s["fields"]) for s in read.set.sources
    ] == [
        ("a.csv", 2021, None, "storeys, occupants"),
        ("b.csv", 2022, "14:05:00", "steel_mpa"),
    ]
    assert read(*files, inputs='merge = "rows"')["K"]["storeys"] is None


@pytest.mark.parametrize(
    ("earlier", "later"),
    [
        ("2022-05-04T08:10:00", "2022-05-04T08:10:30"),
        ("4.5.2022 9:00", "4.5.2022 13:00"),
        ("2022-05-04 11:00 AM", "2022-05-04 1:00 PM"),
        ("2022-05-04T12:00:00+03:00", "2022-05-04T10:00:00Z"),
        ("2022-05-05T01:00:00+03:00", "2022-05-04T23:00:00Z"),
        ("44685.25", "44685.75"),
    ],
)
def test_the_time_of_day_puts_rows_in_order(read, earlier, later):
    assert read(f"{HEAD}storeys\nK,{later},3\nK,{earlier},9\n")["K"]["storeys"] == 3
    assert read.faults == []


@pytest.mark.parametrize("dates", [("", ""), ("", "2022-05-04"), ("2022-05-04", "2022-05-04 10:00")])
def test_rows_with_no_order_give_the_less_favourable_values(read, dates):
    header = f"{HEAD}storeys,concrete_mpa,soft_storey,status,district,longitude,latitude\n"
    rows = "8,20,no,demolished,Şile,29.6,41.1001", "6,12,yes,standing,SILE,29.6001,41.1"
    for first, second in (rows, rows[::-1]):
        row = read(f"{header}K,{dates[0]},{first}\nK,{dates[1]},{second}\n")["K"]
        assert (row["storeys"], row["concrete_mpa"], row["soft_storey"], row["status"]) == (
            8,
            12,
            True,
            "standing",
        )
        assert (row["longitude"], row["latitude"], row["district"]) == (29.6001, 41.1, "Şile")
        assert {fault["field"] for fault in read.faults} == {
            "storeys",
            "concrete_mpa",
            "soft_storey",
            "status",
        }


def test_the_table_of_unfavourable_values_names_only_fields_and_all_their_choices():
    assert {*LESS_IS_WORSE, *NEITHER_IS_WORSE} <= set(FIELDS)
    assert all(sorted(order) == sorted(FIELDS[name].choices) for name, order in BEST_TO_WORST.items())


def test_a_value_is_cleared_only_on_purpose(read):
    header = f"{HEAD}occupants,address,year_built,longitude,latitude\n"
    row = read(f"{header}K,2020-01-05,30,Gül Sk. 2,1980,30,40\nK,2021-01-05,(clear),(SİL),-,(sil),\n")["K"]
    assert [row[name] for name in ("occupants", "address", "longitude", "latitude")] == [None] * 4
    assert (row["year_built"], read.faults) == (1980, [])


def test_a_constant_replaces_neither_a_surveyed_value_nor_a_bad_one(read):
    files = (
        f"{HEAD}site_class\nK,2020-01-05,ZE\nL,2020-01-05,\nM,2020-01-05,soft\n",
        f"{HEAD}storeys\nK,2021-01-05,3\n",
    )
    rows = read(*files, mapping='constants.site_class = "ZB"')
    assert [rows[name]["site_class"] for name in "KLM"] == ["ZE", "ZB", None]


def test_members_fill_only_what_no_row_gives(read, tmp_path):
    lines = (
        "building_id,storey,kind,size_x_m,size_y_m,count",
        *(f"{name},critical,column,0.5,0.5,20" for name in "KLM"),
    )
    (tmp_path / "members.csv").write_text("\n".join([*lines, "M,critical,wall,x,1,1"]))
    files = (
        f"{HEAD}column_area_m2\nK,2020-01-05,2\nL,2020-01-05,\nM,2020-01-05,\n",
        f"{HEAD}storeys\nK,2021-01-05,3\n",
    )
    rows = read(*files, inputs=f"members = '{tmp_path / 'members.csv'}'")
    assert [rows[name]["column_area_m2"] for name in "KLM"] == [2, 5, None]
    assert "none of this building's members are used" in read.problems


@pytest.mark.parametrize(
    ("header", "cells", "blank"),
    [
        ("height_m", "tall", ["height_m"]),
        ("longitude,latitude", "31.2,north", ["longitude", "latitude"]),
        ("longitude,latitude", "31.2,", ["longitude"]),
        ("longitude", "31.2", ["longitude"]),
        ("location", "95.0 31.2 0 4", ["longitude", "latitude"]),
        ("longitude,latitude", "0,0", ["longitude", "latitude"]),
        ("column_area_m2,total_floor_area_m2", "700,900", ["column_area_m2"]),
        ("column_area_m2,wall_area_x_m2,wall_area_y_m2", "0,0,0", ["column_area_m2", "wall_area_y_m2"]),
        ("survey_date", f"{date.today() + timedelta(days=40)}", ["survey_date"]),
        ("year_built", "2150", ["year_built"]),
        ("site_class", "Q", ["site_class"]),
    ],
)
def test_a_bad_cell_costs_that_cell(read, header, cells, blank):
    row = read(f"building_id,storeys,{header}\nK,3,{cells}\n")["K"]
    [fault] = read.faults
    assert (row["storeys"], [row[name] for name in blank]) == (3, [None] * len(blank))
    assert (fault["row"], fault["rejects"]) == (2, False)
    assert "counts as blank" in fault["problem"]


def test_a_building_of_walls_alone_is_believed(read):
    assert (
        read("building_id,column_area_m2,wall_area_x_m2,wall_area_y_m2\nK,0,4,0\n")["K"]["column_area_m2"]
        == 0
    )


def test_an_impossible_later_value_leaves_the_earlier_one(read):
    first = f"{HEAD}storeys,total_floor_area_m2,column_area_m2\nK,2020-01-05,4,800,3\n"
    assert read(first, f"{HEAD}Column area (cm2)\nK,2021-01-05,900000\n")["K"]["column_area_m2"] == 3
    assert [(fault["file"], fault["column"]) for fault in read.faults] == [("b.csv", "Column area (cm2)")]
    read(first, f"{HEAD}storeys\nK,2021-01-05,6\n")
    assert "total_floor_area_m2 is still that of a.csv, row 2, which counts 4 storeys" in read.problems


def test_a_date_in_the_future_cannot_outrank_a_correction(read):
    assert read(f"{HEAD}storeys\nK,2098-01-05,2\nK,2021-01-05,6\n")["K"]["storeys"] == 6


def test_an_unreadable_column_gets_one_note_in_the_files_language(read):
    read("Bina no,Kat sayısı,Görünen kalite\n" + "".join(f"{n},3,şöyle böyle\n" for n in range(5)))
    [note] = read.set.notes
    assert "'Görünen kalite' CANNOT BE READ" in note
    assert "iyi, orta, kötü" in note


def test_rows_of_one_id_that_stand_apart_are_two_buildings(read):
    header = f"{HEAD}longitude,latitude,storeys\n"
    rows = read(
        f"{header}5,2022-02-01,36.16,36.2,2\n6,2022-02-01,36.17,36.2,3\n",
        f"{header}5,2021-02-01,36.16,36.204,9\n6,2023-02-01,36.1703,36.2,4\n",
        f"{HEAD}concrete_mpa\n5,2024-02-01,30\n5~2,2024-02-01,11\n",
    )
    assert {name: (row["storeys"], row["concrete_mpa"]) for name, row in rows.items()} == {
        "5": (9, None),
        "5~2": (2, 11),
        "5~3": (None, 30),
        "6": (4, None),
    }
    assert "a.csv, row 2, has this id too, but it stands 0.44 km away" in read.problems


def test_with_no_positions_the_district_tells_buildings_apart(read):
    header = f"{HEAD}district,storeys\n"
    rows = read(
        f"{header}1,2021-02-01,Defne,8\n2,2021-02-01,Defne,5\n",
        f"{header}1,2022-02-01,Erzin,2\n2,2022-02-01,Erzin,\n",
    )
    assert {name: (row["district"], row["storeys"]) for name, row in rows.items()} == {
        "1": ("Defne", 8),
        "1~2": ("Erzin", 2),
        "2": ("Erzin", 5),
    }
    read(f"{HEAD}parcel\n1,2021-02-01,14\n1,2022-02-01,92\n")
    assert "a.csv, row 2, has this id with '14'" in read.problems


def test_a_swapped_position_is_dropped_and_makes_no_second_building(read):
    near = "".join(f"N{n},2021-02-01,38.3{n},36.2,Far\n" for n in range(4))
    rows = read(
        f"{HEAD}longitude,latitude,district\n{near}", f"{HEAD}longitude,latitude\nN1,2022-02-01,36.2,38.31\n"
    )
    assert (len(rows), rows["N1"]["longitude"]) == (4, 38.31)
    assert "swapped" in read.problems


def test_ids_that_a_spreadsheet_has_changed(read):
    ids = ["4.10231E+11", "4.10231E+11", "12-Mar", "2023-04-05", "#REF!", "12-B", "1E5"]
    assert len(read("building_id,storeys\n" + "".join(f"{name},3\n" for name in ids))) == len(ids)
    assert {fault["row"] for fault in read.faults} == {2, 3, 4, 5, 6}


def test_near_equal_ids_are_doubted_unless_they_stand_apart(read):
    rows = [
        "İZ 04,27,38",
        "iz-4,27.0001,38",
        "12.0,28,38",
        "12,,",
        "A1,29,38",
        "a1,29.1,38",
        "1-11,30,38",
        "11-1,30,38",
    ]
    read("\n".join(["building_id,longitude,latitude", *rows]))
    assert [fault["building_id"] for fault in read.faults] == ["İZ 04", "iz-4", "12.0", "12"]


def test_a_mapping_prefixes_numbers_and_ignores(read):
    files = "Bina no,storeys,torsion\n1,3,?!\n", "Bina no,storeys\n1,4\n"
    assert list(
        read(*files, mapping='ignore = ["Torsion"]\nid_prefix = { "A*" = "N-", "b.csv" = "S-" }')
    ) == ["N-1", "S-1"]
    assert (read.faults, read.set.notes) == ([], [])
    rows = read(
        "Bina no,storeys\n9,3\n9,4\n",
        "storeys\n5\n",
        "building_id,occupants\na.csv-3,12\n",
        mapping='ids = "row"',
    )
    assert {name: row["occupants"] for name, row in rows.items()} == {
        "a.csv-2": None,
        "b.csv-2": None,
        "a.csv-3": 12,
    }


def test_districts_have_one_spelling_and_are_told_apart_by_province(read):
    lines = [
        "1,ÇANKIRI,MERKEZ",
        "2,Çankırı,Merkez",
        "3,Sivas,merkez",
        "4,Sivas,GÜRÜN",
        "5,,Gurun",
        "6,,Gürün",
        "7,,Merkez",
    ]
    rows = read("\n".join(["building_id,province,district", *lines]))
    assert [row["district"] for row in rows.values()] == [
        *["Merkez (Çankırı)"] * 2,
        "Merkez (Sivas)",
        *["Gürün"] * 3,
        "Merkez",
    ]
    assert "some rows name none: Merkez" in read.set.notes[0]


def test_other_columns_are_carried_only_when_listed(read):
    files = f"{HEAD}Malik,Dosya\nK,2020-01-05,Ali,D-1\n", f"{HEAD}DOSYA\nK,2021-01-05,D-2\n"
    assert read(*files)["K"]["other_columns"] is None
    assert read(*files, inputs='carry = ["Dosya"]')["K"]["other_columns"] == '{"Dosya":"D-2"}'


@pytest.mark.parametrize(
    ("text", "material"),
    [
        ("YIĞMA (TUĞLA)", "masonry"),
        ("Ahşap karkas", "timber"),
        ("steel moment frame", "steel"),
        ("Betonarme + yığma", None),
        ("frame with masonry", None),
        ("RC/steel", None),
        ("yığma?", None),
    ],
)
def test_only_a_plain_statement_takes_a_building_out_of_scope(text, material):
    assert named_material(text) == material


@pytest.mark.parametrize("inputs", ["", STRICT])
def test_status_and_material(read, inputs):
    lines = ["A,Kerpiç,,9", "B,,yıktırıldı,9", "C,,tahliye edildi,9", "D,,güçlendirildi,9", "E,,belki,9"]
    rows = read("\n".join(["building_id,structural_system,Bina durumu,occupants", *lines]), inputs=inputs)
    assert [(row["building_id"], row["set_aside_as"]) for row in read.set.aside] == [
        ("A", "masonry"),
        ("B", "demolished"),
    ]
    assert [(row["occupants"], (row["status_note"] or "")[:7]) for row in rows.values()] == [
        (0, "Vacated"),
        (9, "Retrofi"),
        (9, ""),
    ]


def test_a_retrofit_is_flagged_until_its_sections_are_measured_again(read):
    survey, done = f"{HEAD}column_area_m2\nK,2020-01-05,2\n", [event("K", status="retrofitted")]
    assert read(survey, f"{HEAD}occupants\nK,2025-07-01,8\n", events=done)["K"]["status_note"]
    assert read(survey, f"{HEAD}column_area_m2\nK,2025-07-01,5\n", events=done)["K"]["status_note"] is None


@pytest.mark.parametrize(("day", "storeys"), [("", 3), ("2025-06-01 23:00", 3), ("2025-06-02", 8)])
def test_an_event_yields_only_to_a_later_day(read, day, storeys):
    events = [event("K", storeys=2, occupants=None), event("K", storeys=3)]
    row = read(f"{HEAD}storeys\nK,{day},8\n", f"{HEAD}occupants\nK,2020-01-05,5\n", events=events)["K"]
    assert (row["storeys"], row["occupants"], read.faults) == (storeys, None, [])


def test_an_event_follows_its_building_and_never_takes_a_stranger_off_the_list(read):
    header, gone = f"{HEAD}longitude,latitude\n", [event("1", position=(30, 40), status="demolished")]
    ours, theirs = f"{header}1,2022-01-05,30,40\n", f"{header}1,2020-01-05,35,37\n"
    assert [row["longitude"] for row in read(ours, theirs, events=gone).values()] == [35]
    assert list(read(theirs, events=gone)) == ["1"]
    assert "their events are not applied: 1" in read.set.notes[0]


def test_a_survey_after_a_demolition_is_doubted(read):
    read(f"{HEAD}storeys\nK,2025-09-01,4\nL,,4\n", events=[event("K", status="demolished")])
    assert "surveyed again after this status" in read.problems


def test_an_event_is_stored_whole_or_not_at_all(tmp_path):
    append_event(tmp_path, first := event("K", status="vacated"))
    (tmp_path / "events/.left-by-a-kill").write_text('{"id": ')
    assert read_events(tmp_path) == [first]
    (tmp_path / f"events/{first.id}.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        read_events(tmp_path)


def test_a_nested_verdict_turns_a_submission_down(tmp_path):
    (path := tmp_path / "form.json").write_text(
        '[{"building_id": "P", "_validation_status": {"uid": "validation_status_approved"}},'
        ' {"building_id": "Q", "_validation_status": {"uid": "validation_status_not_approved"}},'
        ' {"building_id": "R", "__system": {"reviewState": "rejected"}}]'
    )
    assert read_surveys(path)[0]["building_id"].to_list() == ["P"]


def _spoilt_town(dice):
    """The sample town as text, with some cells that are unreadable or impossible and some statuses."""
    town = pl.read_csv(SAMPLES / "synthetic_town.csv", infer_schema=False).drop("survey_date")
    spoilers = {"height_m": "390", "column_area_m2": "4000", "storeys": "many", "concrete_mpa": "80"}
    for name, text in [
        *spoilers.items(),
        ("status", "demolished"),
        ("status", "vacated"),
        ("material", "steel"),
    ]:
        town = town.with_columns(town[name].scatter(sorted(dice.sample(range(town.height), 4)), text))
    return town


@pytest.mark.parametrize("seed", range(4))
def test_any_split_of_rows_and_columns_over_dated_files_gives_the_same_list(tmp_path, seed):
    dice = random.Random(seed)
    (town := _spoilt_town(dice)).write_csv(tmp_path / "whole.csv")
    whole, whole_set = read_surveys(tmp_path / "whole.csv")
    names, paths = dice.sample(town.columns[1:], town.width - 1), []
    cuts = [0, *sorted(dice.sample(range(1, len(names)), dice.randint(1, 3))), len(names)]
    for start, end in pairwise(cuts):
        rows, cut = (
            town.sample(fraction=1, shuffle=True, seed=dice.randrange(sys.maxsize)),
            dice.randint(1, 119),
        )
        for part in (rows.head(cut), rows.slice(cut)):
            day = date(2025, 1, 1) + timedelta(dice.randrange(300))
            paths.append(tmp_path / f"{len(paths)}.csv")
            part.select("building_id", *names[start:end], survey_date=day).write_csv(paths[-1])
    merged, merged_set = read_surveys(*dice.sample(paths, len(paths)))
    assert merged_set.set_aside_counts == whole_set.set_aside_counts != {}
    whole, merged = (rows.sort("building_id").drop("source_file", "source_row") for rows in (whole, merged))
    assert_frame_equal(merged.drop("survey_date"), whole.drop("survey_date"), check_exact=True)
    if not seed:
        assert_frame_equal(assess(merged)[0], assess(whole)[0])


def test_a_hazard_of_exactly_zero_is_no_value_and_lowers_no_neighbour(tmp_path):
    nodes = [f"{x},{y},{0 if x == 30 else 1.4}" for x in (30, 31, 32) for y in (40, 41)]
    (tmp_path / "grid.csv").write_text("\n".join(["longitude,latitude,sds_g", *nodes]))
    sampler = open_hazard(Layer(file=tmp_path / "grid.csv"), ["ss_g", "s1_g"], 10)
    places = buildings(*({"longitude": x, "latitude": 40.5} for x in (30, 30.4, 31.5, 35)))
    values = hazard_at([sampler], places, ["ss_g", "s1_g"])
    assert values["sds_g"].to_list() == [None, None, 1.4, None]
    assert values["zero_layer"].to_list() == ["grid.csv", "grid.csv", None, None]


def test_a_layer_tells_districts_of_one_name_apart(tmp_path):
    squares = [
        {
            "type": "Feature",
            "properties": {"ILCE": "Merkez", "IL": name},
            "geometry": mapping(box(x, 38, x + 1, 39)),
        }
        for name, x in [("Muş", 41), ("Uşak", 29)]
    ]
    (tmp_path / "d.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": squares}))
    (tmp_path / "a.csv").write_text(
        "building_id,province,district,longitude,latitude\nK,MUS,merkez,29.5,38.5\n"
    )
    _, surveys = read_surveys(tmp_path / "a.csv", inputs=f"[layers]\ndistricts = '{tmp_path / 'd.geojson'}'")
    assert surveys.faults["problem"].to_list() == ["the point is outside its district, merkez (MUS)"]


def test_a_municipalitys_words_for_use_and_material(read):
    rows = read(
        "Bina Kimlik No;Kullanım;Yapı türü;Yapım yılı\n"
        "1;LİSE;Betonarme;1970'li yıllar\n2;Kamu;Kagir;\n3;Konut+Ticaret;BA;\n"
    )
    assert [(row["use"], row["year_built"]) for row in rows.values()] == [("school", 1970), ("home", None)]
    assert ([row["set_aside_as"] for row in read.set.aside], read.faults) == (["masonry"], [])
