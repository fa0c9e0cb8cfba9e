"""What people type in cells and headers is read as they meant it, or not at all."""

import openpyxl
import polars as pl
import pytest
from pytest import approx

from quakesift_pipelines.readers.cells.garbled import first_garbled
from quakesift_pipelines.readers.cells.points import read_points
from quakesift_pipelines.readers.cells.shorthand import read_shorthand
from quakesift_pipelines.readers.header_rows import find_header
from quakesift_pipelines.readers.headers import Headers
from quakesift_pipelines.readers.table import TYPED
from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError
from quakesift_schemas.records import BuildingRecord
from support import read_surveys


@pytest.fixture
def read(tmp_path):
    def read(content, mapping=""):
        (tmp_path / "survey.csv").write_text(content, encoding="utf-8")
        rows, surveys = read_surveys(tmp_path / "survey.csv", mapping=mapping)
        return rows.sort("building_id"), " ".join(surveys.notes)

    return read


SHORTHAND = {
    "storeys": {"Z+3": 4, "2B+Z+7": 8, "b + z + 2": 3, "Zemin+6 normal kat": 7, "G+2": 3, "Z+3+Ç": 5}
    | {"1 Bodrum + Zemin + Asma + 3 Kat": 5, "7 KATLI": 7, "2,5 kat": 2.5, "6-storey": 6}
    | dict.fromkeys(["3+1", "B+4", "Z+", "Z+4-5", "Z+2,5", "4-5 kat", "Z+Z+2", "2+Z+3", "5 daire", "Z+4+X"]),
    "year_built": {"1982-1990": 1982, "1982 – 90": 1982, "1970'ler": 1970, "1960s": 1960, "~1991": 1991}
    | {"2007 sonrası": 2007, "after 2001": 2001, "1990-1982": 1982}
    | dict.fromkeys(["1998 öncesi", "before 1975", "<1980", "eski"]),
    "concrete_mpa": {"C20": 20, "c 25/30": 25, "BS14": 14, "B225": None, "C": None},
    "steel_mpa": {"S220": 220, "B420C": 420, "St III": 420, "S9": None},
    "occupants": {"12 kişi": 12, "12 daire": None},
}


@pytest.mark.parametrize("field", SHORTHAND)
def test_shorthand(field):
    found = read_shorthand(pl.Series(list(SHORTHAND[field])), field)
    numbers = {cell: float(reading.number.removeprefix(TYPED)) for cell, reading in found.items()}
    assert numbers == {cell: value for cell, value in SHORTHAND[field].items() if value}


def test_shorthand_and_words_reach_the_record_with_their_assumptions(read):
    rows, notes = read(
        "Bina no;Kat adedi;Yapım yılı;Beton sınıfı;Taşıyıcı sistem;Hasar;Burulma\n"
        "A;B+Z+2;1984-1989;C18;BETONARME ÇERÇEVE;ACİL YIKILACAK;No\n"
        "B;3,5;;;Perdeli çerçeve;Tespit yapılamadı;\n"
    )
    fields = ["storeys", "year_built", "concrete_mpa", "structural_system", "observed_damage", "torsion"]
    assert rows.select(fields).rows() == [
        (3, 1984, 18, "frame", "severe", "none"),
        (3.5, None, None, "frame_wall", None, None),
    ]
    assert "'1984-1989' was read as 1984" in notes and "nominal strength" in notes


def test_a_concrete_class_is_never_converted_from_the_columns_unit(read):
    rows, _ = read("building_id,Concrete strength (kgf/cm2)\nA,C25\nB,200\n")
    assert rows["concrete_mpa"].drop_nulls().to_list() == approx([19.6133])


