"""Addresses, statuses and corrections reach every output, and the next run."""

import json
import shutil

import openpyxl
import pyogrio
import pytest

import quakesift
from quakesift_pipelines.operations.execution import run_screening
from servers import serving
from support import PLAIN, query, read_csv, run_cli, screen, write_survey

WEAK = PLAIN | {"column_area_m2": 1.5, "wall_area_x_m2": 0, "year_built": 1978, "occupants": 30}
PLACE = {"province": "Sakarya", "neighbourhood": "Çınaraltı", "block": "0412", "address_code": "10293847"}
TOWN = [
    WEAK | PLACE | {"address": f"Işık Sokağı {n}", "parcel": n, "longitude": 30 + n / 50, "latitude": 40.7}
    for n in range(5)
]
CONFIG = "edition = 2\n[inputs]\nsurveys = ['town.csv', 'cores.csv']\n[pushover]\nenabled = false\n"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("register")
    others = [
        {"building_id": "Y", "material": "masonry"},
        WEAK | {"building_id": "Z", "status": "demolished"},
    ]
    write_survey(folder / "town.csv", *(row | {"survey_date": "2021-03-04"} for row in TOWN), *others)
    (folder / "cores.csv").write_text("building_id,survey_date,concrete_mpa\nB4,2022-05-06 14:30,9\n")
    (folder / "config.toml").write_text(CONFIG)
    screen([], folder / "out", config=folder / "config.toml")
    return folder


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first, tmp_path / "copy", symlinks=True)


def manifest(folder):
    return json.loads((folder / "out/latest/manifest.json").read_text())


def test_the_address_reaches_every_output_and_no_row_is_lost(first):
    run = first / "out/latest"
    assert manifest(first)["rows"] == {"read": 8, "ranked": 5, "rejected": 0, "superseded": 1, "set_aside": 2}
    for name in ("priority_list.csv", "survey_next.csv"):
        row = next(row for row in read_csv(run / name) if row["building_id"] == "B2")
        assert row.items() >= (PLACE | {"address": "Işık Sokağı 2", "parcel": "2"}).items()
    assert "Işık Sokağı 2" in pyogrio.read_dataframe(run / "buildings.gpkg")["address"].to_list()
    assert "Işık Sokağı 2" in (run / "map.html").read_text()
    book = openpyxl.load_workbook(run / "priority_list.xlsx")
    assert any("Işık Sokağı 2" in row for row in book.worksheets[0].values)
    aside = [("Y", "masonry"), ("Z", "demolished")]
    assert [row[:2] for row in book["Set aside"].values][1:] == aside
    assert [(row["building_id"], row["set_aside_as"]) for row in read_csv(run / "set_aside.csv")] == aside
    assert "It is of masonry" in quakesift.explain("Y", first / "out")


def test_a_building_that_was_never_ranked_removes_the_risk_of_its_survey(first):
    """Z is surveyed just as B0 is."""
    deaths = query(first / "out/latest", "SELECT annual_deaths FROM risk WHERE building_id = 'B0'").item()
    removed = {"buildings": 1, "annual_deaths": pytest.approx(deaths), "buildings_without_risk": 0}
    assert manifest(first)["risk_removed"] == removed


def test_statuses_last_and_their_buildings_are_not_lost(folder):
    out, deaths = folder / "out", "SELECT building_id, annual_deaths FROM priority_list"
    before = dict(query(out / "latest", deaths).rows())
    for name, status in [("B0", "demolished"), ("B1", "vacated"), ("B2", "retrofitted")]:
        done = run_cli("status", name, status, "--who", "Fen İşleri", "--why", "Decision 7", "--out", out)
        assert done.stdout == f"Recorded for {name}: status {status}. The next run will apply it.\n"
    request = {"config": str(folder / "config.toml"), "out": str(out), "unattended": True}
    run_screening(request)
    report = quakesift.diff(out)
    [change] = report["changes"]
    assert (change["building_id"], change["causes"], change["set_aside_as"]) == ("B0", "event", "demolished")
    assert "Fen İşleri, on " in change["details"]
    assert len(report["events"]) == run_cli("diff", "--out", out).stdout.count("Decision 7") - 1 == 3
    assert not any("left the list" in warning for warning in manifest(folder)["warnings"])
    assert "that this removed" in run_cli("screen", "--config", request["config"], "--out", out).stdout
    assert dict(query(out / "latest", deaths).rows()) == {n: before[n] for n in ("B2", "B3", "B4")} | {
        "B1": 0
    }
    assert manifest(folder)["risk_removed"]["annual_deaths"] == pytest.approx(2 * before["B0"] + before["B1"])
    assert "Retrofitted, and not surveyed since" in quakesift.explain("B2", out)


