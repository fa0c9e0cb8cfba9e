"""The files open in QGIS and in a spreadsheet with no set-up. The DuckDB file gives the expected values."""

import csv
import json
import os
import subprocess
from bisect import bisect_left
from pathlib import Path

import geopandas
import openpyxl
import polars as pl
import pytest
from openpyxl.utils.escape import unescape

from quakesift_pipelines.exports import palette
from quakesift_pipelines.exports.aliases import alias_of
from quakesift_pipelines.exports.districts import list_path, write_lists
from quakesift_pipelines.exports.sheets import new_book
from quakesift_schemas.retrofit_tables import conformed
from quakesift_schemas.warehouse import DISTRICT_TOTALS, PRIORITY_LIST
from support import PLAIN, query, read_csv, screen, write_survey


@pytest.mark.slow
@pytest.mark.skipif(
    not Path("/usr/lib/python3/dist-packages/qgis/core").is_dir(), reason="needs python3-qgis"
)
def test_qgis_draws_each_building_in_the_colour_of_its_risk(town, tmp_path):
    layers = [f"{town}/buildings.gpkg|layername={name}" for name in ("buildings", "footprints")]
    command = ["/usr/bin/python3", Path(__file__).with_name("qgis_render.py"), tmp_path, *layers]
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "PATH": os.defpath}
    others = [town / "districts.gpkg", town / "programme.gpkg"]
    done = subprocess.run([*command, *others], env=environment, capture_output=True, check=False)
    points, footprints, districts, programme = json.loads(done.stdout or pytest.fail(done.stderr.decode()))
    for drawn, rows in [
        (points, "WHERE longitude NOTNULL"),
        (footprints, "JOIN footprints USING (building_id)"),
    ]:
        deaths = query(town, f"SELECT annual_deaths FROM priority_list {rows} ORDER BY rank").to_series()
        expected = [palette.RAMP[bisect_left(palette.LIMITS["annual_deaths"], each)] for each in deaths]
        assert drawn["colours"] == expected
        assert (drawn["aliases"]["annual_deaths"], drawn["legend"][0]) == ("Deaths a year", "over 0.010")
    assert len(set(districts["colours"]) & set(palette.PURPLES)) > 1
    years = query(town, "SELECT year FROM programme WHERE longitude NOTNULL").to_series()
    assert programme["colours"] == [palette.YEARS[year - 1] for year in years]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:More than one layer")
def test_each_footprint_holds_its_building_and_the_points_stay_the_first_layer(town):
    points = geopandas.read_file(town / "buildings.gpkg").set_index("building_id")
    outlines = geopandas.read_file(town / "buildings.gpkg", layer="footprints").set_index("building_id")
    assert len(points) == query(town, "FROM priority_list").height >= len(outlines) > 800
    assert outlines.convex_hull.contains(points.geometry[outlines.index]).all()


def test_every_column_that_a_gis_shows_has_an_alias():
    assert [
        name
        for table in (PRIORITY_LIST, DISTRICT_TOTALS)
        for name in table.column_names
        if not alias_of(name)
    ] == []


@pytest.mark.parametrize(("form", "separator", "mark"), [("tr", ";", ","), ("en", ",", ".")])
def test_a_csv_file_takes_excels_form_only_when_asked(tmp_path, form, separator, mark):
    survey = write_survey(
        tmp_path / "survey.csv", PLAIN | {"district": "Kağıthane", "address": "=1;2,5", "sds_g": 1.25}
    )
    (tmp_path / "config.toml").write_text(f"outputs.excel_csv = '{form}'")
    plain, excel = (
        screen(survey, tmp_path / "a"),
        screen(survey, tmp_path / "b", config=tmp_path / "config.toml"),
    )
    assert (plain / "priority_list.csv").read_bytes().startswith(b"rank,building_id,")
    for path in excel.rglob("*.csv"):
        assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    for path in [excel / "priority_list.csv", *excel.glob("districts/*.csv")]:
        [row] = csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=separator)
        assert (row["district"], row["address"], row["sds_g"]) == ("Kağıthane", "'=1;2,5", f"1{mark}25")


def test_each_districts_list_has_its_own_rows_though_cells_hold_line_breaks(tmp_path):
    rows = pl.DataFrame({"district": ["A", None, "B", "A"], "address": ["1\n2\n", "3", '"\n', "4"]})
    write_lists([conformed(rows, PRIORITY_LIST)] * 2, tmp_path, None, by_district=True)
    for name, addresses in [("A", ["1\n2\n", "4"]), ("B", ['"\n'])]:
        assert (
            pl.read_csv(tmp_path / list_path(name), infer_schema=False)["address"].to_list() == addresses * 2
        )


def test_the_workbook_has_the_rejections_and_the_warnings(tmp_path):
    survey = write_survey(
        tmp_path / "survey.csv", PLAIN, PLAIN | {"building_id": ""}, PLAIN | {"storeys": "many"}
    )
    book = openpyxl.load_workbook((run := screen(survey, tmp_path)) / "priority_list.xlsx")
    for sheet, name in [("Rejected", "rejected"), ("Survey warnings", "survey_warnings")]:
        header, *rows = book[sheet].values
        expected = [row["problem"] for row in read_csv(run / f"{name}.csv")]
        assert [row[header.index("problem")] for row in rows] == expected != []


@pytest.mark.parametrize("read_only", [True, False])
def test_openpyxl_reads_back_whatever_a_sheet_is_given(tmp_path, read_only):
    texts = ["=1+1", " <a> & {} ", "bell\x07\r\n", "_x0041_", None, "İ" * 40_000]
    numbers = [1e-300, -2.5, None, float("nan"), float("inf"), 1e22]
    rows = pl.DataFrame(
        {"text": texts, "none": None, "annual_rate": numbers, "flag": [True, False, None] * 2}
    )
    with new_book(tmp_path / "book.xlsx") as book:
        book.add_sheet("Sheet", rows)
    _, *cells = openpyxl.load_workbook(tmp_path / "book.xlsx", read_only=read_only).active.rows
    assert [row[0].value and unescape(row[0].value) for row in cells] == [*texts[:-1], "İ" * 32_767]
    assert [row[2].value for row in cells] == [1e-300, -2.5, None, None, None, 1e22]
    assert [row[3].value for row in cells] == [True, False, None] * 2
    assert (cells[0][0].data_type, cells[0][2].number_format) == ("s", "0.0E+00")
