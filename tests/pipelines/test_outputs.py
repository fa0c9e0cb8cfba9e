"""What a run publishes, read back by other programs."""

import hashlib
import json

import geopandas
import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import quakesift
from quakesift_rules.catalogue import DEFAULTS, METHODS, built_in
from support import PLAIN, SAMPLES, demo_config, query, read_csv, screen, strict_config, write_survey

FIXED_COLUMNS = [
    "rank",
    "building_id",
    "priority_class",
    "reason",
    "longitude",
    "latitude",
    "district",
    "sds_g",
    "sd1_g",
    "hassan_sozen_pi_pct",
    "flat_rate_si_pct",
    "flat_rate_cp_pct",
    "p25_score",
    "pushover_level",
]
HOSTILE = ["=1+1", "@SUM(A1)", "-2+3", "<b>x</b></script>", "it's \"so\"'); DROP TABLE buildings;--", "-12"]


def test_every_format_holds_the_same_list(demo):
    listed = query(demo, "FROM priority_list")
    assert listed.columns[: len(FIXED_COLUMNS)] == FIXED_COLUMNS
    assert listed["rank"].to_list() == list(range(1, 133))
    assert_frame_equal(pl.read_csv(demo / "priority_list.csv", schema=listed.schema), listed)
    header, *rows = openpyxl.load_workbook(demo / "priority_list.xlsx")["Priority list"].values
    assert list(header) == listed.columns
    assert_frame_equal(pl.DataFrame(rows, schema=listed.schema, orient="row"), listed)
    for features in (
        geopandas.read_file(demo / "buildings.gpkg"),
        geopandas.read_parquet(demo / "buildings.parquet"),
    ):
        assert features.crs.equals("EPSG:4326", ignore_axis_order=True)
        assert list(features["reason"]) == listed["reason"].to_list()
        points = [(None, None) if point is None else (point.x, point.y) for point in features.geometry]
        assert points == listed.select("longitude", "latitude").rows()


def test_the_samples_show_every_class_and_a_score_from_every_method(demo):
    assert query(demo, "SELECT DISTINCT priority_class FROM priority_list").height == 4
    for method in METHODS:
        sql = f"SELECT count(score) FROM {method}_results WHERE building_id BETWEEN 'SYN-0001' AND 'SYN-0096'"
        assert query(demo, sql).item() == 96


def test_every_table_and_column_has_a_comment(demo):
    for catalogue in ("duckdb_tables()", "duckdb_columns()"):
        comments = query(demo, f"SELECT comment FROM {catalogue} WHERE NOT internal")["comment"]
        assert len(comments) > 10
        assert all(comments)
    assert query(demo, "SELECT format_version FROM meta").item() == 2


def test_older_duckdb_clients_can_open_the_file(demo):
    sql = "SELECT tags['storage_version'] FROM duckdb_databases() WHERE NOT internal"
    assert query(demo, sql).item() == "v1.2.0+"


def test_the_manifest_holds_the_hashes(demo):
    manifest = json.loads((demo / "manifest.json").read_text(encoding="utf-8"))
    assert [entry["role"] for entry in manifest["inputs"]] == [
        "survey",
        "survey",
        "members",
        "hazard",
        "districts",
        "config",
        "building",
    ]
    for entry in (entry for entry in manifest["inputs"] if entry["role"] != "config"):
        assert entry["sha256"] == hashlib.sha256(next(SAMPLES.rglob(entry["file"])).read_bytes()).hexdigest()
    assert {entry["role"] for entry in manifest["rule_sets"]} == set(DEFAULTS)
    for entry in manifest["rule_sets"]:
        assert entry["sha256"] == hashlib.sha256(built_in()[entry["rule_set"]].content).hexdigest()
    assert (
        manifest["priority_list_sha256"]
        == hashlib.sha256((demo / "priority_list.csv").read_bytes()).hexdigest()
    )


@pytest.mark.slow
def test_neither_row_order_nor_batch_size_changes_a_byte_of_the_list(demo, tmp_path, monkeypatch):
    for module in ("storage.warehouse", "stages.ranking"):
        monkeypatch.setattr(f"quakesift_pipelines.{module}.BATCH_ROWS", 50)
    monkeypatch.setattr("quakesift_pipelines.readers.formats.delimited.BLOCK_BYTES", 16_000)
    demo_config(tmp_path)
    for name in (
        "synthetic_town.csv",
        "paper_buildings.csv",
        "synthetic_members.csv",
        "synthetic_hazard.csv",
    ):
        header, *rows = (SAMPLES / name).read_text().splitlines()
        (tmp_path / name).write_text("\n".join([header, *reversed(rows)]))
    surveys = [tmp_path / "paper_buildings.csv", tmp_path / "synthetic_town.csv"]
    again = quakesift.screen(surveys, tmp_path / "out", config=tmp_path / "demo.toml")
    assert (again / "priority_list.csv").read_bytes() == (demo / "priority_list.csv").read_bytes()


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    rows = [PLAIN | {"building_id": text, "district": text} for text in HOSTILE]
    return screen(
        write_survey(folder / "survey.csv", *rows, {"storeys": "=2*2"}),
        folder / "out",
        config=strict_config(folder),
    )


def test_text_is_stored_as_typed(hostile):
    assert set(query(hostile, "SELECT district FROM priority_list")["district"]) == set(HOSTILE)
    assert all(quakesift.explain(text, hostile.parents[1]).startswith(f"{text}: rank") for text in HOSTILE)


def test_text_is_never_a_formula(hostile):
    book = openpyxl.load_workbook(hostile / "priority_list.xlsx")
    assert {cell.value for cell in book["Priority list"]["B"][1:]} == set(HOSTILE)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    ids = {row["building_id"] for row in read_csv(hostile / "priority_list.csv")}
    assert ids == {"'=1+1", "'@SUM(A1)", "'-2+3", *HOSTILE[3:]}
    assert read_csv(hostile / "rejected.csv")[0]["value"] == "'=2*2"


def test_a_cut_workbook_says_so_and_totals_every_building(tmp_path):
    (tmp_path / "config.toml").write_text("outputs.top_rows = 10")
    run = screen(SAMPLES / "synthetic_town.csv", tmp_path / "out", config=tmp_path / "config.toml")
    book = openpyxl.load_workbook(run / "priority_list.xlsx")
    assert (book.sheetnames[0], book.worksheets[0].max_row) == ("Top 10 of 120", 11)
    assert sum(cell.value for cell in book["District totals"]["B"][1:]) == 120
    assert len(read_csv(run / "priority_list.csv")) == 120
