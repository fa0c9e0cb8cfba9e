"""POST /screen. The expected rows are those that the pipeline published for the same records."""

import json
import shutil

import polars as pl
import pytest
import shapely

from quakesift.server.query.scorer import agree
from quakesift_rules.tracing import operations
from quakesift_schemas.records import BuildingRecord
from servers import serving
from support import PLAIN, SAMPLES, own_rule, query, screen

RECORD = PLAIN | {"building_id": "new"}


def records_of(run):
    return json.loads(query(run, "FROM buildings").select(*BuildingRecord.model_fields).write_json())


def assert_as_published(client, run):
    published = {row["building_id"]: row for row in query(run, "FROM priority_list").to_dicts()}
    terms = {
        row["building_id"]: row for row in query(run, "FROM p25_terms WHERE scenario <> 'best'").to_dicts()
    }
    results = client.post("/screen", json=records_of(run)).json()
    assert len(results) == len(published) > 100
    for result in results:
        expected = published[result["building_id"]] | {"screening_rank": None}
        assert {name for name in expected if not agree(result[name], expected[name])} == set()
        for name, term in result["explanation"]["methods"]["p25"]["terms"].items():
            assert agree(term["worst"], terms[result["building_id"]][name])


@pytest.fixture(scope="module")
def layered(tmp_path_factory):
    """A run with the authority's own rule set and each kind of layer, whose originals are then deleted."""
    out, folder = tmp_path_factory.mktemp("out"), tmp_path_factory.mktemp("inputs")
    shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
    town = pl.read_csv(folder / "synthetic_town.csv").drop("liquefaction")
    blanked = (
        pl.when(pl.int_range(pl.len()) % 2 == 0).then(name) for name in ("site_class", "vs30_m_s", "district")
    )
    town.with_columns(blanked).write_csv(folder / "town.csv")
    zone = {
        "type": "Feature",
        "properties": {"ZEMIN": "ZD"},
        "geometry": shapely.box(33, 38, 33.36, 39).__geo_interface__,
    }
    (folder / "zones.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))
    own_rule(folder, "hassan_sozen@1", ("infill_share = 0.1", "infill_share = 0.05"))
    (folder / "config.toml").write_text("""
        rules.hassan_sozen = "ours.toml"
        [layers]
        hazard = "synthetic_hazard.csv"
        districts = "synthetic_districts.geojson"
        [layers.ground]
        file = "zones.geojson"
        columns = { site_class = "ZEMIN" }
        constants = { liquefaction = "high" }
    """)
    run = screen(folder / "town.csv", out, config=folder / "config.toml")
    shutil.rmtree(folder)
    return run


def test_it_gives_the_pipelines_rows_ranks_and_terms(layered):
    assert query(layered, "FROM sites WHERE site_class_source = 'zones.geojson'").height > 10
    with serving(layered.parents[1]) as client:
        assert_as_published(client, layered)
        assert client.server.snapshots.current.scorer.is_traced


def test_a_trace_that_disagrees_with_polars_is_not_used(layered, monkeypatch):
    monkeypatch.setitem(operations.BINARY, "Multiply", operations.BINARY["Plus"].replace("+", "* 1.001 *"))
    with serving(layered.parents[1]) as client:
        assert_as_published(client, layered)
        assert not client.server.snapshots.current.scorer.is_traced


def test_a_new_building_gets_its_place_its_reasons_and_its_doubts(api, demo):
    [result] = api.post("/screen", json=[RECORD | {"sds_g": "2.4", "height_m": 9, "occupants": ""}]).json()
    # By hand: PI = 0.32, so SDS/PI = 7.5.
    assert (result["hassan_sozen_pi_pct"], result["priority_class"], result["occupants"]) == (
        0.32,
        "high",
        None,
    )
    ahead = query(demo, "FROM priority_list WHERE priority_class = 'high' AND demand_over_capacity > 7.5")
    assert result["rank"] == ahead.height + 1
    explanation = result["explanation"]
    assert explanation["methods"]["hassan_sozen"]["terms"]["ci_pct"]["worst"] == pytest.approx(0.2)
    assert "demand_over_capacity" in explanation["findings"]
    assert [warning["field"] for warning in explanation["warnings"]] == ["height_m"]
    assert any("No pushover" in note for note in explanation["notes"])


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"storeys": "many"}, "storeys", "number"),
        ({"storeys": True}, "storeys", "number"),
        ({"storeys": float("nan")}, "storeys", "finite"),
        ({"sds_g": 12}, "sds_g", "less than or equal to 5"),
        ({"building_id": None}, "building_id", "string"),
        ({"colum_area_m2": 1}, "colum_area_m2", "did you mean 'column_area_m2'"),
        ({"column_area_m2": 400}, "column_area_m2", "over 25% of one floor"),
        ({"site_class": "Q"}, "site_class", "Give one of ZA"),
        ({"longitude": 33.35}, "latitude", "both coordinates"),
        (
            {"longitude": 38.81, "latitude": 33.37, "district": "synthetic northeast"},
            "longitude",
            "Swap the two",
        ),
    ],
)
def test_a_bad_record_is_refused_by_its_place_and_field(api, change, field, words):
    body = json.dumps([RECORD, RECORD | change])
    answer = api.post("/screen", content=body, headers={"Content-Type": "application/json"})
    [error] = answer.json()["errors"]
    assert (answer.status_code, error["field"]) == (422, f"[1].{field}")
    assert words in error["message"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"[]", 422, "at least 1"),
        (json.dumps(RECORD).encode(), 422, "JSON list"),
        (b'[{"building_id": ', 422, "not valid JSON"),
        (b'[{"building_id": "a", "\\ud800": 1}]', 422, ""),
        ('[{"building_id": "Ş"}]'.encode("cp1254"), 400, "not UTF-8"),
        (b"[" * 100_000, 400, "parsing"),
        (json.dumps([{"building_id": "a"}] * 1001).encode(), 422, "at most 1000"),
        (b" " * 4_000_001, 413, "4 MB"),
        (iter([b" " * 1_000_000] * 5), 413, "4 MB"),
    ],
    ids=["empty", "no list", "cut off", "surrogate", "code page", "deep", "long", "large", "large in chunks"],
)
def test_a_bad_body_is_refused(api, body, status, words):
    answer = api.post("/screen", content=body, headers={"Content-Type": "application/json"})
    assert answer.status_code == status
    assert words in answer.json()["description"]
