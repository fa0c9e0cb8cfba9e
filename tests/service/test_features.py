"""The collections, as GDAL and OWSLib read them. The expected rows come from the DuckDB file."""

import io
import math
import subprocess
import sys

import mapbox_vector_tile
import numpy as np
import openpyxl
import polars as pl
import pyogrio
import pytest
import shapely
from owslib.ogcapi.features import Features
from polars.testing import assert_frame_equal
from pyarrow import feather

from quakesift.server.query import listing, tiles
from quakesift_rules.priority.findings import CLASSES
from servers import pages_of
from support import query

ITEMS = "/collections/buildings/items"
TABLES = {"buildings": "priority_list", "districts": "district_totals"}
BOX = (33.356, 38.797, 33.364, 38.803)
IN_BOX = "longitude BETWEEN 33.356 AND 33.364 AND latitude BETWEEN 38.797 AND 38.803"
# In its own process: GDAL keeps the interpreter's lock while it waits, and the server needs it to answer.
GDAL = """
import sys, pyarrow.feather, pyogrio
source, folder, box = *sys.argv[1:3], tuple(map(float, sys.argv[3:]))
for name, layer, options in [
    ("buildings", "buildings", {}),
    ("districts", "districts", {}),
    ("some", "buildings", {"bbox": box, "where": "priority_class = 'high' AND storeys > 3"}),
]:
    table = pyogrio.read_arrow(source, layer=layer, PAGE_SIZE=4, **options)[1]
    pyarrow.feather.write_feather(table.rename_columns([*table.column_names[:-1], "wkb"]), f"{folder}/{name}")
"""


def ids(api, **parameters):
    return [
        feature["id"] for feature in api.get(ITEMS, params={"limit": 999, **parameters}).json()["features"]
    ]


def test_gdal_gets_the_files_rows_across_pages(api, demo, tmp_path):
    subprocess.run(
        [sys.executable, "-c", GDAL, f"OAPIF:{api.base_url}", tmp_path, *map(str, BOX)], check=True
    )
    some = f"priority_list WHERE priority_class = 'high' AND storeys > 3 AND {IN_BOX}"
    read = {
        name: pl.DataFrame(feather.read_table(tmp_path / name).to_pylist(), infer_schema_length=None)
        for name in (*TABLES, "some")
    }
    for name, source in (TABLES | {"some": some}).items():
        expected = query(demo, f"FROM {source}")
        assert expected.height > 4
        assert read[name].select(expected.columns).to_dicts() == expected.to_dicts()
    placed = read["buildings"].drop_nulls("wkb")
    assert shapely.get_coordinates(shapely.from_wkb(placed["wkb"].to_list())).tolist() == [
        list(row) for row in query(demo, "SELECT longitude, latitude FROM priority_list").drop_nulls().rows()
    ]
    assert read["districts"]["wkb"].count() == 4


@pytest.mark.parametrize("name", TABLES)
def test_owslib_gets_the_files_rows_across_pages(api, demo, name):
    service, rows = Features(str(api.base_url)), []
    assert service.feature_collections() == list(TABLES)
    assert service.api()["openapi"] == "3.0.3"
    while page := service.collection_items(name, limit=5, offset=len(rows))["features"]:
        rows += [feature["properties"] for feature in page]
    assert rows == query(demo, f"FROM {TABLES[name]}").to_dicts()
    assert (
        service.collection_item(name, first := next(iter(service.collection_items(name)["features"]))["id"])[
            "id"
        ]
        == first
    )


@pytest.mark.parametrize(
    ("parameters", "where"),
    [
        ({"bbox": "33.356,38.797,33.364,38.803"}, f"longitude ISNULL OR {IN_BOX}"),
        ({"bbox": "33.356,38.797,0,33.364,38.803,9"}, f"longitude ISNULL OR {IN_BOX}"),
        ({"bbox": "33.364,-90,33.356,90"}, "longitude ISNULL OR longitude >= 33.364 OR longitude <= 33.356"),
        ({"has_position": False}, "longitude ISNULL"),
        ({"priority_class": "low,unknown"}, "priority_class IN ('low', 'unknown')"),
        (
            {"district": "Synthetic Northeast", "max_rank": 40},
            "district = 'Synthetic Northeast' AND rank <= 40",
        ),
        ({"q": " sýn-011"}, "building_id LIKE 'SYN-011%'"),
        ({"q": "SYNTHETİC south"}, "district LIKE 'Synthetic South%'"),
        ({"min_storeys": 4, "max_storeys": 6}, "storeys BETWEEN 4 AND 6"),
        ({"min_year_built": 1980, "max_year_built": 1999}, "year_built BETWEEN 1980 AND 1999"),
        ({"class_could_change": True}, "class_could_change"),
        (
            {"pushover_level": "beyond_CP", "datetime": "2020-01-01T00:00:00Z/.."},
            "pushover_level = 'beyond_CP'",
        ),
    ],
)
def test_filters_select_what_sql_does(api, demo, parameters, where, monkeypatch):
    monkeypatch.setattr(listing, "STRETCH", 7)
    expected = query(demo, f"FROM priority_list WHERE {where} ORDER BY rank")
    assert 0 < expected.height < 132
    pages = list(pages_of(api, ITEMS, **parameters, limit=9))
    assert [feature["id"] for page in pages for feature in page["features"]] == expected[
        "building_id"
    ].to_list()
    assert {page["numberMatched"] for page in pages} == {expected.height}
    parameters.pop("datetime", None)
    counts = api.get("/summary", params=parameters).json()["classes"]
    assert counts == {name: (expected["priority_class"] == name).sum() for name in CLASSES}
    exported = pl.read_csv(
        api.get("/export/buildings.csv", params=parameters).content, schema=expected.schema
    )
    assert_frame_equal(exported, expected)


