"""Every form of a survey gives the clean file's records, and so its list."""

import os
import subprocess
import sys
import zipfile
from datetime import date

import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from quakesift_pipelines.readers import limits
from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.vocabulary import HEADERS, plain
from support import assess, read_surveys, screen
from survey_files import FORMS, MAPPINGS, features, text
from synthetic import BASIC_FIELDS, synthetic_stock

pytestmark = pytest.mark.filterwarnings("ignore:.*(Column names longer|Normalized/laundered)")
FIELDS = list(contracts(BuildingRecord))
CLEAN = (
    synthetic_stock(12, seed=5)
    .select(*BASIC_FIELDS, "torsion")
    .with_columns(
        building_id=pl.Series(["007", "0042", "12", "=1+1", *(f"İŞ-{n}" for n in range(8))]),
        district=pl.Series(["Şişli", "Iğdır", "Çankırı", None] * 3),
        survey_date=pl.date(2024, 3, pl.int_range(1, 13)),
        sds_g=1.125,
    )
    .with_columns(pl.when(pl.int_range(12) != 5).then(pl.exclude("building_id", "sds_g")))
)


def records(rows):
    return rows.select(FIELDS).sort("building_id")


def read_form(name, rows, folder):
    read, surveys = read_surveys(FORMS[name](rows, folder), mapping=MAPPINGS.get(name))
    assert surveys.faults.filter("rejects").to_dicts() == []
    assert not any("not survey fields" in note for note in surveys.notes)
    return records(read)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    read = read_form("CSV", CLEAN, tmp_path_factory.mktemp("clean"))
    assert_frame_equal(read.select(CLEAN.columns), CLEAN.sort("building_id"))
    return read


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.slow
def test_each_form_gives_the_clean_files_list(clean, name, tmp_path):
    read = read_form(name, CLEAN, tmp_path)
    assert_frame_equal(read, clean, check_exact=True)
    assert assess(read)[0].equals(assess(clean)[0])


@pytest.mark.slow
def test_a_whole_run_of_a_workbook_writes_the_same_bytes(tmp_path):
    lists = []
    for name in ("CSV", "a workbook of several sheets"):
        (folder := tmp_path / name).mkdir()
        lists.append((screen(FORMS[name](CLEAN, folder), folder / "out") / "priority_list.csv").read_bytes())
    assert lists[0] == lists[1]


@pytest.mark.parametrize(
    ("encoding", "district"), [("cp1254", "Şişli"), ("cp1252", "Besançon"), ("utf-8", "Şişli")]
)
def test_a_letter_that_comes_late(tmp_path, encoding, district):
    lines = "".join(f"{n},{'x' * 150}\n" for n in range(30_000))
    (tmp_path / "survey.csv").write_bytes(f"building_id,district\n{lines}last,{district}\n".encode(encoding))
    assert read_surveys(tmp_path / "survey.csv")[0]["district"][-1] == district


words = st.text("abİıŞğçÖ019 -_=<'\",;", min_size=1, max_size=8).map(lambda word: f"x{word}x")


@settings(max_examples=80)
@given(
    st.sampled_from(list(FORMS)),
    st.integers(0, 1000),
    st.lists(words | st.from_regex(r"0[0-9]{1,5}", fullmatch=True), min_size=4, max_size=4, unique=True),
    words,
    st.dates(date(2021, 1, 1), date(2025, 12, 31)),
    st.sets(st.sampled_from(BASIC_FIELDS[3:]), max_size=5),
)
@pytest.mark.slow
def test_generated_surveys_survive_any_form(tmp_path_factory, name, seed, ids, district, day, blanks):
    rows = synthetic_stock(4, seed).select(BASIC_FIELDS)
    rows = rows.with_columns(building_id=pl.Series(ids), district=pl.lit(district), survey_date=day)
    rows = rows.with_columns(pl.when(pl.int_range(4) > 1).then(name) for name in sorted(blanks))
    assert_frame_equal(
        read_form(name, rows, tmp_path_factory.mktemp("form")).select(rows.columns), rows.sort("building_id")
    )


def test_every_field_has_its_own_words():
    spellings = [(plain(header), name) for name in FIELDS for header in (name, *HEADERS[name])]
    assert len(dict(spellings)) == len(set(spellings))


