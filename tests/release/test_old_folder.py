"""An output folder that the release wrote goes on working."""

import json

import pytest

import quakesift

from .comparing import assert_kept, assert_same
from .contents import csv_rows, table_rows
from .inputs import UPLOADED_ID
from .scenario import BUDGET, ask_every_route, latest, planned_building, read_runs
from .versions import bearer

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("release")]
# A plan's folder is in the copy, and the others hold sentences that may be reworded or added to.
FREE_TO_DIFFER = ("folder", "assumptions", "details", "warnings")


def stored_bytes(out):
    files = [path for name in ("runs", "uploads") for path in (out / name).rglob("*") if path.is_file()]
    return {path.relative_to(out): path.read_bytes() for path in files}


def changed_files(before, out):
    now = stored_bytes(out)
    return [str(path) for path in before if now.get(path) != before[path]]


def test_the_releases_folder_has_been_through_every_stage(old_work):
    """An empty table would let the comparisons pass without comparing anything."""
    tables = ["pushover_curves", "retrofit_options", "programme", "class_changes", "rejected"]
    tables += ["superseded_surveys", "survey_warnings", "survey_next", "footprint_values"]
    assert [table for table in tables if not table_rows(old_work.runs["upload"], table)] == []
    assert len(set(old_work.runs.values())) == 3


def test_a_building_is_explained_with_its_earlier_ranks(new, old_work, old_folder):
    building_id = planned_building(old_work)
    text = new.output("explain", building_id, "--out", old_folder)
    [row] = (
        row for row in csv_rows(latest(old_folder) / "priority_list.csv") if row["building_id"] == building_id
    )
    assert f"rank {row['rank']}" in text
    assert old_work.runs["screening"].name in text
    assert UPLOADED_ID in quakesift.explain(UPLOADED_ID, old_folder)


def test_diff_plan_and_backtest_give_the_releases_answers(new, inputs, old_work, old_readings, old_folder):
    before = stored_bytes(old_folder)
    assert_same(old_readings, read_runs(new, inputs, old_folder, old_work.runs), FREE_TO_DIFFER)
    assert changed_files(before, old_folder) == []


def test_the_python_functions_give_the_releases_answers(old_readings, old_folder):
    answers = {
        "diff": quakesift.diff(old_folder),
        "plan": quakesift.plan(old_folder, BUDGET),
        "backtest": quakesift.backtest(old_folder),
    }
    assert_same({name: old_readings[name] for name in answers}, answers, FREE_TO_DIFFER)


def test_it_is_served_with_the_releases_tokens(
    new, inputs, internals, old_work, old_answers, old_folder, tmp_path
):
    options = ["--config", inputs / "config.toml", "--tokens", old_work.tokens_file, "--no-runner"]
    with new.serve("--out", old_folder, *options) as client:
        assert client.get("/runs").status_code == 401
        client.headers.update(bearer(old_work.tokens["read"]))
        assert client.delete(f"/uploads/{old_work.upload_id}").status_code == 403
        served = [run["run_id"] for run in client.get("/runs").json()]
        assert served == [run.name for run in reversed(old_work.runs.values())]
        for run in old_work.runs.values():
            page = client.get("/collections/buildings/items", params={"run": run.name, "limit": 1000}).json()
            assert_same(table_rows(run, "priority_list"), [each["properties"] for each in page["features"]])
        assert_kept(old_answers, ask_every_route(client, internals["routes"], old_work, tmp_path))


def test_a_new_run_keeps_the_history_the_upload_and_the_old_files(new, inputs, old_work, old_folder):
    before, last = stored_bytes(old_folder), old_work.runs["upload"]
    new.output("screen", "--config", inputs / "config.toml", "--out", old_folder)
    run = latest(old_folder)
    manifest = json.loads((run / "manifest.json").read_bytes())
    assert manifest["previous_run_id"] == last.name != run.name
    assert [upload["id"] for upload in manifest["uploads"]] == [old_work.upload_id]

    listed = csv_rows(run / "priority_list.csv")
    assert UPLOADED_ID in [row["building_id"] for row in listed]
    assert_same(csv_rows(last / "priority_list.csv"), listed)

    history = table_rows(run, "rank_history ORDER BY started_at, rank")
    earlier = [row for row in history if row["run_id"] != run.name]
    assert_same(table_rows(last, "rank_history ORDER BY started_at, rank"), earlier)
    assert {row["run_id"] for row in earlier} == {folder.name for folder in old_work.runs.values()}
    assert len(history) == len(earlier) + len(listed)

    changes = new.json("diff", "--out", old_folder)
    assert (changes["before"], changes["after"], changes["changes"]) == (last.name, run.name, [])
    assert changed_files(before, old_folder) == []
    assert {path for path in stored_bytes(old_folder) if run.name not in path.parts} == set(before)
