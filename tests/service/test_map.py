"""map.html, opened from disk in Chromium with the network off."""

import re
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

from quakesift_pipelines.exports.palette import CLASS_COLOURS
from support import PLAIN, SAMPLES, query, read_csv, screen, write_survey

DRAWN = "new Set(view.map.queryRenderedFeatures({layers: ['buildings']}).map(f => f.properties.index)).size"
ROWS = "#list tbody tr"
# Dagster warns of this when it runs inside another event loop, here Playwright's.
pytestmark = pytest.mark.filterwarnings("ignore:coroutine .*shutdown_asyncgens")


@pytest.fixture
def open_map(browser):
    context, faults = browser.new_context(offline=True, viewport={"width": 1440, "height": 900}), []

    def open_map(run, script=""):
        page = context.new_page()
        page.add_init_script(script)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith(("file:", "blob:", "data:")) or faults.append(r.url))
        page.goto((run / "map.html").as_uri())
        return page

    yield open_map
    context.close()
    assert faults == []


def wait_until(page, condition):
    # Playwright's own wait needs eval, which the page's security policy forbids.
    for _ in range(300):
        if page.evaluate(f"view.map.loaded() && !view.map.isMoving() && {condition}"):
            return
        page.wait_for_timeout(100)
    pytest.fail(f"never true: {condition}")


def click_at(page, longitude, latitude):
    point = page.evaluate("position => view.map.project(position)", [longitude, latitude])
    page.locator("#map canvas").click(position=point)


def test_a_click_on_the_map_shows_why_and_marks_the_row(open_map, demo):
    page = open_map(demo)
    wait_until(page, f"{DRAWN} === 120")
    building = query(demo, "FROM priority_list WHERE priority_class = 'low' AND longitude > 0").row(
        0, named=True
    )
    click_at(page, building["longitude"], building["latitude"])
    expect(page.locator("#detail")).to_contain_text(building["reason"])
    expect(page.locator(f"{ROWS}[aria-current]")).to_contain_text(building["building_id"])
    expect(page.locator(f"{ROWS}[aria-current]")).to_be_in_viewport()


def test_a_row_chosen_by_keyboard_moves_the_map(open_map, demo):
    page = open_map(demo)
    top = query(demo, "FROM priority_list WHERE rank = 1").row(0, named=True)
    page.locator(ROWS).first.press("Enter")
    expect(page.locator("#detail h2")).to_have_text(top["building_id"])
    wait_until(page, f"Math.abs(view.map.getCenter().lng - {top['longitude']}) < 1e-6")


def test_filters_apply_to_both_table_and_map(open_map, demo):
    page = open_map(demo)
    for name in ("detailed_study", "unknown", "low"):
        page.uncheck(f"#legend input[value={name}]")
    page.select_option("#district", "Synthetic Northeast")
    count = query(demo, "SELECT high FROM district_totals WHERE district = 'Synthetic Northeast'").item()
    expect(page.locator(ROWS)).to_have_count(count)
    wait_until(page, f"{DRAWN} === {count}")
    page.fill("#search", "no such id")
    expect(page.locator("#position")).to_have_text("No building matches")


def test_the_table_works_without_webgl(open_map, demo):
    page = open_map(demo, "HTMLCanvasElement.prototype.getContext = () => null")
    expect(page.locator("#map")).to_contain_text("needs WebGL")
    page.click("#next")
    expect(page.locator("#position")).to_have_text("101 to 132 of 132")


def test_survey_text_stays_text(open_map, tmp_path):
    text = "</script><!--<img src=x onerror=alert(1)><b>'\""
    survey = write_survey(
        tmp_path / "survey.csv",
        PLAIN | {"building_id": text, "district": text, text: 1, "longitude": 33.4, "latitude": 38.8},
    )
    page = open_map(screen(survey, tmp_path))
    page.click(ROWS)
    for place in ("#detail h2", ".place", "#totals td >> nth=0"):
        expect(page.locator(place)).to_have_text(text)
    expect(page.locator("img, b")).to_have_count(0)


def test_a_cut_map_says_so_and_totals_every_building(open_map, tmp_path):
    (tmp_path / "config.toml").write_text("outputs.top_rows = 10")
    run = screen(SAMPLES / "synthetic_town.csv", tmp_path, config=tmp_path / "config.toml")
    page = open_map(run)
    expect(page.locator("#partial")).to_contain_text("top 10 of 120")
    wait_until(page, f"{DRAWN} === 10")
    assert page.evaluate("data.areas.cells.reduce((sum, cell) => sum + cell.buildings, 0)") == 120
    click_at(page, *query(run, "SELECT longitude, latitude FROM priority_list WHERE rank = 120").row(0))
    expect(page.locator("#detail h2")).to_contain_text("Area of")


def test_classes_differ_in_lightness_alone():
    """So they stay apart under any colour blindness. Lightness is CIE L* of the sRGB colour."""

    def lightness(colour):
        channels = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255
        linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
        return 116 * (linear @ [0.2126, 0.7152, 0.0722]) ** (1 / 3) - 16

    assert min(abs(a - b) for a, b in combinations(map(lightness, CLASS_COLOURS.values()), 2)) > 15


def test_a_building_links_to_its_report_which_prints_on_three_pages(demo, open_map):
    page = open_map(demo)
    page.fill("#search", "walls-200")
    page.locator(ROWS).first.click()
    expect(page.locator("#detail")).to_contain_text("its own file")
    page.get_by_text("Open its report").click()
    expect(page.locator("h1")).to_have_text("flat-rate-5-storey-walls-200")
    for figure in ("Plan of the lowest storey", "Capacity curves", "A frame and its hinges", "Storey drifts"):
        assert page.get_by_role("img", name=figure).first.bounding_box()["height"] > 100
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 3
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_click_on_a_district_gives_its_totals_and_the_street_scores_limit(demo, open_map):
    page = open_map(demo)
    page.wait_for_function(
        "() => view.map.loaded() && view.map.queryRenderedFeatures({layers: ['districts']}).length >= 4"
    )
    page.evaluate(
        "view.map.fire('click', {point: view.map.project([33.3815, 38.8215]), originalEvent: {}}) && 1"
    )
    expect(page.locator("#detail h2")).to_have_text("Synthetic Northeast")
    expect(page.locator("#detail")).to_contain_text("may not be used to judge one building")
    link = page.locator("#totals a", has_text="Synthetic Northeast").get_attribute("href")
    assert {row["district"] for row in read_csv(demo / link)} == {"Synthetic Northeast"}


def test_district_names_stand_in_their_districts_and_never_overlap(demo, open_map):
    page = open_map(demo)
    shown = "document.querySelectorAll('.place[style*=visible]').length"
    wait_until(page, f"{shown} === 4")
    canvas = page.locator("#map canvas").bounding_box()
    for label in page.locator(".place").all():
        box = label.bounding_box()
        centre = [box["x"] + box["width"] / 2 - canvas["x"], box["y"] + box["height"] / 2 - canvas["y"]]
        under = page.evaluate(
            "point => view.map.queryRenderedFeatures(point, {layers: ['districts']})[0].properties.district",
            centre,
        )
        assert under == label.inner_text()
    page.evaluate("view.map.setZoom(6) && 1")
    wait_until(page, f"{shown} === 1")
