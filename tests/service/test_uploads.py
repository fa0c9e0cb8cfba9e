"""Uploads through the API. The runs are made here; the dashboard's test has the server make one."""

import io
from contextlib import suppress

import pytest
import xlsxwriter

from quakesift import InputError
from quakesift.server.routes import uploads
from quakesift_pipelines.operations.execution import run_screening, unattended_request
from servers import serving
from support import PLAIN, query, screen, strict_config, write_survey


@pytest.fixture
def client(tmp_path):
    write_survey(tmp_path / "town.csv", PLAIN)
    config = tmp_path / "config.toml"
    strict_config(
        tmp_path, 'inputs.surveys = ["town.csv"]\npushover.enabled = false\nservice.max_upload_mb = 0.05'
    )
    with serving(tmp_path / "out", config, runs_uploads=False) as client:
        yield client


def send(client, name, content, **form):
    return client.post("/uploads", files={"file": (name, content)}, data=form)


def outcome(client, answer):
    assert (answer.status_code, answer.json()["state"]) == (202, "queued")
    server = client.server
    with suppress(InputError):
        run_screening(
            unattended_request(server.config, server.snapshots.out, answer.json()["id"]), lambda *_: None
        )
    return client.get(answer.headers["Location"]).json()


def workbook(*rows):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet("Binalar")
        for number, row in enumerate([("Bina no", "Kat sayısı"), *rows]):
            for column, cell in enumerate(row):
                sheet.write_string(number, column, cell)
    return content.getvalue()


@pytest.mark.slow
def test_send_correct_and_withdraw(client, tmp_path):
    def listed():
        return {feature["id"] for feature in client.get("/collections/buildings/items").json()["features"]}

    assert client.get("/collections/buildings/items").status_code == 503
    name, odd_id = "Üsküdar <1>.xlsx", "a/b?c #ş"
    first = outcome(client, send(client, name, workbook((odd_id, "4"), ("U2", "=many"))))
    assert (first["state"], first["rows"]) == (
        "published",
        {"ranked": 1, "superseded": 0, "rejected": 1, "set_aside": 0},
    )
    assert [(row["row"], row["column"], row["value"]) for row in first["rejected_rows"]] == [
        (3, "Kat sayısı", "=many")
    ]
    assert ",'=many," in client.get(f"/uploads/{first['id']}/rejected.csv").text
    assert listed() == {"B0", odd_id}
    assert client.get("/buildings/a%2Fb%3Fc%20%23%C5%9F/details").json()["building"]["building_id"] == odd_id

    broken = outcome(client, send(client, "broken.csv", b"no,ids\n1,2\n"))
    assert (broken["state"], "no building_id column" in broken["message"]) == ("failed", True)

    corrected = workbook((odd_id, "4"), ("U2", "5"))
    assert send(client, name, corrected).json()["errors"][0]["field"] == "replace"
    second = outcome(client, send(client, name, corrected, replace="true"))
    assert [(each["name"], each["in_force"]) for each in client.get("/uploads").json()] == [
        (name, True),
        ("broken.csv", False),
        (name, False),
    ]
    by_hand = screen(tmp_path / "town.csv", tmp_path / "out")
    assert set(query(by_hand, "FROM priority_list")["building_id"]) == listed() == {"B0", odd_id, "U2"}

    assert client.delete(f"/uploads/{first['id']}").status_code == 409
    assert outcome(client, client.delete(f"/uploads/{second['id']}"))["buildings_removed"] == 2
    assert listed() == {"B0"}


def test_what_is_refused_is_not_stored(client, monkeypatch):
    for name, content, status in [
        ("../../up.csv", b"x", 422),
        ("survey.docx", b"x", 422),
        ("town.csv", b"x", 422),
        ("empty.csv", b"", 422),
        ("large.csv", b"x" * 70_000, 413),
    ]:
        answer = send(client, name, content)
        assert (answer.status_code, answer.json()["errors"][0]["field"]) == (status, "file")
    assert client.get("/uploads").json() == []
    monkeypatch.setattr(uploads, "MAX_PENDING", 1)
    assert [send(client, f"{name}.csv", b"x").status_code for name in "ab"] == [202, 429]
