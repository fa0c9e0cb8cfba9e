"""The dashboard and the API's docs page in Chromium. The expected rows come from the DuckDB file."""

import base64
import json
import re

import pytest
from playwright.sync_api import expect

from quakesift.server.auth.tokens import add_token
from quakesift.server.query import tiles
from quakesift.server.routes.home import DASHBOARD
from quakesift_pipelines.comparison.causes import CAUSES
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.priority.findings import findings
from servers import eventually, listening, serving
from support import PLAIN, RULES, query, read_csv, screen, write_survey

MAP = "document.querySelector('#map').map"
IDS = "#list tbody button"
ONE_PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGP4DwABAQEAsTj2FAAAAABJRU5ErkJggg=="
)
pytestmark = pytest.mark.filterwarnings("ignore:coroutine .*shutdown_asyncgens")
expect.set_options(timeout=60_000)


@pytest.fixture
def visit(browser):
    """Fails the test if a page raises, breaks its security policy or asks another host for anything."""
    contexts, faults = [], []

    def visit(client, path="/", also_from="blob:", **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 720}} | options))
        page, own = contexts[-1].new_page(), (str(client.base_url), "blob:", "data:", also_from)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(f"{client.base_url}{path}")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def drawn(page, layer, value):
    values = f"{MAP}.queryRenderedFeatures({{layers: ['{layer}']}}).map(f => f.properties.{value})"
    return page.evaluate(f"{MAP}?.loaded() && {values}") or []


def listed(demo, where):
    return (
        query(demo, f"SELECT building_id FROM priority_list WHERE {where} ORDER BY rank")
        .to_series()
        .to_list()
    )


def test_the_table_the_map_and_the_export_follow_one_selection(visit, api, demo):
    page = visit(api)
    expect(page.locator(IDS)).to_have_text(listed(demo, "rank <= 50"))
    eventually(
        lambda: set(drawn(page, "buildings", "building_id")) == set(listed(demo, "longitude IS NOT NULL"))
    )

    name, *place = query(
        demo,
        "SELECT building_id, longitude, latitude FROM priority_list WHERE longitude > 0 ORDER BY -rank",
    ).row(0)
    page.locator("#map canvas").click(position=page.evaluate(f"place => {MAP}.project(place)", place))
    expect(page.locator("#detail h2")).to_have_text(name)
    expect(page.locator("#list [aria-current] button")).to_have_text(name)
    expect(page.locator("#detail")).to_contain_text("does not mean that it is safe")
    page.get_by_role("button", name="Close").click()

    page.get_by_role("tab", name="Districts").click()
    totals = query(demo, "FROM district_totals WHERE district = 'Synthetic Northwest'").row(0)
    expect(page.locator("#districts tr", has_text="Northwest").locator("td")).to_have_text(
        [totals[0], *(f"{n:,}" for n in totals[2:7]), f"{totals[-3]:.2g}"]
    )
    page.get_by_role("button", name="Synthetic Northwest").click()
    page.get_by_role("checkbox", name="High").uncheck()
    page.get_by_role("button", name="More filters").click()
    page.get_by_label("Storeys, at least").fill("3")
    chosen = listed(demo, "district = 'Synthetic Northwest' AND priority_class <> 'high' AND storeys >= 3")
    expect(page.locator(IDS)).to_have_text(chosen)
    eventually(lambda: set(drawn(page, "buildings", "building_id")) == set(chosen))
    with page.expect_download() as download:
        page.locator("#exports").get_by_text("CSV").click()
    assert [row["building_id"] for row in read_csv(download.value.path())] == chosen

    page.reload()
    expect(page.locator(IDS)).to_have_text(chosen)
    page.get_by_role("button", name="Clear").click()
    page.get_by_label("Only those on the map").check()
    page.evaluate(f"center => void {MAP}.jumpTo({{center, zoom: 19}})", place)
    expect(page.locator(IDS)).to_have_text([name])
    expect(page.locator("#problem")).to_be_hidden()


