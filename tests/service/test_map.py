"""The front end in Chromium, as the dashboard and as map.html. The DuckDB file gives the expected rows."""

import gzip
import re
from itertools import combinations, pairwise

import mapbox_vector_tile
import numpy as np
import pytest
import shapely
from playwright.sync_api import expect
from pmtiles.tile import Compression, TileType
from pmtiles.writer import write as pmtiles_writer

from pages import MAP, ROWS, assert_usable, drawn, drawn_buildings, listed_ids, move_to
from quakesift_pipelines.exports import palette
from servers import eventually, serving
from support import PLAIN, SAMPLES, query, read_csv, screen, write_survey

PLACE = {"longitude": 33.4, "latitude": 38.8}
# Dagster warns of this when it runs inside another event loop, here Playwright's.
pytestmark = pytest.mark.filterwarnings("ignore:coroutine .*shutdown_asyncgens")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module", params=["file", "server"])
def source(request, town):
    with serving(town.parents[1]) as client:
        yield town if request.param == "file" else client


def listed(run, where="true", order="rank"):
    return query(run, f"SELECT building_id FROM priority_list WHERE {where} ORDER BY {order}")[:, 0].to_list()


def test_the_overview_comes_first_and_adds_up(visit, source, town):
    page = visit(source)
    high, people, share, surveyed = query(
        town,
        """SELECT count(*) FILTER (priority_class = 'high'),
                  sum(occupants_used) FILTER (priority_class = 'high'),
                  sum(annual_deaths) FILTER (rank <= ceil(875 / 10)) / sum(annual_deaths),
                  avg((risk_basis <> 'inventory')::INT) FROM priority_list""",
    ).row(0)
    expect(page.locator(".tile b").nth(0)).to_have_text(f"{float(f'{people:.2g}'):,.0f}")
    expect(page.locator(".tile b").nth(1)).to_have_text(str(high))
    removed = query(town, "SELECT sum(annual_deaths_removed) FROM risk_removed").item()
    for text in (
        f"hold {share:.0%} of",
        f"{surveyed:.0%} of the buildings",
        f"removed {removed:.2g} expected",
    ):
        expect(page.locator("#overview")).to_contain_text(text)
    assert_usable(page)


def test_the_list_sorts_and_filters_and_the_map_follows(visit, source, town):
    page = visit(source, "#tab=list")
    eventually(lambda: listed_ids(page) == listed(town)[:50])
    page.locator("thead").get_by_role("button", name="People").click()
    eventually(lambda: listed_ids(page) == listed(town, order="-occupants_used, rank")[:50])
    page.locator("thead").get_by_role("button", name="Rank").click()
    page.get_by_role("searchbox").fill("CINAR sokagi")
    chosen = listed(town, "address LIKE 'Çınar Sokağı%'")
    eventually(lambda: listed_ids(page) == chosen[:50] and drawn_buildings(page) == set(chosen))
    page.get_by_role("button", name="Clear").click()
    page.get_by_role("button", name="More filters").click()
    page.locator("[name=use]").select_option("school")
    page.get_by_label("Storeys, at least").fill("3")
    chosen = listed(town, "use = 'school' AND storeys >= 3")
    page.wait_for_url(re.compile("min_storeys"))
    page.reload()
    eventually(lambda: listed_ids(page) == chosen and drawn_buildings(page) == set(chosen))


def test_the_map_is_a_town_from_near_and_shaded_areas_from_afar(visit, source, town):
    page = visit(source)
    outlined = set(query(town, "SELECT building_id FROM footprints").to_series())
    eventually(lambda: set(drawn(page, "footprints")) == outlined and drawn(page, "roads 1", "name"))
    eventually(lambda: set(drawn(page, "buildings")) == set(listed(town, "longitude NOTNULL")) - outlined)
    layers = page.evaluate(f"{MAP}.getStyle().layers.map(layer => [layer.id, layer.type])")
    assert max(n for n, (_, kind) in enumerate(layers) if kind == "symbol") < layers.index(
        ["footprints", "fill"]
    )

    years = dict(query(town, "SELECT building_id, year FROM programme").rows())
    page.get_by_label("Colour by").select_option("programme_year")
    expect(page.locator("#keys li")).to_have_text(["Year 1", "Year 2", "Year 3", "Not in the programme"])
    shown = dict(eventually(lambda: drawn(page, "footprints", "building_id", "programme_year")))
    assert {name: year for name, year in shown.items() if year} == {
        name: years[name] for name in years.keys() & outlined
    }

    page.get_by_label("Colour by").select_option("annual_deaths")
    move_to(page, zoom=12)
    totals = dict(query(town, "SELECT district, annual_deaths FROM district_totals").rows())
    eventually(lambda: set(drawn(page, "areas", "name")) == totals.keys())
    shades = dict(eventually(lambda: drawn(page, "areas", "name", "shade")))
    assert shades == pytest.approx({name: deaths / max(totals.values()) for name, deaths in totals.items()})


