"""Reading a survey strictly: what is accepted, what is rejected with its place, and what is refused whole."""

from datetime import date

import pytest
from pytest import approx

from quakesift_pipelines.readers.formats import delimited
from quakesift_schemas.errors import InputError
from support import STRICT, read_surveys

CLEAN = "building_id,district,height_m,soft_storey\n007,Üsküdar,12.5,yes\nB-2,Şişli,,no\n"


@pytest.fixture
def read(tmp_path):
    def read(content, mapping=""):
        (path := tmp_path / "survey.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        rows, surveys = read_surveys(path, mapping=mapping, inputs=STRICT)
        read.notes = " ".join(surveys.notes)
        return rows.to_dicts(), surveys.faults.to_dicts()

    return read


@pytest.mark.parametrize(
    ("column", "value", "remedy"),
    [
        ("height_m", "tall", "a number from 2 to 400"),
        ("height_m", "inf", "a number"),
        ("column_area_m2", "-0.1", "from 0 to 5000"),
        ("wall_length_x_m", "0", "over 0"),
        ("year_built", "1999.5", "a whole number"),
        ("soft_storey", "maybe", "yes or no"),
        ("torsion", "low", "one of none, medium, high"),
        ("site_class", "C", "one of ZA, ZB"),
        ("district", "x" * 201, "at most 200 characters"),
    ],
)
def test_a_bad_cell_is_rejected_with_its_place_and_remedy(read, column, value, remedy):
    rows, [fault] = read(f"building_id,{column}\ngood,\nbad,{value}\n")
    assert [row["building_id"] for row in rows] == ["good"]
    assert (fault["file"], fault["row"], fault["building_id"]) == ("survey.csv", 3, "bad")
    assert (fault["column"], fault["value"]) == (column, value[:200])
    assert remedy in fault["remedy"]


@pytest.mark.parametrize(
    ("header", "cells", "rejects", "words"),
    [
        ("latitude,longitude", ",36.1", True, "both coordinates"),
        ("column_area_m2,storeys,total_floor_area_m2", "250,4,1000", True, "(cm2)"),
        ("column_area_m2", "45000", True, "(cm2)"),
        ("column_area_m2,storeys,total_floor_area_m2", "6,5,250", False, "all the floors together"),
        ("concrete_mpa", "160", True, "(kgf/cm2)"),
        ("concrete_mpa,year_built", "80,1985", True, "(kgf/cm2)"),
        ("concrete_mpa,year_built", "80,2020", False, "(kgf/cm2)"),
        ("steel_mpa", "2200", True, "(kgf/cm2)"),
        ("height_m,storeys", "3,4", True, "against storeys"),
        ("height_m,storeys", "40,4", True, "against storeys"),
        ("height_m,storeys", "9,4", False, "against storeys"),
        ("total_floor_area_m2,floor_area_m2,storeys", "250,250,4", True, "sum of all the floors"),
        ("total_floor_area_m2,floor_area_m2,storeys", "2500,250,4", False, "sum of all the floors"),
        ("flat_plate_column_area_m2,column_area_m2", "4.1,4", True, "as well"),
        ("frame_count_x,column_count", "4,7", True, "column_count"),
        ("survey_date,year_built", "1999-01-01,2005", False, "year_built"),
    ],
)
def test_checks_across_fields(read, header, cells, rejects, words):
    rows, [fault] = read(f"building_id,{header}\nA,{cells}\n")
    assert (fault["column"], fault["rejects"], len(rows)) == (header.split(",")[0], rejects, int(not rejects))
    assert words in fault["remedy"]


def test_a_point_far_from_the_rest_of_its_district(read):
    near = "".join(f"N{n},36.1{n},36.2,Antakya\n" for n in range(4)) + "".join(
        f"M{n},38.3,36.{n},Far\n" for n in range(3)
    )
    _, faults = read(
        f"building_id,longitude,latitude,district\n{near}swapped,36.1,38.3,FAR\nlost,29,41,Antakya\n"
    )
    assert [(fault["building_id"], fault["rejects"]) for fault in faults] == [
        ("swapped", True),
        ("lost", False),
    ]


@pytest.mark.parametrize(
    ("lines", "ranked", "problems"),
    [
        (["A,2023-05-01,4", "A,2020-01-01,3"], [4], []),
        (["A,2020-01-01,3", "A,2020-01-01,2", "A,2023-05-01,4"], [4], []),
        (["A,2023-05-01,4", "A,2023-05-01,5", "A,2020-01-01,3"], [], ["the same survey_date"] * 2),
        (["A,2023-05-01,4", "A,,3"], [], ["not all of them have"] * 2),
        (["A,,3", "A,,3"], [3], ["repeats"]),
        (
            ["A,2020-01-01,3", "A,2023-05-01,four"],
            [3],
            ["its other one (survey.csv, row 3) was rejected", "not a valid"],
        ),
    ],
)
def test_several_surveys_of_one_building(read, lines, ranked, problems):
    rows, faults = read("\n".join(["building_id,survey_date,storeys", *lines]))
    assert [row["storeys"] for row in rows] == ranked
    assert [words in fault["problem"] for words, fault in zip(problems, faults, strict=True)] == [True] * len(
        problems
    )


def test_row_numbers_are_a_spreadsheets_across_batches(read, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 64)
    lines = ["building_id,storeys,notes", 'A,1,"two\nlines"', "", "short,1", *(f"B{n},2," for n in range(40))]
    rows, faults = read("\n".join([*lines, "long,1,2,3", ",3,", "Z,4,"]))
    assert [(fault["row"], fault["column"]) for fault in faults] == [
        (4, "(whole row)"),
        (45, "(whole row)"),
        (46, "building_id"),
    ]
    assert [row["source_row"] for row in rows] == [2, *range(5, 45), 47]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("12,5;1.250", (12.5, 1250)),
        ("12.5;1,250", (12.5, 1250)),
        ("12;1.250,5", (12, 1250.5)),
        ("12;1 250.5", (12, 1250.5)),
        ("12.500;900", (12.5, 900)),  # as thousands, the height would be out of range
        ("12,5 m;1250 m²", (12.5, 1250)),
        ("12,5;1.25e3", (12.5, 1250)),
        ("12,5;1.2.3", None),
        ("12,5;12 50", None),
        ("12,5 ft;900", None),
    ],
)
def test_decimal_marks_and_thousands(read, cells, values):
    rows, _ = read(f"building_id;height_m;total_floor_area_m2\nA;{cells}\n")
    assert [(row["height_m"], row["total_floor_area_m2"]) for row in rows] == ([values] if values else [])


