"""Who may ask what."""

import re
import socket

import pytest

from quakesift import InputError
from quakesift.server import start
from quakesift.server.auth.tokens import add_token
from servers import serving
from support import run_cli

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