def test_a_correction_is_the_cause_of_its_change(folder):
    walls = [f"wall_area_{axis}_m2=14" for axis in "xy"]
    given = ["B3", *walls, "column_area_m2=9", "year_built=2020", "parcel=", "--why", "Wrong building"]
    assert run_cli("correct", *given, "--out", folder / "out").returncode == 0
    screen([], folder / "out", config=folder / "config.toml")
    [change] = quakesift.diff(folder / "out")["changes"]
    assert (change["change"], change["causes"]) == ("lowered", "event")
    assert "parcel cleared" in quakesift.explain("B3", folder / "out")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (["B9", "storeys=3"], "no building 'B9'"),
        (["B0", "storey=3"], "did you mean 'storeys'"),
        (["B0", "storeys=many"], "storeys: "),
        (["B0", "storeys"], "FIELD=VALUE"),
        (["B0", "building_id=B7"], "cannot be corrected here"),
        (["B0", "column_area_m2=700"], "column_area_m2: "),
        (["B0", "latitude="], "both coordinates"),
        (["B0", "storeys=3", "--why", " "], "why: "),
    ],
)
def test_a_bad_event_is_refused_and_not_kept(first, given, words):
    done = run_cli("correct", "--why", "x", "--out", first / "out", *given)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert not (first / "out/events").exists()


def test_the_api_finds_buildings_shows_sources_and_takes_events(folder):
    with serving(folder / "out", folder / "config.toml", runs_uploads=False) as api:

        def count(**filters):
            return api.get("/summary", params=filters).json()["buildings"]

        assert [count(q="isik sokagi 3"), count(q="0412/1"), count(address="IŞIK"), count(parcel="4")] == [
            1,
            1,
            5,
            1,
        ]
        assert [count(neighbourhood="CINARALTI"), count(status="standing"), count(province="Bolu")] == [
            5,
            5,
            0,
        ]
        sources = api.get("/buildings/B4/details").json()["sources"]
        assert sources["concrete_mpa"] == {
            "file": "cores.csv",
            "row": 2,
            "date": "2022-05-06",
            "time": "14:30:00",
        }
        assert sources["storeys"] == {"file": "town.csv", "row": 6, "date": "2021-03-04", "time": None}
        assert api.get("/buildings/B0/details").json()["sources"]["storeys"]["row"] == 2
        assert "is set aside" in api.get("/buildings/Z/details").json()["description"]

        entry = {"building_id": "Z", "values": {"status": "standing", "parcel": 8}, "why": "It still stands"}
        made = api.post("/events", json=entry)
        assert (made.status_code, made.json()["values"]["parcel"]) == (201, "8")
        refused = api.post("/events", json=entry | {"values": {"storeys": True}})
        assert (refused.status_code, refused.json()["errors"][0]["field"]) == (422, "storeys")
        assert api.get("/events", params={"building_id": "Z"}).json() == [made.json()]

        record = TOWN[0] | {"building_id": "N"}
        [vacated] = api.post("/screen", json=[record | {"status": "vacated"}]).json()
        assert (vacated["annual_deaths"], vacated["address"]) == (0, "Işık Sokağı 0")
        assert api.post("/screen", json=[record | {"material": "timber"}]).status_code == 422
    with serving(folder / "out") as read_only:
        assert read_only.post("/events", json=entry).status_code == 403
    screen([], folder / "out", config=folder / "config.toml")
    assert [(row["change"], row["causes"]) for row in quakesift.diff(folder / "out")["changes"]] == [
        ("added", "event")
    ]


def test_check_shows_the_values_as_read(tmp_path):
    (tmp_path / "a.csv").write_text("Bina no,Kat sayısı,Beton sınıfı,Taşıyıcı sistem\n3,Z+6,,\n4,2,,Yığma\n")
    report = quakesift.check(tmp_path / "a.csv", values=True)
    assert [row["storeys"] for row in report["values"]] == [7, 2]
    assert (report["rows"]["set_aside"], report["set_aside"]) == (1, {"masonry": 1})
    shown = run_cli("check", tmp_path / "a.csv", "--values", "--workbook", tmp_path / "b.xlsx").stdout
    assert "building_id 3; storeys 7" in shown