def test_by_keyboard_on_a_phone_in_turkish(visit, api, demo):
    page = visit(api, viewport={"width": 360, "height": 700}, locale="tr-TR")
    keys, name = page.keyboard, listed(demo, "pushover_status = 'analysed'")[0]

    def tab_to(selector):
        eventually(
            lambda: keys.press("Tab") or page.evaluate("s => document.activeElement.matches(s)", selector), 30
        )

    def fits():
        return page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    expect(page.locator(IDS)).to_have_count(50)
    tab_to("[name=q]")
    keys.type(name.lower())
    expect(page.locator(IDS)).to_have_text([name])
    tab_to(IDS)
    keys.press("Enter")
    expect(page.locator("#detail")).to_be_focused()
    expect(page.locator("#detail .reason")).to_have_text(
        "Kolon ve duvarları, burada beklenen sarsıntıya göre küçük."
    )
    expect(page.get_by_role("img", name="Kapasite eğrisi").locator(".capacity")).to_be_visible()
    assert not re.search(
        r"\b(finding|level|score|class)\.\w|undefined|null|NaN", page.locator("#detail").text_content()
    )
    with page.expect_popup() as report:
        tab_to("#detail a")
        keys.press("Enter")
    expect(report.value.locator("h1")).to_contain_text(name)
    report.value.close()
    keys.press("Escape")
    expect(page.locator(IDS)).to_be_focused()
    page.locator("#tab-list").focus()
    for text in ("Synthetic Northeast", "Önlenen can kaybı", "Bu ilk liste", "dosya yüklemeye kapalı"):
        keys.press("ArrowRight")
        expect(page.get_by_role("tabpanel")).to_contain_text(text)
        assert fits()
    page.get_by_role("button", name="English").press("Enter")
    expect(page.locator("h1")).to_have_text("Retrofit priorities")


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
            for attempt, shown in [("wrong ş", "#problem"), (token, "#list")]:
                page.get_by_label("Token").fill(attempt)
                page.keyboard.press("Enter")
                expect(page.locator(shown)).to_be_visible()
            eventually(lambda: page.evaluate(f"!!{MAP}?.loaded()") and page.locator(".place").count())
            page.evaluate(f"void {MAP}.jumpTo({{zoom: 4}})")
            eventually(lambda: sum(drawn(page, "cells", "buildings")) == 2)
            expect(page.locator("#cell-legend")).to_be_visible()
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
    page, planned = visit(api, "/#tab=programme"), query(demo, "FROM programme")
    expect(page.locator("#planned button")).to_have_text(planned["building_id"].to_list())
    expect(page.get_by_role("img", name="Benefit against budget")).to_be_visible()
    eventually(lambda: len(drawn(page, "planned", "any")) == planned["longitude"].count())
    page.locator("#planned button").first.click()
    expect(page.locator("#detail")).to_contain_text(f"{planned['cost'][0]:,} EUR")
    page.get_by_label("Budget", exact=True).fill("0")
    page.keyboard.press("Enter")
    expect(page.locator("#plan")).to_contain_text("Cost0 EUR")


def test_the_api_docs_need_no_other_host(visit, api):
    expect(visit(api, "/docs").locator(".opblock-summary-path", has_text="/screen")).to_be_visible()


def test_both_languages_have_every_word():
    english, turkish = (json.loads((DASHBOARD / f"words/{code}.json").read_bytes()) for code in ("en", "tr"))
    slots = [
        {key: set(re.findall(r"\{\w+\}", text)) for key, text in words.items()}
        for words in (english, turkish)
    ]
    assert slots[0] == slots[1]
    source = "".join(path.read_text(encoding="utf-8") for path in DASHBOARD.glob("*.*"))
    needed = {
        *re.findall(r'(?:word\(|heading\(|data-(?:word|label)=)"([\w.]+)"', source),
        *(f"finding.{each.name}" for each in findings(RULES.policy) if not each.name.endswith("_unscored")),
        *(f"method.{method}" for method in RULES.policy.methods),
        *(f"cause.{cause}" for cause in CAUSES),
        *(f"level.{level}" for level in LEVELS),
    }
    assert needed - english.keys() == set()
