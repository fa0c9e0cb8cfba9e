"""Who may ask what."""

import json
import re
import shutil
import socket
from datetime import date

import pytest

from quakesift import InputError
from quakesift.server import start
from quakesift.server.auth.tokens import add_token
from servers import serving
from support import query, run_cli

OPEN = {"/", "/health", "/docs", "/openapi.json"}
ITEMS, RECORDS = "/collections/buildings/items", [{"building_id": "a"}]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@pytest.fixture(scope="module")
def guarded(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    (folder / "config.toml").write_text('service.allowed_origins = ["https://gis.example.org"]')
    tokens = {access: add_token(folder / "tokens.toml", access, access) for access in ("read", "write")}
    with serving(
        demo.parents[1], folder / "config.toml", folder / "tokens.toml", runs_uploads=False
    ) as client:
        client.tokens, client.file = tokens, folder / "tokens.toml"
        yield client


def test_every_data_route_needs_a_token(guarded):
    paths = guarded.get("/openapi.json").json()["paths"]
    routes = [
        (method, re.sub(r"\{.*?\}", "1", path)) for path, methods in paths.items() for method in methods
    ]
    routes += [("get", "/session"), ("get", "/api"), ("get", "/static"), ("post", "/health")]
    assert len(routes) > 30
    for method, path in routes:
        expected = 200 if method == "get" and path in OPEN else 401
        for headers in ({}, bearer("wrong"), {"Authorization": "Basic !"}):
            assert guarded.request(method, path, headers=headers).status_code == expected, path
    assert guarded.get("/static/%2e%2e/guard.py").status_code == 404


def test_a_read_token_reads_and_scores_but_cannot_write(guarded):
    read, write = (bearer(guarded.tokens[access]) for access in ("read", "write"))
    assert guarded.get(ITEMS, headers=read).headers["Cache-Control"] == "no-store"
    assert guarded.get(ITEMS, auth=("anyone", guarded.tokens["read"])).status_code == 200
    assert guarded.post("/screen", json=RECORDS, headers=read).status_code == 200
    for method, path, allowed in [("POST", "/uploads", 422), ("DELETE", "/uploads/1", 404)]:
        assert [guarded.request(method, path, headers=h).status_code for h in (read, write)] == [403, allowed]


def test_tokens_are_stored_as_hashes_and_revoked_without_a_restart(guarded):
    before = guarded.file.read_text()
    token = run_cli("token", "guest", "--tokens", guarded.file).stdout.strip()
    assert token not in guarded.file.read_text()
    assert guarded.file.stat().st_mode & 0o077 == 0
    assert guarded.get("/session", headers=bearer(token)).json()["access"] == "read"
    with pytest.raises(InputError, match="has a token named 'guest'"):
        add_token(guarded.file, "guest", "write")
    guarded.file.write_text("broken")
    assert guarded.get("/runs", headers=bearer(guarded.tokens["read"])).status_code == 401
    guarded.file.write_text(before)
    statuses = [
        guarded.get("/runs", headers=bearer(each)).status_code for each in (token, guarded.tokens["read"])
    ]
    assert statuses == [401, 200]


def test_another_site_can_use_only_a_bearer_token_and_only_if_listed(guarded):
    cookie = {"Cookie": f"quakesift_token={guarded.tokens['write']}"}
    for origin, status in [(str(guarded.base_url), 200), ("https://other.example.org", 403)]:
        assert (
            guarded.post("/screen", json=RECORDS, headers=cookie | {"Origin": origin}).status_code == status
        )
    for origin, is_allowed in [("https://gis.example.org", True), ("https://other.example.org", False)]:
        answer = guarded.get("/runs", headers=bearer(guarded.tokens["read"]) | {"Origin": origin})
        assert ("Access-Control-Allow-Origin" in answer.headers) == is_allowed


def test_without_tokens_it_answers_only_as_localhost(api):
    assert api.get("/runs", headers={"Host": "localhost:1"}).status_code == 200
    for headers in [{"Host": "rebound.example.org"}, {"Host": "["}, {"X-Forwarded-For": "127.0.0.2"}]:
        assert api.get("/runs", headers=headers).status_code == 403
    assert api.post("/screen", json=RECORDS, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert "start it with --config" in api.post("/uploads", files={"file": ("a.csv", b"x")}).text


def test_it_refuses_to_start_unsafely(demo, tmp_path):
    out, plain = demo.parents[1], dict.fromkeys(["config", "tokens", "certificate", "key", "runs_uploads"])
    refusal = run_cli("serve", "--out", out, "--host", "0.0.0.0")
    assert (refusal.returncode, "needs --tokens" in refusal.stderr) == (2, True)
    (tmp_path / "empty.toml").touch()
    (tmp_path / "open.toml").write_text('service.allowed_origins = ["https://gis.example.org"]')
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for folder, options, words in [
            (out, {"tokens": tmp_path / "empty.toml"}, "holds no token"),
            (out, {"config": tmp_path / "open.toml"}, "needs --tokens"),
            (out, {"certificate": tmp_path / "empty.toml"}, "cannot be read as PEM"),
            (out, {}, "already in use"),
            (tmp_path, {}, "no run is published"),
        ]:
            with pytest.raises(InputError, match=words):
                start.serve(folder, taken.getsockname(), **plain | options)


def test_basic_login_is_offered_to_all_but_the_dashboard(guarded):
    for headers, is_offered in [({}, True), ({"X-Requested-With": "dashboard"}, False)]:
        assert (
            "Basic realm" in guarded.get(ITEMS, headers=headers).headers["WWW-Authenticate"]
        ) == is_offered


def test_links_keep_a_proxys_sub_path_and_the_guard_still_holds(guarded):
    behind = {"Host": "gis.example.org", "X-Forwarded-Prefix": "/deprem/"}
    read = behind | bearer(guarded.tokens["read"])
    for path in ("/?f=json", f"{ITEMS}?limit=1"):
        links = [link["href"] for link in guarded.get(path, headers=read).json()["links"]]
        assert links and all(link.startswith("http://gis.example.org/deprem/") for link in links)
    assert guarded.get("/static/main.js", headers=behind).status_code == 200
    for prefix in ("/deprem", "/static", "/runs"):
        assert guarded.get("/runs", headers={"X-Forwarded-Prefix": prefix}).status_code == 401
    assert guarded.post("/events", json={}, headers=read).status_code == 403


def test_a_token_for_one_district_learns_of_no_building_in_another(demo, tmp_path):
    out, own = shutil.copytree(demo.parents[1], tmp_path / "out", symlinks=True), "Synthetic Northwest"
    shutil.rmtree(out / "audit", ignore_errors=True)
    rows = query(demo, "SELECT building_id, district, pushover_report FROM priority_list").rows()
    ours = {name for name, district, _ in rows if district == own}
    others = {name for name, *_ in rows} - ours
    stranger = next(name for name, _, report in rows if report and name in others)
    file, config = tmp_path / "tokens.toml", tmp_path / "config.toml"
    config.touch()
    token = run_cli("token", "west", "--write", "--district", own.upper(), "--tokens", file).stdout.strip()
    everything = bearer(add_token(file, "head", "write"))
    with serving(out, config, file, runs_uploads=False) as client:
        client.headers.update(bearer(token))
        entry = {"values": {"status": "vacated"}, "why": "Order 3"}
        for name, headers, status in [(min(ours), {}, 201), (stranger, {}, 404), (stranger, everything, 201)]:
            assert (
                client.post("/events", json=entry | {"building_id": name}, headers=headers).status_code
                == status
            )
        page = client.get(ITEMS, params={"limit": 1000}).json()
        assert {feature["id"] for feature in page["features"]} == ours
        [listed] = client.get("/runs/latest").json()["files"]
        fillings = {"run": "latest", "z": "0", "x": "0", "y": "0", "form": "csv", "building_id": stranger}
        paths = [
            re.sub(r"\{(\w+)\}", lambda found: fillings.get(found[1], "buildings"), path)
            for path, methods in client.get("/openapi.json").json()["paths"].items()
            if "get" in methods
        ]
        paths += [f"/runs/latest/files/{name}" for name in (listed, "priority_list.csv", "screening.duckdb")]
        paths += [f"/dashboard/{name}" for name in ("list?limit=1000", "footprints", "areas", "overview")]
        assert client.get("/dashboard/overview").json()["buildings"] == len(ours)
        assert [each["properties"]["name"] for each in client.get("/dashboard/areas").json()["features"]] == [
            own
        ]
        for path in paths:
            answer = client.get(path)
            if stranger in path:
                assert answer.status_code == 404, path
            else:
                assert answer.status_code < 500, path
                assert [name for name in others if name.encode() in answer.content] == [], path
        assert min(ours) in client.get("/tiles/0/0/0.mvt").content.decode("latin-1")
        assert [client.get(path).status_code for path in ("/programme", "/uploads", "/metrics")] == [403] * 3
        assert client.get("/summary", headers=everything).json()["buildings"] == len(rows)
    [log] = (out / "audit").iterdir()
    entries = [(e["token"], e["address"], e["status"]) for e in map(json.loads, log.read_text().splitlines())]
    assert entries == [
        ("west", "/events", 201),
        ("west", "/events", 404),
        ("head", "/events", 201),
        ("west", "/export/buildings.csv", 200),
        ("west", f"/runs/latest/files/{listed}", 200),
    ]


def test_a_token_expires_and_is_held_to_its_rate(demo, tmp_path):
    file, config = tmp_path / "tokens.toml", tmp_path / "config.toml"
    config.write_text("service.max_requests_per_minute = 2")
    busy, other = (bearer(add_token(file, name, "read", expires=date(2999, 1, 1))) for name in "ab")
    with serving(demo.parents[1], config, file, runs_uploads=False) as client:
        answers = [client.get("/conformance", headers=each) for each in (busy, busy, busy, other)]
        assert [answer.status_code for answer in answers] == [200, 200, 429, 200]
        assert 0 < int(answers[2].headers["Retry-After"]) <= 30
        file.write_text(file.read_text().replace("2999", "2019"))
        assert client.get("/conformance", headers=other).status_code == 401
    with pytest.raises(InputError, match="has passed"):
        add_token(file, "late", "read", expires=date(2019, 1, 1))