@pytest.mark.parametrize(
    "spelling",
    [
        *(
            "2023-02-06",
            "2023/2/6",
            "20230206",
            "2023-02-06T04:17:00.000+03:00",
            "6.2.2023",
            "06.02.23 04:17",
        ),
        *("6 Şubat 2023", "6 ŞUBAT 2023 Pazartesi", "Feb 6, 2023", "6th February 2023", "06-Feb-23", "44963"),
    ],
)
def test_dates(read, spelling):
    [row], _ = read(f'building_id,survey_date\nA,"{spelling}"\n')
    assert row["survey_date"] == date(2023, 2, 6)


@pytest.mark.parametrize(
    ("other", "mapping", "month"),
    [("25/03/2023", "", 2), ("03/25/2023", "", 6), ("", 'date_order = "month-first"', 6)],
)
def test_the_order_of_day_and_month_comes_from_the_other_dates(read, other, mapping, month):
    rows, _ = read(f"building_id,survey_date\nA,06/02/2023\nB,{other}\n", mapping)
    assert rows[0]["survey_date"].month == month


@pytest.mark.parametrize(
    ("longitude", "latitude", "expected"),
    [
        ("28°58'30\"E", "41°0'36\"N", (28.975, 41.01)),
        ("28 58 30,0 D", "K 41° 0,6'", (28.975, 41.01)),
        ("70:39:00W", "-33 27 0", (-70.65, -33.45)),
        ("0°30'W", "41,01°", (-0.5, 41.01)),
        ("41°0'36\"N", "28°58'30\"E", None),
        ("28°61'0\"E", "41", None),
        ("0", "0", None),
    ],
)
def test_degrees_minutes_and_seconds(read, longitude, latitude, expected):
    rows, _ = read(f"building_id\tlongitude\tlatitude\nA\t{longitude}\t{latitude}\n")
    assert [(row["longitude"], row["latitude"]) for row in rows] == ([expected] if expected else [])