def test_what_excel_shows_is_what_is_read(tmp_path):
    book = openpyxl.Workbook()
    rows = [
        ["Bina No", "Kolon Alanı", "mezzanine_share", "Yapım yılı"],
        [None, "cm2"],
        [7, "45.000,5", 0.25, date(1985, 6, 1)],
    ]
    for row in [*rows, ["B", "=2*2"], ["C", "#DIV/0!"]]:
        book.active.append(row)
    book.active["A3"].number_format, book.active["C3"].number_format = "000", "0%"
    book.save(tmp_path / "survey.xlsx")
    read, surveys = read_surveys(tmp_path / "survey.xlsx")
    assert read.select("building_id", "column_area_m2", "mezzanine_share", "year_built").rows() == [
        ("007", 4.50005, 0.25, 1985),
        ("B", None, None, None),
        ("C", None, None, None),
    ]
    assert surveys.faults.select("row", "value").rows() == [(4, "=2*2"), (5, "#DIV/0!")]


def test_a_submission_that_its_reviewer_rejected_is_not_ranked(tmp_path):
    rows = pl.DataFrame({"building-building_id": ["A", "B"], "ReviewState": ["hasIssues", "rejected"]})
    read, surveys = read_surveys(text()(rows, tmp_path))
    assert (read["building_id"].to_list(), surveys.faults["problem"].to_list()) == (
        ["A"],
        ["its reviewer turned it down"],
    )


def test_a_shapefiles_short_header_that_could_be_either_field_is_refused(tmp_path):
    features(CLEAN.drop("wall_area_x_m2"), 4326).to_file(tmp_path / "survey.shp")
    with pytest.raises(
        InputError, match=r"'wall_area_' could be wall_area_x_m2 or wall_area_y_m2.*\[columns\]"
    ):
        read_surveys(tmp_path / "survey.shp")
    read, _ = read_surveys(tmp_path / "survey.shp", mapping='columns.wall_area_y_m2 = "wall_area_"')
    assert read["wall_area_y_m2"].equals(CLEAN["wall_area_y_m2"])


@pytest.mark.parametrize(
    "name", ["a workbook of several sheets", "Parquet", "JSON", "GeoPackage", "a zipped shapefile"]
)
def test_a_file_that_is_cut_short_is_refused(name, tmp_path):
    path = FORMS[name](CLEAN, tmp_path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"damaged|not valid JSON"):
        read_surveys(path)


def sparse_file(path, size):
    with path.open("wb") as stream:
        stream.truncate(size)


def packed(path, names, size):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, b"0")
        archive.infolist()[-1].file_size = size  # as it is declared, which is all that is looked at


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("a.csv", lambda path: sparse_file(path, limits.MAX_FILE_BYTES + 1), "16 GiB"),
        ("a.json", lambda path: sparse_file(path, limits.MAX_WHOLE_BYTES + 1), "512 MiB of JSON"),
        ("a.csv", lambda path: path.write_bytes(b"id\n" + b"\n" * limits.MAX_ROWS), "50,000,000 rows"),
        (
            "a.parquet",
            lambda path: pl.select(id=pl.repeat(True, limits.MAX_ROWS + 1)).write_parquet(path),
            "50,000,000 rows",
        ),
        ("a.zip", lambda path: packed(path, ["a.csv"], limits.MAX_UNPACKED_BYTES + 1), "16 GiB unpacked"),
        (
            "a.xlsx",
            lambda path: packed(path, ["xl/workbook.xml", "xl/sharedStrings.xml"], limits.GIB),
            "500 times its size",
        ),
        (
            "a.json",
            lambda path: path.write_text(str([{str(n): 1} for n in range(1001)]).replace("'", '"')),
            "1,000 columns",
        ),
    ],
)
@pytest.mark.slow
def test_input_past_a_limit_is_refused_under_a_memory_cap(tmp_path, name, write, message):
    write(tmp_path / name)
    capped = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30));"
        "from quakesift.cli import main; main()"
    )
    few_threads = dict.fromkeys(["POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "2")
    result = subprocess.run(
        [sys.executable, "-c", capped, "check", name],
        cwd=tmp_path,
        env=os.environ | few_threads,
        capture_output=True,
        text=True,
    )
    assert (result.returncode, f"over {message}" in result.stderr) == (2, True), result.stderr


def test_the_municipalitys_own_table_is_read_as_it_is(reference_data):
    path = reference_data / "boundaries/istanbul_neighbourhood_scenario.csv"
    read, _ = read_surveys(
        path, mapping='columns = { building_id = "mahalle_koy_uavt", notes = "mahalle_adi" }'
    )
    assert read.height > 950
    assert read.select("district", "notes").row(1) == ("ADALAR", "HEYBELİADA")
