"""`quakesift check` and `quakesift init`."""

import json
import re
from datetime import date

import openpyxl
import polars as pl
import pytest
from pyxform.xls2xform import convert

import quakesift
from quakesift_pipelines.surveys.forms import FORM_FILE, TEMPLATE_FILE, write_starter_files
from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.vocabulary import choices_of
from support import PLAIN, query, read_csv, read_surveys, run_cli, screen, strict_config, write_survey
from survey_files import text
from synthetic import synthetic_stock

FIELDS = list(contracts(BuildingRecord))
ANSWERS = synthetic_stock(3, seed=2).with_columns(survey_date=date(2024, 3, 1), site_class=pl.lit("ZC"))


def test_check_marks_the_cells_and_changes_nothing_else(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    content = (
        "Başlık\nBina No;Kat Sayısı;Yükseklik (cm);Not\n=1+1;dört;1200;http://x\nB;4;900;\nC;4\nD;4;1200;\n"
    )
    (survey := tmp_path / "survey.csv").write_bytes(content.encode("cp1254"))
    result = run_cli("check", survey, "--config", strict_config(tmp_path))
    assert (
        result.returncode,
        "Accepted: 2. Superseded: 0. Rejected: 2. With warnings: 1." in result.stdout,
    ) == (0, True)
    assert re.search(r"Yükseklik \(cm\) +height_m +cm", result.stdout)
    findings, table = openpyxl.load_workbook("survey-checked.xlsx")
    assert [row[1:4] for row in findings.values][2:] == [
        (3, "=1+1", "rejected"),
        (4, "B", "warning"),
        (5, None, "rejected"),
    ]
    marked = {
        cell.coordinate: cell.fill.fgColor.rgb for row in table.iter_rows() for cell in row if cell.comment
    }
    assert marked == {"C2": "FFF4B6AD", "D3": "FFFFE699", "A4": "FFF4B6AD"}
    assert "Give a number from 1 to 100" in table["C2"].comment.text
    assert (table["B2"].data_type, table["E2"].hyperlink) == ("s", None)
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "config.toml",
        "survey-checked.xlsx",
        "survey.csv",
    ]
    # The report now lies in the folder too, and is not taken for a second survey.
    assert json.loads(run_cli("check", tmp_path, "--json").stdout)["rows"]["read"] == 4
    with pytest.raises(quakesift.InputError, match="one of the inputs"):
        quakesift.check(survey, workbook=survey)


@pytest.mark.parametrize(("change", "outcomes"), [({}, []), ({"height_m": 9}, ["warning"])])
def test_check_writes_its_workbook_when_there_is_nothing_to_note(tmp_path, change, outcomes):
    survey, workbook = write_survey(tmp_path / "survey.csv", PLAIN | change), tmp_path / "new/checked.xlsx"
    assert quakesift.check(survey, workbook=workbook)["notes"] == []
    findings, _ = openpyxl.load_workbook(workbook)
    assert [row[3] for row in findings.values] == ["outcome", *outcomes]


def test_a_later_survey_supersedes_an_earlier_one_and_both_are_kept(tmp_path):
    write_survey(tmp_path / "2020.csv", PLAIN | {"survey_date": "1.3.2020", "column_area_m2": 1})
    write_survey(tmp_path / "2024.csv", PLAIN | {"survey_date": "2024-03-01", "height_m": 9})
    for _ in range(2):  # the second finds the first's output in the folder
        run = screen(tmp_path, tmp_path / "out")
    assert query(
        run, "SELECT column_area_m2 FROM buildings UNION ALL SELECT column_area_m2 FROM superseded_surveys"
    ).rows() == [(4,), (1,)]
    assert [row["problem"] for row in read_csv(run / "survey_warnings.csv")] == ["under 2.4 m a storey"]
    assert "supersedes the survey of 2020-03-01 in 2020.csv" in quakesift.explain("B0", tmp_path / "out")


def test_init_writes_a_config_that_works_and_never_overwrites(tmp_path):
    assert run_cli("init", tmp_path / "new").returncode == 0
    survey = write_survey(tmp_path / "survey.csv", PLAIN)
    assert quakesift.check(survey, config=tmp_path / "new/quakesift.toml")["rows"]["accepted"] == 1
    book = openpyxl.load_workbook(members := tmp_path / "new/members_template.xlsx")
    book["Members"].append(["B0", "critical", "column", 0.3, 0.5, 1, "S1", 2.5, 4, None, "no"])
    book.save(members)
    assert quakesift.check(survey, members=members)["rows"]["accepted"] == 1
    again = run_cli("init", tmp_path / "new")
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


@pytest.mark.parametrize("language", ["en", "tr"])
def test_the_template_filled_from_its_drop_downs_is_read_as_it_is(tmp_path, language):
    write_starter_files(tmp_path, language)
    book = openpyxl.load_workbook(tmp_path / TEMPLATE_FILE)
    sheet, names = book["Survey"], [row[1] for row in list(book["Guide"].values)[3:]]
    lists = {
        rule.sqref.ranges.pop().min_col: [
            cell.value for (cell,) in book["Lists"][rule.formula1.partition("!")[2]]
        ]
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list"
    }
    fields = contracts(BuildingRecord)
    assert sorted(names) == sorted(FIELDS)
    assert {names[column - 1] for column in lists} == {
        "site_class",
        *(name for name in fields if choices_of(fields[name])),
    }
    for number, row in enumerate(ANSWERS.to_dicts(), start=2):
        for column, name in enumerate(names, start=1):
            value = row[name]
            if column in lists and value is not None:
                choices = [True, False] if isinstance(value, bool) else fields[name].choices or lists[column]
                value = lists[column][choices.index(value)]
            sheet.cell(number, column, value)
    book.save(tmp_path / "filled.xlsx")
    read, surveys = read_surveys(tmp_path / "filled.xlsx")
    assert (read.select(FIELDS).equals(ANSWERS), surveys.notes) == (True, [])


@pytest.mark.parametrize("headers", ["names", "English (en)", "Türkçe (tr)"])
def test_pyxform_accepts_the_form_and_its_export_is_read_as_it_is(tmp_path, headers):
    """Kobo exports either names with their groups, or one language's labels."""
    write_starter_files(tmp_path, "en")
    converted = convert(tmp_path / FORM_FILE, validate=False)
    assert converted.warnings == []
    form, exported = converted._pyxform, {}
    for group in form["children"][:4]:
        for question in group["children"]:
            if question["type"] == "geopoint":
                answers = [f"{y} {x} 0 5" for x, y in ANSWERS.select("longitude", "latitude").rows()]
            else:
                answers = [("no", "yes")[a] if isinstance(a, bool) else a for a in ANSWERS[question["name"]]]
            if headers != "names" and "choices" in question:
                answers = [
                    next((c["label"][headers] for c in question["choices"] if c["name"] == a), None)
                    for a in answers
                ]
            exported[
                f"{group['name']}/{question['name']}" if headers == "names" else question["label"][headers]
            ] = answers
    read, surveys = read_surveys(text(delimiter=";")(pl.DataFrame(exported), tmp_path))
    assert (read.select(FIELDS).equals(ANSWERS), surveys.notes) == (True, [])