def test_known_points_through_projected_systems(read):
    """On its central meridian, a grid's northing is the meridian arc times its scale: 4,540,573 m to 41°."""
    for crs, point in {"EPSG:5254": "500000,4540573", "EPSG:32635": f"500000,{4540573 * 0.9996}"}.items():
        [row], _ = read(f"building_id,easting,northing\nA,{point}\n", f'crs = "{crs}"')
        assert (row["longitude"], row["latitude"]) == approx((30 if "5254" in crs else 27, 41), abs=1e-5)
    rows, [fault, _] = read("building_id,easting,northing\nA,4540573,500000\n", 'crs = "EPSG:5254"')
    assert (rows, "the other way round" in fault["remedy"]) == ([], True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("name,storeys\nA,1\n", "no building_id column"),
        ("building_id,storeys,Kat Sayısı\nA,1,2\n", "could both be storeys"),
        ("building_id,district\nA,Москва\n".encode("cp1251"), 'encoding = "cp1254"'),
        ("building_id,district\nA,Þórshöfn\n".encode("cp1252"), "could be cp1254 or cp1252"),
        (CLEAN.encode() + "C,Şile,,\n".encode("cp1254"), "part of it is UTF-8"),
        (b"PK\x03\x04workbook", "damaged"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        ("building_id;total_floor_area_m2\nA;1.250\n", r"1.250 could be 1.25 or 1250.*decimal ="),
        ("building_id;height_m;column_area_m2\nA;12.5;1,250\nB;9,5;\n", "it has both"),
        ("building_id,survey_date\nA,06/02/2023\n", "date_order ="),
        ("building_id,x,y\nA,500000,4540573\n", "crs ="),
        ('building_id,notes,storeys\nA,"open,1\nB,,2\nC,,3\n', "quote opened at or after row 2"),
        ('building_id,notes,storeys\nA,"open,1\nB,,2\nC,shut",3\n', "quote opened at or after row 2"),
        ('building_id,notes\nA,"open\nB,x\n', "quote opened at or after row 2"),
        ("building_id" + ",x" * 1000 + "\n", "over 1,000 columns"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_file_that_could_be_misread_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("header", "cell", "spacing_m"),
    [
        ("Tie spacing (mm)", "100", 0.1),
        ("tie_spacing_m (m)", "0.1", 0.1),
        ("tie_spacing_m [cm]", "10", 0.1),
        ("ETRİYE ARALIĞI, cm", "10", 0.1),
        ("Details, if known/Tie spacing (m)", "0.1", 0.1),
        ("Beams/Tie spacing (m)", "0.1", None),
        ("Tie spacing (yd)", "0.1", None),
    ],
)
def test_a_headers_unit_and_group(read, header, cell, spacing_m):
    [row], _ = read(f"building_id\t{header}\nA\t{cell}\n")
    assert row["tie_spacing_m"] == spacing_m
    assert (header in read.notes) == (spacing_m is None)


@pytest.mark.parametrize(
    ("header", "unit", "cell"),
    [
        ("plan_length_x_m", "m", "20"),
        ("plan_length_x_m", "[cm]", "2000"),
        ("Plan length x", "mm", "20000"),
        ("Plan length x (m)", "(m)", "20"),
        ("Plan length x m", "m", "20"),
    ],
)
def test_a_row_of_units_under_the_header(read, header, unit, cell):
    [row], _ = read(f"building_id,{header}\n-,{unit}\nA,{cell}\n")
    assert row["plan_length_x_m"] == approx(20)


def test_a_last_row_is_a_building_unless_it_reads_like_a_note(read):
    rows, [fault] = read(CLEAN + "\nB-3,,,\nB-4,Fat")
    assert ([row["building_id"] for row in rows], fault["problem"]) == (
        ["007", "B-2", "B-3"],
        "2 cells, not 4",
    )
    rows, faults = read(CLEAN + "Toplam: 2,,12.5,\n\nHazırlayan: Fen İşleri,,,\n06.02.2023")
    assert (len(rows), faults) == (2, [])
    assert "4 ('Toplam: 2'), 6 ('Hazırlayan: Fen İşleri'), 7" in read.notes


MAPPING = """
[columns]
building_id = "Bina No"
column_area_m2 = { from = "Kolon", unit = "cm2" }
concrete_mpa = { from = "Beton", unit = "kgf/cm2" }
infill_area_x_m2 = ["Tuğla", "Gazbeton"]
year_built = { from = "Yaş", scale = -1, offset = 2020 }
soft_storey = { from = "Yumuşak kat", values = { var = true, yok = false } }
height_m = { from = "Yükseklik", optional = true }

[constants]
site_class = "ZC"
storeys = 4
"""
HEADER = "BİNA NO,Kolon,Beton,Tuğla,Gazbeton,Yaş,Yumuşak kat,storeys\n"


def test_a_mapping_converts_headers_units_and_words(read):
    (first, second), faults = read(HEADER + "1,45000,200,1.5,0.5,30,VAR,\n2,,,1.5,,,yok,6\n", MAPPING)
    assert (first["column_area_m2"], first["concrete_mpa"]) == approx((4.5, 19.6133))
    assert (first["infill_area_x_m2"], first["year_built"], first["soft_storey"]) == (2, 1990, True)
    assert (first["storeys"], second["storeys"], second["site_class"]) == (4, 6, "ZC")
    assert (second["infill_area_x_m2"], faults) == (None, [])  # a sum with a blank part is blank


@pytest.mark.parametrize(("cells", "value"), [("bad,", "bad + "), ("3,-1", "3 + -1")])
def test_a_rejection_names_the_surveys_own_header(read, cells, value):
    _, [fault] = read(HEADER + f"1,45000,200,{cells},30,var,\n", MAPPING)
    assert (fault["column"], fault["value"]) == ("Tuğla + Gazbeton", value)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ('columns.heigth_m = "H"', "did you mean 'height_m'"),
        ('columns.height_m = { from = "H", unit = "m2" }', "unit must be one of: m, cm"),
        ('columns.district = { from = "a", scale = 2 }', "only numbers can be scaled"),
        ('crs = "EPSG:0"', "not a known coordinate system"),
        ('columns.storeys = "Floors"', "from the column 'Floors', which this file lacks"),
        ("constants.storeys = 0", "constants.storeys"),
        ('encoding = "zip"', "not a known encoding"),
    ],
)
def test_a_faulty_mapping_is_refused(read, mapping, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN, mapping)


