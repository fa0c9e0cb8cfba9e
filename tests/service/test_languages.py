"""A run in Turkish. The English run is the reference for its figures, and Babel's data for its formats."""

import html
import json
import re
import shutil

import openpyxl
import pytest
from babel.dates import parse_date
from babel.numbers import format_decimal, format_percent

import quakesift
import sentences
from quakesift_pipelines.exports.map_page import words
from quakesift_schemas.language import catalogue, figure, speaking, translate
from quakesift_schemas.language.pages import translate_page
from quakesift_schemas.language.recognition import parts_of
from servers import serving
from support import PRICE_TABLE, WEAK_FRAME, query, read_csv, run_cli, write_survey

ENGLISH = re.compile(
    r"(?i)(?<![\w'.@])(the|of|and|is|its|with|by|are|from|for|than|above|Levels|policy)(?![\w'.@])"
)
CONFIG = """edition = 2
inputs.surveys = ["town.csv"]
pushover.workers = 1
programme.budget = 500_000
""" + PRICE_TABLE.replace("EUR", "TRY")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The Turkish run, what it printed, and the English run."""
    folder = tmp_path_factory.mktemp("languages")
    write_survey(
        folder / "town.csv",
        WEAK_FRAME | {"building_id": "1.5", "address": "Low", "year_built": 1980, "occupants": 1200},
        WEAK_FRAME | {"building_id": "", "colour": "mavi"},
        WEAK_FRAME | {"column_area_m2": None, "year_built": "eski"},
        WEAK_FRAME | {"material": "masonry", "column_area_m2": None},
    )
    for language in ("en", "tr"):
        (folder / f"{language}.toml").write_text(f'language = "{language}"\n{CONFIG}')
    english = quakesift.screen([], folder / "en", config=folder / "en.toml")
    shutil.copytree(folder / "en/cache", folder / "tr/cache")
    printed = run_cli("screen", "--config", folder / "tr.toml", "--out", folder / "tr").stdout
    return (folder / "tr/latest").resolve(), printed, english


def english_in(texts):
    return [text for text in texts if text and ENGLISH.search(text)]


def test_no_language_lacks_a_sentence():
    assert sentences.missing("tr") == []
    assert english_in(re.sub(r"{\w+}", "", text) for text in words("tr").values()) == []


def test_a_translation_has_the_fields_of_its_sentence():
    def fields(text):
        return {name for _, name, _ in parts_of(text)} - {""}

    assert [each for each, words in catalogue("tr").items() if fields(each) != fields(words)] == []


def test_numbers_and_dates_are_written_as_in_the_unicode_cldr():
    with speaking("tr"):
        assert figure("1,234,567.25") == format_decimal(1234567.25, locale="tr")
        assert figure("46%") == format_percent(0.46, locale="tr")
        said = translate("Ayşe, on 2024-03-31: 1.5")
    assert said == "Ayşe, 31.03.2024 tarihinde: 1.5"
    assert str(parse_date(said.split()[1], locale="tr")) == "2024-03-31"


def test_users_text_in_a_page_is_neither_translated_nor_let_loose():
    page = '<h1>1.5</h1><b translate="no">Cost</b><td>1.5</td><td>Cost</td><p>block &lt;i&gt;</p>'
    with speaking("tr"):
        said = translate_page(page)
    assert said == '<h1>1.5</h1><b translate="no">Cost</b><td>1,5</td><td>Maliyet</td><p>ada &lt;i&gt;</p>'


@pytest.mark.slow
def test_every_sentence_of_the_run_is_turkish_and_all_else_is_the_same(runs):
    run, printed, english = runs
    assert "Reddedilen: 1." in printed
    texts = [line for line in printed.splitlines() if str(run.parents[1]) not in line]
    for name in (
        "priority_list",
        "rejected",
        "survey_warnings",
        "set_aside",
        "retrofit_options",
        "programme",
    ):
        own, expected = (read_csv(each / f"{name}.csv") for each in (run, english))
        worded = {"reason", "problem", "remedy", "description", "why_not", "referral", "other_problems"}
        assert own
        for row, reference in zip(own, expected, strict=True):
            assert {key for key in reference if row[key] != reference[key]} <= worded
            texts += [row[key] for key in worded & row.keys()]
    for page in [run / "programme.html", *run.glob("reports/*.html")]:
        text = page.read_text("utf-8")
        assert '<html lang="tr">' in text
        texts += map(html.unescape, re.split("<[^>]*>", re.sub("(?s)<style>.*?</style>", "", text)))
    for name in ("priority_list.xlsx", "programme.xlsx"):
        book = openpyxl.load_workbook(run / name)
        rows = (row for sheet in book for row in sheet.values if "@" not in str(row[0]))  # no citations
        texts += [*book.sheetnames, *(cell for row in rows for cell in row if isinstance(cell, str))]
    manifest = json.loads((run / "manifest.json").read_bytes())
    assert english_in([*texts, *manifest["warnings"]]) == []
    assert re.search(r"1200 kişi .* \d,\d can kaybı", read_csv(run / "priority_list.csv")[0]["reason"])
    assert manifest["pushover"]["from_cache"] == 2
    assert (
        query(run, "SELECT reason_en FROM priority_list").rows()
        == query(english, "SELECT reason FROM priority_list").rows()
    )


@pytest.mark.slow
def test_the_other_commands_speak_it_too(runs):
    folder, out = runs[0].parents[2], runs[0].parents[1]
    checked = run_cli(
        "check", folder / "town.csv", "--config", folder / "tr.toml", "--workbook", folder / "c.xlsx"
    )
    planned = run_cli("plan", "--out", out, "--budget", "100000").stdout
    assert "Kabul edilen" in checked.stdout
    assert "100.000 TRY" in planned
    lines = (checked.stdout + planned).splitlines()
    assert english_in(line for line in lines if str(folder) not in line) == []
    assert "diye bir bina yok" in run_cli("status", "none", "vacated", "--why", "x", "--out", out).stderr


@pytest.mark.slow
@pytest.mark.parametrize("stored", [0, 2])
def test_the_api_follows_its_reader_whatever_the_runs_language(runs, stored):
    reasons = {
        name: read_csv(runs[n] / "priority_list.csv")[0]["reason"] for name, n in [("tr", 0), ("en", 2)]
    }
    with serving(runs[stored].parents[1]) as client:
        for language, asked in [
            ("tr", "de, tr-TR;q=0.8, en;q=0.5"),
            ("en", "en-GB"),
            (["tr", "", "en"][stored], ""),
        ]:
            answer = client.get("/collections/buildings/items/1.5", headers={"Accept-Language": asked})
            assert answer.json()["properties"]["reason"] == reasons[language]
            assert (answer.headers["content-language"], answer.json()["properties"]["address"]) == (
                language,
                "Low",
            )
            assert reasons[language] in client.get("/export/buildings.csv", params={"lang": language}).text
        assert "diye bir bina yok" in client.get("/buildings/x/details?lang=tr").json()["description"]
        assert "Kapasite ve talep" in client.get("/buildings/1.5/report?lang=tr").text
