"""The deployment's API, Dagster daemon and webserver on PostgreSQL, as real processes."""

import re
import time
from contextlib import ExitStack
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from deployment import COMPOSE, DEPLOY, Deployment
from quakesift.server.auth.tokens import add_token
from quakesift_pipelines.defs.resources import run_config
from quakesift_pipelines.operations.execution import WAITING
from quakesift_pipelines.storage.run_folders import build_folder
from servers import client_of, eventually, finished, listening
from support import PLAIN, write_survey

SCHEDULES = """{ repositoriesOrError { ... on RepositoryConnection { nodes { schedules {
    scheduleState { status }
    futureTicks(limit: 1) { results { timestamp } }
} } } } }"""


@pytest.mark.long
def test_a_file_in_the_inbox_and_an_upload_appear_in_the_api(tmp_path):
    site = Deployment(tmp_path)
    token = add_token(site.site / "tokens.toml", "clerk", "write")
    with ExitStack() as stack:
        webhook, notices = stack.enter_context(listening())
        config = re.sub(
            r"# webhook = .*", f'webhook = "{webhook}"\nsettle_s = 1', (DEPLOY / "quakesift.toml").read_text()
        )
        due = (datetime.now(ZoneInfo("Europe/Istanbul")) + timedelta(hours=2)).replace(
            second=0, microsecond=0
        )
        config = config.replace("0 3 * * 1", f"{due.minute} {due.hour} * * *")
        (site.site / "quakesift.toml").write_text(re.sub(r"dask_scheduler = .*", "enabled = false", config))
        sql = stack.enter_context(site.postgres())
        for name in ("dagster-daemon", "api"):
            stack.enter_context(site.start(name))
        api = stack.enter_context(client_of(site.ports[8000], headers={"Authorization": f"Bearer {token}"}))

        write_survey(site.site / "inbox/dropped.csv", PLAIN, PLAIN | {"building_id": ""})
        [dropped] = eventually(lambda: api.get("/uploads").json())
        (site.site / "inbox/broken.csv").write_text("no,ids\n1,2\n")
        stack.enter_context(site.start("dagster-webserver"))
        sent = api.post("/uploads", files={"file": ("sent.csv", b"building_id,storeys\nS1,3\n")}).json()
        assert finished(api, dropped["id"])["rows"] == {
            "ranked": 1,
            "superseded": 0,
            "rejected": 1,
            "set_aside": 0,
        }
        assert finished(api, sent["id"])["sender"] == "clerk"
        [notice] = eventually(lambda: notices)
        assert notice["message"].startswith("broken.csv: there is no building_id column")
        assert finished(api, notice["upload"])["message"] == notice["message"]
        page = api.get("/collections/buildings/items").json()
        assert {feature["id"] for feature in page["features"]} == {"B0", "S1"}
        assert page["run_id"] == notice["published_run_id"]

        assert sql("SELECT status FROM runs ORDER BY id") == ["SUCCESS", "SUCCESS", "FAILURE"]
        assert sql("SELECT count(*) > 0 FROM event_logs WHERE event LIKE '%dagster/column_schema%'") == ["t"]
        overlapping = "SELECT count(*) FROM runs a, runs b WHERE a.id < b.id AND b.start_time < a.end_time"
        assert sql(overlapping) == ["0"]
        with client_of(site.ports[3000]) as ui:
            data = eventually(lambda: ui.post("/graphql", json={"query": SCHEDULES}).json()["data"])
        [schedule] = data["repositoriesOrError"]["nodes"][0]["schedules"]
        assert schedule["scheduleState"]["status"] == "RUNNING"
        assert schedule["futureTicks"]["results"] == [{"timestamp": due.timestamp()}]


@pytest.mark.long
def test_neither_a_typo_nor_a_lost_run_nor_a_terminated_one_stops_the_daemon(tmp_path, monkeypatch):
    site = Deployment(tmp_path)
    config, out = site.site / "quakesift.toml", site.state / "out"
    token = add_token(site.site / "tokens.toml", "clerk", "write")
    with ExitStack() as stack:
        webhook, notices = stack.enter_context(listening())
        good = "pushover.enabled = false\n"
        good += f'service = {{ inbox = "inbox", settle_s = 1, webhook = "{webhook}" }}\n'
        config.write_text(good)
        sql = stack.enter_context(site.postgres())
        url = COMPOSE["services"]["dagster-daemon"]["environment"]["DAGSTER_POSTGRES_URL"]
        monkeypatch.setenv("DAGSTER_POSTGRES_URL", site.local(url))
        instance = stack.enter_context(dg.DagsterInstance.from_config(str(site.state / "dagster")))
        lost = dg.DagsterRun(
            "screen", run_config=run_config({"out": str(out)}), status=dg.DagsterRunStatus.STARTING
        )
        instance.add_run(lost)
        instance.store_event(dg.EventLogEntry(None, 20, "Its last word", lost.run_id, time.time() - 3600))
        stack.enter_context(site.start("api"))
        api = stack.enter_context(client_of(site.ports[8000], headers={"Authorization": f"Bearer {token}"}))
        eventually(lambda: api.get("/health").json()["status"] == "ok")

        # The daemon loads its code with the typo in place, as it does at each reload.
        config.write_text(good + "editon = 2")
        stack.enter_context(site.start("dagster-daemon"))
        eventually(lambda: any(each["event"] == "config_broken" for each in notices))
        eventually(lambda: sql("SELECT status FROM runs") == ["FAILURE"])
        assert api.get("/health").json()["status"] == "config_broken"
        assert "quakesift_config_broken 1.0" in api.get("/metrics").text

        # This run waits for the lock. From another container, Terminate can do no more than mark it.
        with build_folder(out, print):
            write_survey(site.site / "inbox/first.csv", PLAIN)
            [waiting] = eventually(
                lambda: instance.get_runs(dg.RunsFilter(statuses=[dg.DagsterRunStatus.STARTED]))
            )
            eventually(
                lambda: any(WAITING in each.user_message for each in instance.all_logs(waiting.run_id))
            )
            instance.report_run_canceling(waiting)
            eventually(lambda: sql("SELECT status FROM runs ORDER BY id") == ["FAILURE", "CANCELED"], 60)
        write_survey(site.site / "inbox/second.csv", PLAIN)
        eventually(lambda: [each["state"] for each in api.get("/uploads").json()] == ["published", "failed"])
        assert "editon: unknown key" in api.get("/runs/latest").json()["warnings"][0]