def test_a_position_in_one_cell():
    spellings = [
        *("37.75 30.5 1040 4.5", "37.75,30.5", "(37.75, 30.5)", "37,75 30,5", "37,75; 30,5", "37.75°, 30.5°"),
        *(
            "37°45'0\"N 30°30'0\"E",
            "30°30'D, 37°45'K",
            "N37.75 E30.5",
            "37 45 0 N 30 30 0 E",
            "37°45' 30°30'",
        ),
        *("POINT Z (30.5 37.75 9)", "POLYGON ((30 37.5, 31 37.5, 31 38, 30 38, 30 37.5))", "geo:37.75,30.5"),
        *("https://maps.example/?q=37.75%2C30.5", "https://maps.example/@37.1,30.1,17z/data=!3d37.75!4d30.5"),
    ]
    assert read_points(pl.Series(spellings)).rows() == [(30.5, 37.75)] * len(spellings)
    others = read_points(pl.Series(["köşe", "37,75,30,5", "POINT EMPTY", "37N 30N", " ", None]))
    assert others["longitude"].to_list() == [float("inf")] * 4 + [None] * 2


def test_a_column_of_positions_is_told_from_one_of_words(read):
    rows, notes = read("building_id;Konum;Koordinat\nA;köşe;37.75, 30.5\n")
    assert rows.select("longitude", "latitude").row(0) == (30.5, 37.75)
    assert "'Konum'" in notes and "read as the latitude" in notes
    rows, _ = read("building_id,WKT\nA,POINT (500000 4540573)\n", 'crs = "EPSG:5254"')
    assert rows.select("longitude", "latitude").row(0) == approx((30, 41), abs=1e-5)


@pytest.mark.parametrize(
    ("content", "mapping", "point", "note"),
    [
        ("Bina no,İl,X,Y\nA,Malatya,38.35,38.3", "", (38.35, 38.3), "Check that on a map"),
        ("Bina no,İl,X,Y\nA,Trabzon,41.0,39.1", "", (39.1, 41.0), "province that they name"),
        ("Bina no,İl,X,Y\nA,Trabzon,39.1,41.0", "", (39.1, 41.0), "'X' was read as east"),
        ("Bina no,X,Y\nA,38.42,27.14", "", (27.14, 38.42), "lie in Türkiye"),
        ("building_id,X,Y\nA,38.42,27.14", "", (38.42, 27.14), 'longitude = "Y", latitude = "X"'),
        ("building_id,X,Y\nA,24.1,120.7", "", (120.7, 24.1), "fit their coordinate system"),
        ("building_id,X,Y\nA,38°30'N,27°15'E", "", (27.25, 38.5), ""),
        ("building_id,X,Y\nA,4540573,500000", 'crs = "EPSG:5254"', (30, 41), "'Y' was read as east"),
        ("Bina no,X,Y\nA,38.42,27.14", 'columns = { longitude = "X", latitude = "Y" }', (38.42, 27.14), ""),
    ],
)
def test_bare_x_and_y(read, content, mapping, point, note):
    rows, notes = read(content, mapping)
    assert rows.select("longitude", "latitude").row(0) == approx(point, abs=1e-5)
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("header", "cell", "values"),
    [
        ("Zemin sınıfı", "Z3", {"soil_type": "Z3", "site_class": None}),
        ("Zemin tipi", "ZD", {"soil_type": None, "site_class": "ZD"}),
        ("Yükseklik", "2,9", {"storey_height_m": 2.9, "height_m": None}),
        ("Yükseklik", "112", {"storey_height_m": None, "height_m": None}),
        ("Kat yüksekliği", "12", {"storey_height_m": None, "height_m": 12}),
        ("Tarih", "1987", {"survey_date": None, "year_built": None}),
        ("TOPLAM_KAT", "6", {"total_floor_area_m2": None}),
    ],
)
def test_the_values_decide_between_a_headers_meanings(read, header, cell, values):
    rows, notes = read(f"BINA_NO;KAT_SAYISI;{header}\nA;4;{cell}\n")
    assert rows.select(list(values)).row(0, named=True) == values
    assert f"'{header}' was" in notes and "because" in notes