def test_a_buildings_panel_answers_in_order_and_prints_on_one_page(visit, source, town):
    page = visit(source, "#tab=list")
    most = "(SELECT mode(building_id) FROM retrofit_options)"
    building = query(town, f"FROM priority_list WHERE building_id = {most}").row(0, named=True)
    move_to(page, center=[building["longitude"], building["latitude"]], zoom=17)
    eventually(lambda: building["building_id"] in drawn(page, "footprints"))
    page.locator("#map canvas").click()
    expect(page.locator("#detail h2")).to_have_text(building["address"])
    expect(page.locator("#detail .reason")).to_have_text(building["reason"])
    expect(page.locator(f"{ROWS}[aria-current]")).to_be_in_viewport()
    questions = ["How dangerous", "Why", "How sure", "should be done", "measured next", "history"]
    expect(page.locator(".answers h3")).to_contain_text(questions)
    assert_usable(page)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
    with page.expect_popup() as report:
        page.get_by_text("Engineer's report").click()
    expect(report.value.locator("h1")).to_have_text(building["building_id"])


def test_the_list_works_without_webgl(visit, demo):
    page = visit(demo, "#tab=list", script="HTMLCanvasElement.prototype.getContext = () => null")
    expect(page.locator("#map")).to_contain_text("needs WebGL")
    page.get_by_role("button", name="Next").click()
    expect(page.locator("#list .pager")).to_contain_text("51–100 of 132")
    page.get_by_role("tab", name="Districts").click()
    expect(page.locator("#districts")).to_contain_text("may not be used to judge one building")
    link = page.locator("#districts tr", has_text="Northeast").locator("a").get_attribute("href")
    assert {row["district"] for row in read_csv(demo / link)} == {"Synthetic Northeast"}


def test_survey_text_stays_text(visit, tmp_path):
    text = "</script><!--<img src=x onerror=alert(1)><i>'\" \\1"
    fields = dict.fromkeys(("building_id", "district", "address", "neighbourhood"), text)
    page = visit(
        screen(write_survey(tmp_path / "survey.csv", PLAIN | PLACE | fields | {text: 1}), tmp_path),
        "#tab=list",
    )
    page.click(ROWS)
    for place in ("#detail h2", f"{ROWS} button"):
        expect(page.locator(place)).to_have_text(text)
    expect(page.locator("img, i")).to_have_count(0)


def test_a_cut_file_says_so_and_totals_every_building(visit, tmp_path):
    (tmp_path / "config.toml").write_text("outputs.top_rows = 10")
    page = visit(screen(SAMPLES / "synthetic_town.csv", tmp_path, config=tmp_path / "config.toml"))
    expect(page.locator("#partial")).to_contain_text("top 10 of 120")
    eventually(lambda: len(drawn_buildings(page)) == 10 and drawn(page, "areas", "level"))
    cells = page.evaluate(f"{MAP}.getSource('areas').serialize().data.features")
    assert sum(cell["properties"]["buildings"] for cell in cells) == 120


def test_a_pmtiles_file_is_the_base_map_of_both(visit, tmp_path):
    sea = {
        "name": "water",
        "features": [{"geometry": shapely.box(0, 0, 4096, 4096), "properties": {"name": "sea"}}],
    }
    with pmtiles_writer(tmp_path / "base.pmtiles") as writer:
        writer.write_tile(0, gzip.compress(mapbox_vector_tile.encode([sea])))
        header = {"tile_type": TileType.MVT, "tile_compression": Compression.GZIP}
        writer.finalize(
            header, {"vector_layers": [{"id": "water"}], "attribution": "<a href=x>© Someone</a>"}
        )
    (config := tmp_path / "config.toml").write_text("map.pmtiles = 'base.pmtiles'")
    survey = write_survey(tmp_path / "survey.csv", PLAIN | PLACE)
    run = screen(survey, tmp_path / "out", config=config)
    with serving(tmp_path / "out", config) as client:
        for page in (visit(run), visit(client)):
            eventually(lambda page=page: "sea" in drawn(page, "fill water", "name"))
            expect(page.locator(".maplibregl-ctrl-attrib")).to_contain_text("© Someone")
            page.close()
    (tmp_path / "base.pmtiles").write_bytes(b"PMTiles\x03 cut short")
    manifest = (screen(survey, tmp_path / "out", config=config) / "manifest.json").read_text()
    assert "the base map cannot be read" in manifest


def test_colours_differ_in_lightness_alone():
    """So they stay apart under any colour blindness. Lightness is CIE L* of the sRGB colour."""

    def lightness(colour):
        channels = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255
        linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
        return 116 * (linear @ [0.2126, 0.7152, 0.0722]) ** (1 / 3) - 16

    assert min(abs(a - b) for a, b in combinations(map(lightness, palette.CLASS_COLOURS.values()), 2)) > 15
    for darkening in (palette.RAMP, palette.PURPLES, (palette.UNPLANNED, *palette.YEARS[::-1])):
        assert min(a - b for a, b in pairwise(map(lightness, darkening))) > 10


def test_a_report_prints_on_three_pages_and_fits_a_phone(demo, visit):
    page = visit(demo, "#building=flat-rate-5-storey-walls-200")
    page.goto((demo / page.get_by_text("Engineer's report").get_attribute("href")).as_uri())
    for figure in ("Plan of the lowest storey", "Capacity curves", "A frame and its hinges", "Storey drifts"):
        assert page.get_by_role("img", name=figure).first.bounding_box()["height"] > 100
    assert 1 <= len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) <= 3
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