def test_the_purdue_layout(read):
    header = (
        'Case Id,Latitude,Longitude,"No.\nFloors",Floor Area [m²],"Total Floor\nArea",Column Area,'
        '"Concrete Wall Area\n(NS)",Concrete Wall Area (EW),Masonry Wall Area (NS),Masonry Wall Area (EW),'
        "Structural Damage,Captive Columns\n"
    )
    rows, faults = read(
        header + "12,38.8,33.4,4,250,1000,4,2,1,3,2.5,None,No\n13,,,3,,600,2,0,0,0,0,Severe,Yes\n", "purdue"
    )
    names = [
        "storeys",
        "floor_area_m2",
        "total_floor_area_m2",
        "wall_area_x_m2",
        "wall_area_y_m2",
        "infill_area_x_m2",
    ]
    assert ([rows[0][name] for name in names], faults) == ([4, 250, 1000, 1, 2, 2.5], [])
    assert [(row["observed_damage"], row["short_columns"]) for row in rows] == [
        ("none", False),
        ("severe", True),
    ]


def test_a_place_names_only_the_buildings_near_it(read):
    places = "places = { within_km = 10, centres = { West = [30.0, 40.0], East = [30.1, 40.0] } }"
    rows, _ = read(
        "building_id,longitude,latitude\nA,30.04,40\nB,30.06,40\nC,30,40.089\nD,30,40.091\nE,,\n", places
    )
    assert [row["district"] for row in rows] == ["West", "East", "West", None, None]


def test_an_unknown_header_or_category_comes_with_the_nearest_known_one(read):
    _, faults = read(
        "building_id,colum_area_m2,Kat sayısi.,surveyor,torsion,foundation\nA,1,2,x,hihg,sureki\n"
    )
    assert "'colum_area_m2' (did you mean 'column_area_m2'?), 'surveyor'" in read.notes
    assert [fault["remedy"].rpartition(". ")[2] for fault in faults] == [
        "Did you mean 'high'?",
        "Did you mean 'sürekli'?",
    ]
