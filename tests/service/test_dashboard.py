"""The dashboard and the API's docs page in Chromium. The expected rows come from the DuckDB file."""

import base64
import re
import shutil

import pytest
from playwright.sync_api import expect

from pages import DESKTOP, PHONE, ROWS, assert_usable, drawn, listed_ids, move_to, tab_to
from quakesift.server.auth.tokens import add_token
from quakesift.server.query import tiles
from quakesift_pipelines.comparison.causes import CAUSES
from quakesift_pipelines.exports.map_page import FRONT_END, words
from quakesift_pipelines.storage.events import read_events
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.priority.findings import findings
from servers import eventually, listening, serving
from support import PLAIN, RULES, SAMPLES, query, read_csv, screen, write_survey

ONE_PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGP4DwABAQEAsTj2FAAAAABJRU5ErkJggg=="
)
pytestmark = pytest.mark.filterwarnings("ignore:coroutine .*shutdown_asyncgens")
expect.set_options(timeout=60_000)


@pytest.mark.parametrize("viewport", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("language", ["en", "tr"])
def test_an_official_goes_from_a_spreadsheet_to_a_programme_by_keyboard(visit, tmp_path, language, viewport):
    shutil.copy(SAMPLES / "synthetic_hazard.csv", tmp_path)
    prices = (SAMPLES / "demo.toml").read_text().partition("[retrofit.prices]")[2]
    head = "edition = 2\npushover.enabled = false\nlayers.hazard = 'synthetic_hazard.csv'\n[retrofit.prices]"
    (config := tmp_path / "config.toml").write_text(head + prices)
    out, said = tmp_path / "out", words(language)
    token = add_token(tmp_path / "tokens", "clerk", "write")
    with serving(out, config, tmp_path / "tokens") as client:
        page = visit(client, viewport=viewport, locale=language)
        keys = page.keyboard
        expect(page.locator("#token")).to_be_focused()
        keys.type(f"{token}\n")
        expect(page.locator("#send")).to_be_visible()
        tab_to(page, "[type=file]")
        page.locator(":focus").set_input_files(SAMPLES / "synthetic_town.csv")
        tab_to(page, "#send button")
        keys.press("Enter")
        expect(page.locator("#upload-note")).to_have_text(
            said["finished.published"].format(name="synthetic_town.csv")
        )
        assert_usable(page)

        tab_to(page, "#tab-upload", "Shift+Tab")
        keys.press("Home")
        expect(page.locator("#overview")).to_contain_text(said["at_risk_people"])
        assert_usable(page)
        keys.press("ArrowRight")
        expect(page.locator(ROWS)).to_have_count(50)
        expect(page.locator(ROWS).first).to_contain_text(
            re.compile("|".join(said[f"option.{kind}"] for kind in ("strengthen", "replace", "repair")))
        )
        assert viewport == DESKTOP or page.locator("#map").bounding_box()["width"] == PHONE["width"]
        assert_usable(page)
        tab_to(page, f"{ROWS} button")
        keys.press("Enter")
        expect(page.locator("#detail")).to_be_focused()
        expect(page.locator("#detail .reason")).to_contain_text(
            {"en": "chance of collapse", "tr": "göçme olasılığı"}[language]
        )

        tab_to(page, "#detail summary")
        keys.press("Enter")
        tab_to(page, ".entry div select")
        keys.press("Home")
        keys.press("ArrowDown")
        assert_usable(page)
        keys.press("Tab")
        keys.type("<i>Karar 7\n")
        expect(page.locator(".answers")).to_contain_text(
            re.compile(f"{said['waiting_event']}.*clerk · <i>Karar 7")
        )
        [event], first = read_events(out), query(out / "latest", "FROM priority_list")["building_id"][0]
        assert (event.building_id, event.values) == (first, {"status": "retrofitted"})
        keys.press("Escape")
        expect(page.locator(f"{ROWS} button").first).to_be_focused()

        tab_to(page, "#tab-list", "Shift+Tab")
        keys.press("ArrowRight")
        assert_usable(page)
        keys.press("ArrowRight")
        expect(page.locator("#planned tbody tr").first).to_be_visible()
        tab_to(page, "[name=budget]")
        keys.type("750000\n")
        plan = client.get("/programme?budget=750000", headers={"Authorization": f"Bearer {token}"}).json()
        expect(page.locator("#planned button")).to_have_text(
            [row["building_id"] for row in plan["buildings"]]
        )
        assert_usable(page)
        tab_to(page, "#plan a")
        with page.expect_popup() as brief:
            keys.press("Enter")
        expect(brief.value.locator("h1")).to_have_text(
            {"en": "Earthquake safety programme", "tr": "Deprem güvenliği programı"}[language]
        )
        page.context.close()


def test_the_export_and_the_list_follow_the_map(visit, api, demo):
    page = visit(api, "#tab=list&district=Synthetic+Northwest")
    rows = query(demo, "FROM priority_list WHERE district = 'Synthetic Northwest' ORDER BY rank")
    with page.expect_download() as download:
        page.locator("#exports").get_by_text("CSV").click()
    assert [row["building_id"] for row in read_csv(download.value.path())] == rows["building_id"].to_list()
    name, *place = rows.select("building_id", "longitude", "latitude").row(-1)
    page.get_by_label("Only those on the map").check()
    move_to(page, center=place, zoom=20)
    eventually(lambda: listed_ids(page) == [name])
    expect(page.locator("#problem")).to_be_hidden()


def test_sign_in_upload_and_see_what_changed(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "MAX_POINTS", 1)
    hostile = "<img src=x onerror=alert(1)>"
    row = PLAIN | {"longitude": 29, "latitude": 41, "district": hostile, "survey_date": "2020-01-01"}
    screen(
        write_survey(tmp_path / "town.csv", row | {"building_id": hostile}, row | {"longitude": 29.5}),
        tmp_path / "out",
    )
    later = row | {"building_id": hostile, "survey_date": "2021-01-01", "column_area_m2": 1}
    survey, token = (
        write_survey(tmp_path / "<b>later.csv", later, row | {"storeys": hostile}),
        add_token(tmp_path / "tokens", "clerk", "write"),
    )
    with listening(ONE_PIXEL) as (basemap, asked):
        (tmp_path / "config.toml").write_text(f"""
            inputs.surveys = ["town.csv"]
            inputs.strict = true
            pushover.enabled = false
            service = {{ basemap = "{basemap}/{{z}}/{{x}}/{{y}}.png", basemap_credit = "{hostile}" }}
        """)
        with serving(tmp_path / "out", tmp_path / "config.toml", tmp_path / "tokens") as client:
            page = visit(client, also_from=basemap)
            for attempt, shown in [("wrong ş", "#problem"), (token, "#overview")]:
                page.get_by_label("Token").fill(attempt)
                page.keyboard.press("Enter")
                expect(page.locator(shown)).to_be_visible()
            move_to(page, zoom=4)
            eventually(lambda: sum(drawn(page, "cells", "buildings")) == 2)
            expect(page.locator("#keys")).to_contain_text("Zoom in")
            assert asked

            page.get_by_role("tab", name="Upload").click()
            page.get_by_label("Survey file").set_input_files(survey)
            page.get_by_role("button", name="Send").click()
            expect(page.locator("#upload-note")).to_contain_text("<b>later.csv: done")
            page.get_by_text("Rejected rows").click()
            expect(page.locator("#uploads td").nth(1)).to_have_text(f"storeys: {hostile}")
            page.get_by_role("tab", name="Changes").click()
            expect(page.locator("#changes .card")).to_contain_text(
                "Detailed study → HighCause: the survey. (column_area_m2 4 → 1)"
            )
            page.locator("#changes .card button").click()
            expect(page.locator("#detail h2")).to_have_text(hostile)
            assert page.locator("img").count() == 0

            page.get_by_role("button", name="Sign out").click()
            expect(page.get_by_label("Token")).to_be_visible()
            page.close()


def test_the_programme_follows_the_budget(visit, api, demo):
    page, planned = visit(api, "#tab=programme"), query(demo, "FROM programme")
    expect(page.locator("#planned button")).to_have_text(planned["building_id"].to_list())
    expect(page.get_by_role("img", name="Benefit against budget")).to_be_visible()
    eventually(lambda: len(drawn(page, "planned", "any")) == planned["longitude"].count())
    page.locator("#planned button").first.click()
    expect(page.locator("#detail")).to_contain_text(f"{planned['cost'][0]:,} EUR")
    page.get_by_label("Budget", exact=True).fill("0")
    page.keyboard.press("Enter")
    expect(page.locator("#plan")).to_contain_text("Cost0 EUR")


def test_the_api_docs_need_no_other_host(visit, api):
    expect(visit(api, "docs").locator(".opblock-summary-path", has_text="/screen")).to_be_visible()


def test_every_key_that_the_page_uses_has_its_words():
    source = "".join(path.read_text(encoding="utf-8") for path in FRONT_END.glob("*.*"))
    needed = {
        *re.findall(r'(?:word\(|heading\(|data-(?:word|label)=)"([\w.]+)"', source),
        *(f"finding.{each.name}" for each in findings(RULES.policy) if not each.name.endswith("_unscored")),
        *(f"method.{method}" for method in RULES.policy.methods),
        *(f"cause.{cause}" for cause in CAUSES),
        *(f"level.{level}" for level in LEVELS),
    }
    assert needed - words("en").keys() == set()
