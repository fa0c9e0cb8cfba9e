"""The inbox, uploads, pruning, the webhook and the schedule, each on its own."""

import io
import os

import dagster as dg
import pytest

from quakesift import InputError
from quakesift_pipelines import definitions
from quakesift_pipelines.config.service import Retention
from quakesift_pipelines.config.settings import resolve_settings
from quakesift_pipelines.defs import automation
from quakesift_pipelines.defs.resources import run_config
from quakesift_pipelines.operations.execution import run_screening, unattended_request
from quakesift_pipelines.operations.inbox import Inbox
from quakesift_pipelines.operations.retention import StoredRun, expired
from quakesift_pipelines.storage.run_folders import build_folder
from quakesift_pipelines.storage.uploads import Uploads, survey_name
from servers import free_port, listening, serving
from support import PLAIN, query, screen, strict_config, write_survey


@pytest.fixture
def look(tmp_path):
    """Looks into an inbox at a given second, and returns what was taken."""
    (tmp_path / "inbox").mkdir()
    uploads = Uploads(tmp_path / "out")
    inbox, memory = Inbox(tmp_path / "inbox", 30, uploads, lambda: [tmp_path / "standing.csv"]), {}

    def look(second, forget=False):
        sightings, taken = inbox.collect({} if forget else memory, second)
        memory.clear()
        memory.update(sightings)
        return {upload.name: upload.message or uploads.survey(upload).read_text() for upload in taken}

    return look


def test_a_file_is_taken_once_it_has_stopped_changing_and_only_once(look, tmp_path):
    path = tmp_path / "inbox/a.csv"
    path.write_text("half")
    assert look(0) == look(29) == {}
    path.write_text("half and half")
    assert look(31) == look(60) == {}
    assert look(61) == {"a.csv": "half and half"}
    assert look(200) == look(300, forget=True) == look(400) == {}
    path.write_text("corrected")
    assert (look(500), look(530)) == ({}, {"a.csv": "corrected"})
    assert path.read_text() == "corrected"


def test_a_copy_that_outlasts_one_look_goes_on_at_the_next_and_starts_again_if_the_file_changes(
    look, tmp_path, monkeypatch
):
    monkeypatch.setattr("quakesift_pipelines.operations.inbox.COPYING_S", -1)
    monkeypatch.setattr("quakesift_pipelines.operations.inbox.BLOCK_BYTES", 4)
    (path := tmp_path / "inbox/a.csv").write_text("the first version")
    assert look(0) == look(30) == look(31) == {}
    path.write_text("a later one")
    (tmp_path / "inbox/b.csv").write_text("b")
    taken = [look(second) for second in (40, *range(70, 77))]
    assert taken == [{}, {}, {}, {}, {"a.csv": "a later one"}, {"b.csv": "b"}, {}, {}]
    assert list(Uploads(tmp_path / "out").staging.iterdir()) == []


def test_a_file_that_is_still_open_is_left_however_long_its_writer_pauses(look, tmp_path):
    with (tmp_path / "inbox/a.csv").open("w") as stream:
        print("a whole row", file=stream, flush=True)
        assert look(0) == look(9_999) == {}
    assert list(look(10_000)) == ["a.csv"]


def test_what_cannot_be_a_survey_is_reported_and_scratch_files_are_not(look, tmp_path):
    for name in [
        "a.csv.part",
        ".a.csv.Xy12",
        "~$a.xlsx",
        "Thumbs.db",
        "notes.pdf",
        "roads.shp",
        "standing.csv",
    ]:
        (tmp_path / "inbox" / name).write_text("x")
    (tmp_path / "inbox" / os.fsdecode(b"\xfe.csv")).write_text("x")
    (tmp_path / "inbox/folder").mkdir()
    (tmp_path / "inbox/link.csv").symlink_to(tmp_path / "inbox/notes.pdf")
    look(0)
    assert set(look(30)) == {"notes.pdf", "roads.shp", "standing.csv", "folder", "link.csv", "?.csv"}
    assert {upload.state for upload in Uploads(tmp_path / "out").all()} == {"failed"}
    assert look(60) == {}


