"""The deployment's API, Dagster daemon and webserver on PostgreSQL, as real processes."""

import re
from contextlib import ExitStack
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from deployment import DEPLOY, Deployment
from quakesift.server.auth.tokens import add_token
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