def test_districts_by_box_and_name(api):
    def names(**parameters):
        return [
            each["id"]
            for each in api.get("/collections/districts/items", params=parameters).json()["features"]
        ]

    assert names(district="Synthetic Northeast") == ["Synthetic Northeast"]
    # The papers' districts have no boundary, so OGC has every box match them.
    assert names(bbox="33.362,38.802,33.365,38.804") == [
        "Synthetic Northeast",
        "Matamoros et al. 2004",
        "Mafi 2013",
    ]


@pytest.mark.parametrize(
    ("path", "status", "field"),
    [
        *(
            (f"{ITEMS}?bbox={box}", 400, "bbox")
            for box in ["1,2,3", "a,b,c,d", "0,5,1,4", "nan,0,1,1", "0,0,1,91"]
        ),
        (f"{ITEMS}?limit=0", 400, "limit"),
        (f"{ITEMS}?offset=1e30", 400, "offset"),
        (f"{ITEMS}?min_storeys=nan", 400, "min_storeys"),
        (f"{ITEMS}?priority_class=urgent", 400, "priority_class"),
        (f"{ITEMS}?datetime=soon", 400, "datetime"),
        (f"{ITEMS}?clas=high", 400, "clas"),
        (f"{ITEMS}?run=..", 404, "run"),
        (f"{ITEMS}/nobody", 404, "building_id"),
        ("/collections/roads", 404, "name"),
        ("/tiles/23/0/0.mvt", 400, "z"),
        ("/tiles/2/0/4.mvt", 400, "y"),
        ("/export/buildings.gpkg?q=nobody", 400, "form"),
        ("/runs/latest/files/..%2F..%2F.lock", 404, "name"),
        ("/runs/latest/files/inputs/districts/synthetic_districts.geojson", 404, "name"),
        ("/buildings/SYN-0001/report", 404, "building_id"),
        ("/rule-sets/p25@9", 404, "name"),
        ("/uploads/..%5C", 404, "upload_id"),
    ],
)
def test_a_refusal_names_the_field(api, path, status, field):
    answer = api.get(path)
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (status, field)


def tile_of(longitude, latitude, zoom):
    """OpenStreetMap's slippy-map formula, with the fraction."""
    phi = math.radians(latitude)
    return (longitude + 180) / 360 * 2**zoom, (
        1 - math.log(math.tan(phi) + 1 / math.cos(phi)) / math.pi
    ) / 2 * 2**zoom


def decoded(content):
    layers = mapbox_vector_tile.decode(content, default_options={"y_coord_down": True})
    return {name: layer["features"] for name, layer in layers.items()}


def test_tiles_put_each_selected_building_in_its_place(api, demo, tmp_path):
    expected, found = (
        query(demo, "FROM priority_list WHERE storeys >= 4 AND longitude IS NOT NULL").to_dicts(),
        {},
    )
    template = api.get("/tiles.json?min_storeys=4").json()["tiles"][0]
    for x, y in {tuple(map(int, tile_of(row["longitude"], row["latitude"], 14))) for row in expected}:
        content = api.get(template.format(z=14, x=x, y=y)).content
        features = decoded(content)["buildings"]
        for feature in features:
            across, down = feature["geometry"]["coordinates"]
            found[feature["properties"]["rank"]] = feature["properties"], (x + across / 4096, y + down / 4096)
    for row in expected:
        properties, place = found.pop(row["rank"])
        listed = {name: properties[name] for name in ("rank", "building_id", "priority_class")}
        assert listed == {name: row[name] for name in listed}
        assert set(properties) - set(listed) == {
            "deaths_step",
            "risk_step",
            "programme_year",
            "has_footprint",
        }
        assert place == pytest.approx(tile_of(row["longitude"], row["latitude"], 14), abs=1 / 4096)
    assert found == {}
    (tmp_path / "tile.pbf").write_bytes(content)
    assert pyogrio.read_arrow(tmp_path / "tile.pbf")[1]["rank"].to_pylist() == [
        f["properties"]["rank"] for f in features
    ]
    assert api.get("/tiles/14/0/0.mvt").content == b""