def test_a_column_that_only_looks_like_an_id(read):
    assert "only counts the rows" in read("Id,storeys\n0,3\n1,4\n2,5\n")[1]
    assert not read("Id,storeys\n14,3\n9,4\n77,5\n")[1]
    with pytest.raises(InputError, match="'Bina' repeats values such as 'Konut'"):
        read("Bina,storeys\nKonut,3\nKonut,4\nKonut,5\nOkul,2\n")
    with pytest.raises(InputError, match="may be a door number"):
        read("Sokak,Bina no,storeys\nLale,1,3\nLale,2,4\nMenekşe,1,5\n")


def test_labels_cut_to_ten_letters(read):
    rows, notes = read("BINA_NO,BINA_YUKSE,PERDE_ALAN,PERDE_AL_1,DOLGU_DUVA,Yumuşak_k\nA,9,1,2,3,yok\n")
    fields = ["height_m", "wall_area_x_m2", "wall_area_y_m2", "infill_area_x_m2", "soft_storey"]
    assert rows.select(fields).row(0) == (9, 1, 2, None, False)
    assert "'DOLGU_DUVA' could be" in notes


@pytest.mark.parametrize(
    ("rows", "headers", "count"),
    [
        ("Bina no;Perde alanı (cm²);|;X yönü;Y yönü", "Bina no;Perde alanı X (cm²);Perde alanı Y (cm²)", 2),
        ("Bina no;X yönü;|;Perde alanı;Dolgu alanı", "Bina no;X yönü Perde alanı;Dolgu alanı X", 2),
        (
            "Bina no;Kolon;;Açıklık;|;Alanı;Sayısı;X;Y",
            "Bina no;Kolon Alanı;Kolon Sayısı;Açıklık: X;Açıklık: Y",
            2,
        ),
        ("Genel;;Üst kat|Bina no;Kolon alanı;Kolon alanı", "Bina no;Kolon alanı;Üst kat Kolon alanı", 2),
        ("Bina no;Plan boyu;|;x;y|;cm;cm", "Bina no;Plan boyu x (cm);Plan boyu y (cm)", 3),
        ("building_id;storeys|Bina no;Kat sayısı", "building_id;storeys", 2),
        ("İlçe;Çankaya;|Bina no ;X;Y", "Bina no ;X;Y", 2),
        ("Bina no;GPS;|;X;Y", "Bina no;X;Y", 2),
        ("Envanter;;|Bina no;X;Y", "Bina no;X;Y", 2),
        ("Bina no;Tür;Yumuşak kat|A;Bina;Y", "Bina no;Tür;Yumuşak kat", 1),
    ],
)
def test_headers_of_two_rows(rows, headers, count):
    score = Headers(contracts(BuildingRecord), {}).score
    cells = [row.split(";") for row in rows.split("|")]
    assert find_header(cells, score) == (headers.split(";"), count)


def test_merged_headers_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Saha listesi"], ["Yapı no", "Dolgu alanı", None, "Koordinat"], [None, "Y", "X", "X", "Y"]):
        book.active.append(row)
    book.active.append(["K", 3.5, 0.5, 32.8, 39.9])
    book.save(tmp_path / "survey.xlsx")
    rows, _ = read_surveys(tmp_path / "survey.xlsx")
    assert rows.select("infill_area_x_m2", "infill_area_y_m2", "longitude").rows() == [(0.5, 3.5, 32.8)]


def test_garbled_text_is_noted(read):
    wrong = [("utf-8", "cp1252"), ("cp1254", "cp1252"), ("cp857", "cp1252"), ("cp1252", "ascii")]
    for written, taken in wrong:
        assert first_garbled(pl.Series(["Muğla".encode(written, "replace").decode(taken, "replace")]))
    assert not first_garbled(pl.Series(["Muğla", "Besançon", "Þórshöfn", "São João", "No 5?", "ÂŞIK"]))
    assert "garbled by a wrong code page: 'Eskiþehir'" in read("building_id,district\nA,Eskiþehir\n")[1]
