"""The server while runs are published under it."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import mapbox_vector_tile
import pytest

from servers import client_of, eventually, free_port, pages_of, running, serving
from support import PLAIN, command, screen, write_survey

ITEMS = "/collections/buildings/items"


def publish(folder, number, **options):
    """`number` marks the run's ids, its district and its hazard, and it has 5 + `number` buildings."""
    (folder / "hazard.csv").write_text(
        "longitude,latitude,sds_g\n"
        + "".join(f"{x},{y},{1 + number / 100}\n" for x in (28, 30) for y in (40, 42))
    )
    row = PLAIN | {"sds_g": None, "longitude": 29, "latitude": 41, "district": f"D{number}"}
    rows = (row | {"building_id": f"{number}-{n}"} for n in range(5 + number))
    survey = write_survey(folder / "survey.csv", *rows)
    return screen(survey, folder / "out", hazard=folder / "hazard.csv", **options)


def marks_seen(client):
    """For each answer, or walk through the pages: the run that it names, and the marks in its content."""

    def of(ids):
        return {len(ids) - 5, *(int(name.split("-")[0]) for name in ids)}

    def get(path):
        answer = client.get(path).raise_for_status()
        return answer.headers["X-Run-Id"], answer

    pages = list(pages_of(client, ITEMS, limit=2))
    [run] = {page["run_id"] for page in pages}
    yield (
        run,
        of([f["id"] for page in pages for f in page["features"]]) | {p["numberMatched"] - 5 for p in pages},
    )
    run, answer = get("/tiles/0/0/0.mvt")
    yield (
        run,
        of(
            [
                f["properties"]["building_id"]
                for f in mapbox_vector_tile.decode(answer.content)["buildings"]["features"]
            ]
        ),
    )
    for path in ("/export/buildings.csv", "/runs/latest/files/priority_list.csv"):
        run, answer = get(path)
        yield run, of([line.split(",")[1] for line in answer.text.splitlines()[1:]])
    run, answer = get("/collections/districts/items")
    [totals] = [feature["properties"] for feature in answer.json()["features"]]
    yield run, {int(totals["district"][1:]), totals["buildings"] - 5}
    run, answer = get("/runs/latest/changes")
    added = [row["building_id"] for row in answer.json()["changes"] if row["change"] == "added"]
    yield run, of(added) if added else {0}
    [scored] = (
        client.post("/screen", json=[{"building_id": "a", "longitude": 29, "latitude": 41}])
        .raise_for_status()
        .json()
    )
    yield scored["run_id"], {round(100 * scored["sds_g"]) - 100}


@pytest.mark.long
def test_no_request_fails_or_mixes_runs_while_ten_are_published(tmp_path):
    numbers, port, stop = {publish(tmp_path, 0).name: 0}, free_port(), threading.Event()
    seen = []

    def read():
        with client_of(port) as client:
            while not stop.wait(0.3):
                seen.extend(marks_seen(client))

    with (
        running(command("serve", "--out", tmp_path / "out", "--port", port), tmp_path / "log"),
        client_of(port) as client,
        ThreadPoolExecutor() as threads,
    ):
        eventually(lambda: client.get("/health"))
        readers = [threads.submit(read) for _ in range(2)]
        try:
            for number in range(1, 11):
                numbers[last := publish(tmp_path, number).name] = number
            eventually(lambda: seen[-1][0] == last or any(reader.done() for reader in readers))
        finally:
            stop.set()
        for reader in readers:
            reader.result()
    assert [(run, marks) for run, marks in seen if marks != {numbers[run]}] == []
    assert {run for run, _ in seen} == set(numbers)


@pytest.mark.slow
def test_an_analyst_a_damaged_run_and_a_pruned_one(tmp_path):
    first = publish(tmp_path, 0)
    hold = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print('open', flush=True); input()"

    def analyst():
        """One who opens the file for writing, as DuckDB's clients do by default."""
        arguments = [sys.executable, "-c", hold, first / "screening.duckdb"]
        process = subprocess.Popen(
            arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert process.stdout.readline() == b"open\n"
        return process

    with analyst(), serving(tmp_path / "out") as client:
        assert client.get("/buildings/0-1/details").status_code == 200
    with serving(tmp_path / "out") as client:
        assert client.get("/buildings/0-1/details").status_code == 200
        with analyst():
            assert client.get("/buildings/0-2/explanation").status_code == 200

        damaged = tmp_path / "out/runs/damaged"
        damaged.mkdir()
        (damaged / "manifest.json").write_bytes((first / "manifest.json").read_bytes())
        (tmp_path / "out/latest").unlink()
        (tmp_path / "out/latest").symlink_to(damaged)
        assert client.get(ITEMS).json()["numberMatched"] == 5
        assert client.get("/health").json() == {"status": "stale", "run_id": first.name}
        (tmp_path / "out/latest").unlink()

        following = client.get(ITEMS, params={"limit": 1}).json()["links"][1]["href"]
        (tmp_path / "config.toml").write_text("retention = { runs = 1, months = 0, grace_minutes = 0 }")
        second = publish(tmp_path, 1, config=tmp_path / "config.toml")
        eventually(lambda: client.get("/health").json() == {"status": "ok", "run_id": second.name})
        assert "pruned" in client.get(following).json()["description"]