def test_from_afar_cells_count_every_building_once():
    random, count = np.random.default_rng(3), 30_000
    x, y, classes = random.normal(29, 0.3, count), random.normal(41, 0.1, count), random.integers(0, 4, count)
    ids = pl.Series([f"Ş{n}" * (1 + n % 40) for n in range(count)])
    marks = tiles.Marks(ids, classes.astype(np.uint8), {"programme_year": np.zeros(count, np.uint8)}, {})
    index = tiles.TileIndex(tiles.Places(x, y), np.ones(count, bool), marks)

    def places(zoom):
        return pl.DataFrame(
            [tile_of(*place, zoom) for place in zip(x, y, strict=True)], ["x", "y"], orient="row"
        )

    def fullest(zoom):
        return places(zoom).cast(pl.Int64).group_by("x", "y").len().sort("len").row(-1)

    near = index.points_from_zoom
    assert fullest(near)[2] <= tiles.MAX_POINTS < fullest(near - 1)[2]
    points = decoded(index.tile(near, *fullest(near)[:2]))["buildings"]
    assert [ids[f["properties"]["rank"] - 1] for f in points] == [
        f["properties"]["building_id"] for f in points
    ]
    assert len(points) == fullest(near)[2]

    [[left, top]] = places(6).cast(pl.Int64).unique().rows()[:1]
    cells = places(12).cast(pl.Int64).with_columns(name=pl.Series(np.array(CLASSES)[classes]))
    own = cells.filter(pl.col("x") // 64 == left, pl.col("y") // 64 == top)
    expected, found = {(x % 64, y % 64, name): n for x, y, name, n in own.group_by(pl.all()).len().rows()}, {}
    for cell in decoded(index.tile(6, left, top))["cells"]:
        west, north, east, south = shapely.geometry.shape(cell["geometry"]).bounds
        assert (east - west, south - north) == (64, 64)
        found |= {(west // 64, north // 64, name): n for name in CLASSES if (n := cell["properties"][name])}
    assert found == expected


def test_exports_and_downloads(api, demo, tmp_path):
    low = ids(api, priority_class="low")
    book = openpyxl.load_workbook(io.BytesIO(api.get("/export/buildings.xlsx?priority_class=low").content))
    assert [cell.value for cell in book["Selection"]["B"]][1:] == low
    assert ("Filters", "priority_class = low") in book["About"].values
    (tmp_path / "low.gpkg").write_bytes(api.get("/export/buildings.gpkg?priority_class=low").content)
    assert pyogrio.read_arrow(tmp_path / "low.gpkg")[1]["building_id"].to_pylist() == low
    files = api.get("/runs/latest").json()["files"]
    assert {"screening.duckdb", "priority_list.csv", "class_changes.csv"} < set(files)
    for name in files:
        assert api.get(f"/runs/{demo.name}/files/{name}").content == (demo / name).read_bytes()


def test_one_building_its_rule_sets_and_the_metrics(api, demo):
    [(name, report)] = query(
        demo, "SELECT building_id, report FROM pushover_results WHERE status = 'analysed' LIMIT 1"
    ).rows()
    assert api.get(f"/buildings/{name}/report").content == (demo / report).read_bytes()
    assert api.get(f"/buildings/{name}/explanation").text.startswith(f"{name}: rank")
    curve = api.get(f"/buildings/{name}/details").json()["pushover"]["curves"][0]
    stored = query(
        demo, f"FROM pushover_curves WHERE building_id = '{name}' AND direction = '+x' ORDER BY step"
    )
    assert curve["base_shear_kn"] == stored["base_shear_kn"].to_list()
    used = {each["rule_set"]: each["sha256"] for each in api.get("/rule-sets").json() if each["in_use"]}
    assert used == dict(query(demo, "SELECT rule_set, sha256 FROM rule_sets").rows())
    assert (
        api.get("/rule-sets/p25@1").text
        == query(demo, "SELECT toml FROM rule_sets WHERE role = 'p25'").item()
    )
    metrics = api.get("/metrics").text
    assert 'quakesift_survey_rows{outcome="ranked"} 132.0' in metrics
    assert 'route="/buildings/{building_id:path}/report",status="200"' in metrics
    assert name not in metrics


def test_the_definition_declares_what_ogc_requires(api):
    items = api.get("/api").json()["paths"][ITEMS]["get"]
    parameters = {each["name"]: each for each in items["parameters"]}
    assert (parameters["bbox"]["schema"]["type"], parameters["bbox"]["explode"]) == ("array", False)
    assert parameters["limit"]["schema"]["maximum"] == 10_000
    assert list(items["responses"]["200"]["content"]) == [api.get(ITEMS).headers["content-type"]]


def test_head_gives_the_headers_of_get(api):
    for path in ("/", ITEMS, "/runs/latest/files/priority_list.csv", "/nowhere"):
        head, whole = api.head(path), api.get(path)
        assert (head.status_code, head.content) == (whole.status_code, b"")
        assert int(head.headers["content-length"]) == len(whole.content)