@pytest.mark.parametrize("name", ["../a.csv", "a\\b.csv", ".csv", "", "a\0.csv", "a.exe", "ş" * 100 + ".csv"])
def test_names_that_cannot_be_stored_are_refused(name):
    with pytest.raises(InputError):
        survey_name(name, [])


def test_the_policy_keeps_the_newest_each_months_last_the_pinned_and_those_just_replaced():
    hour = 3600
    runs = [
        StoredRun("newest", "2026-12", 10, False),
        StoredRun("second", "2026-12", 600, False),
        StoredRun("replaced ten minutes ago", "2026-12", 5 * hour, False),
        StoredRun("old", "2026-12", 9 * hour, False),
        StoredRun("last of October", "2026-10", 1500 * hour, False),
        StoredRun("pinned", "2026-10", 1600 * hour, True),
        StoredRun("early October", "2026-10", 1700 * hour, False),
        StoredRun("last of May", "2026-05", 5000 * hour, False),
    ]
    assert expired(runs, Retention(runs=2, months=2)) == ["old", "early October", "last of May"]
    assert expired(runs, Retention()) == []


@pytest.mark.slow
def test_pruning_keeps_each_change_of_class_in_the_history(tmp_path):
    out, config = tmp_path / "out", tmp_path / "config.toml"
    config.write_text("retention = { runs = 1, months = 0, grace_minutes = 0, cache_days = 1 }")
    for age_days in (0, 2):
        (entry := out / f"cache/pushover/aa/{age_days}.json.gz").parent.mkdir(parents=True, exist_ok=True)
        entry.touch()
        os.utime(entry, (0, entry.stat().st_mtime - age_days * 86_400))
    (out / "runs/the operator's notes").mkdir(parents=True)
    runs = []
    for sds_g in (1, 2, 2, 2):
        runs.append(
            screen(write_survey(tmp_path / "s.csv", PLAIN, PLAIN | {"sds_g": sds_g}), out, config=config).name
        )
        (out / "runs" / runs[0] / "KEEP").touch()
    assert {path.name for path in (out / "runs").iterdir()} == {runs[0], runs[3], "the operator's notes"}
    assert [path.name for path in out.rglob("*.gz")] == ["0.json.gz"]
    history = query(out / "latest", "SELECT run_id, count(*) FROM rank_history GROUP BY 1").rows()
    assert dict(history) == {runs[0]: 2, runs[1]: 1, runs[2]: 2, runs[3]: 2}


def test_a_failed_check_keeps_the_list_fails_the_upload_and_calls_the_webhook(tmp_path):
    out, config, uploads = tmp_path / "out", tmp_path / "config.toml", Uploads(tmp_path / "out")
    first = screen(write_survey(tmp_path / "town.csv", PLAIN, PLAIN), out)
    # In a strict reading with no survey_date, a second row for B0 gets both rejected.
    clash = uploads.add("clash.csv", "test", io.BytesIO(b"building_id,storeys\nB0,9\n"))
    with listening() as (address, notices):
        strict_config(
            tmp_path,
            f'inputs.surveys = ["town.csv"]\npushover.enabled = false\nservice.webhook = "{address}/x"',
        )
        with pytest.raises(
            InputError, match=r"1 of the 2 ranked buildings would leave.*survey_date"
        ) as failure:
            run_screening(unattended_request(config, out, clash.id))
    [notice] = notices
    assert (notice["message"], notice["upload"], notice["published_run_id"]) == (
        str(failure.value),
        clash.id,
        first.name,
    )
    assert (out / "latest").resolve() == first
    assert (uploads.get(clash.id).state, uploads.in_force()) == ("failed", {})


def test_a_webhook_that_is_down_does_not_hide_the_failure(tmp_path, caplog):
    (tmp_path / "config.toml").write_text(f'service.webhook = "http://127.0.0.1:{free_port()}/secret"')
    with pytest.raises(InputError, match="does not exist"):
        screen(tmp_path / "absent.csv", tmp_path / "out", config=tmp_path / "config.toml")
    assert "webhook was not reached" in caplog.text
    assert "secret" not in caplog.text


def test_a_damaged_record_of_an_upload_stops_the_run(tmp_path):
    uploads = Uploads(tmp_path / "out")
    (uploads.folder(uploads.add("a.csv", "test")) / "status.json").write_text("{")
    with pytest.raises(InputError, match=r"status\.json: it is missing or damaged"):
        screen(write_survey(tmp_path / "s.csv", PLAIN), tmp_path / "out")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('service.cron = "every day"', "service.cron: 'every day' is no cron line"),
        ('service.timezone = "Europe/Istambul"', "did you mean 'Europe/Istanbul'"),
        ('service.webhook = "file:///etc/hosts"', "service.webhook"),
        ('service.basemap = "https://tiles.example.org/"', "{z}, {x} and {y}"),
        ('service.inbox = "in"\ninputs.surveys = ["."]', "read twice"),
        ('pushover.dask_scheduler = "somewhere"', "pushover.dask_scheduler"),
        ("retention.runs = 0", "retention.runs"),
    ],
)
def test_bad_settings_are_named(tmp_path, text, words):
    (tmp_path / "config.toml").write_text(text)
    with pytest.raises(InputError) as refusal:
        resolve_settings([], out="out", config=str(tmp_path / "config.toml"))
    assert words in str(refusal.value)


@pytest.fixture
def automated(tmp_path):
    (tmp_path / "config.toml").write_text('service = { cron = "0 3 * * 1", timezone = "Europe/Istanbul" }')
    return automation.Automation(tmp_path / "config.toml", tmp_path / "out", definitions.job)


def test_the_schedule_keeps_the_operators_time_zone(automated, tmp_path):
    [schedule] = automated.schedules()
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("0 3 * * 1", "Europe/Istanbul")
    with dg.instance_for_test(temp_dir=str(tmp_path)) as instance:
        request = schedule(dg.build_schedule_context(instance=instance))
    assert request.run_config == run_config(unattended_request(automated.config, automated.out, None))


@pytest.mark.parametrize(
    ("left", "ended"), [("STARTING", "FAILURE"), ("STARTED", "FAILURE"), ("CANCELING", "CANCELED")]
)
def test_a_run_whose_process_is_gone_frees_the_queue(automated, monkeypatch, left, ended):
    instance, config = dg.DagsterInstance.ephemeral(), run_config({"out": str(automated.out)})
    run = instance.add_run(dg.DagsterRun("screen", run_config=config, status=dg.DagsterRunStatus[left]))
    instance.report_engine_event("Its last word", run)

    def status_after_a_tick():
        list(automated.sensors()[0](dg.build_sensor_context(instance=instance)))
        return instance.get_run_by_id(run.run_id).status.value

    assert status_after_a_tick() == left
    monkeypatch.setattr(automation, "SILENCE_OF_A_LOST_RUN_S", -1)
    with build_folder(automated.out, print):
        assert status_after_a_tick() == left
    assert status_after_a_tick() == ended


def test_a_typo_in_the_config_raises_the_alarm_and_stops_nothing(tmp_path):
    out, config = tmp_path / "out", tmp_path / "config.toml"
    write_survey(tmp_path / "town.csv", PLAIN)
    with listening() as (address, notices):
        good = f'inputs.surveys = ["town.csv"]\npushover.enabled = false\nservice.webhook = "{address}"\n'
        config.write_text(good)
        automation.Automation(config, out, definitions.job).sensors()
        config.write_text(good + "service.crn = 3")
        sensors = automation.Automation(config, out, definitions.job).sensors()
        [watch], context = (
            (each for each in sensors if each.name == "broken_config"),
            dg.build_sensor_context(),
        )
        for _ in range(2):
            watch(context)
    assert [(notice["event"], "crn" in notice["message"]) for notice in notices] == [("config_broken", True)]
    run = run_screening(unattended_request(config, out, None))
    assert "last good settings" in query(run, "SELECT message FROM run_warnings")["message"][0]
    with pytest.raises(InputError, match="crn"):
        screen([], out, config=config)
    with serving(out, config, runs_uploads=False) as api:
        assert api.get("/health").json()["status"] == "config_broken"
        assert "quakesift_config_broken 1.0" in api.get("/metrics").text
        config.write_text(good)
        assert api.get("/health").json()["status"] == "ok"
