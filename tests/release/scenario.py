"""One user's work, which each version does in a folder of its own."""

import json
import re
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from .contents import csv_rows, openapi_names, response_contents
from .inputs import RECORD
from .versions import bearer, wait_for

BUDGET = 1_000_000


@dataclass(frozen=True)
class Work:
    out: Path
    runs: dict[str, Path]
    """These are the folders of the runs `screening`, `pushover` and `upload`, oldest first."""
    tokens_file: Path
    tokens: dict[str, str]
    upload_id: str
    upload_names: set[str]
    """This is what the answer to the upload held."""


def latest(out):
    return (out / "latest").resolve()


def do_work(version, inputs, folder):
    """Screen the town, analyse its low buildings, make two tokens, and upload a survey with one of them."""
    out, config, tokens_file, runs = folder / "out", inputs / "config.toml", folder / "tokens.toml", {}
    version.output("screen", inputs / "town.csv", "--config", config, "--out", out, "--no-pushover")
    runs["screening"] = latest(out)
    version.output("screen", "--config", config, "--out", out)
    runs["pushover"] = latest(out)
    tokens = {
        "read": version.output("token", "reader", "--tokens", tokens_file).strip(),
        "write": version.output("token", "clerk", "--tokens", tokens_file, "--write").strip(),
    }
    with version.serve("--out", out, "--config", config, "--tokens", tokens_file) as client:
        client.headers.update(bearer(tokens["write"]))
        files = {"file": ("upload.csv", (inputs / "upload.csv").read_bytes())}
        sent = client.post("/uploads", files=files).raise_for_status()

        def finished():
            status = client.get(sent.headers["Location"]).json()
            return status["state"] in ("published", "failed") and status

        status = wait_for(finished, "The upload's run")
    assert status["state"] == "published", f"{version.name} did not publish the upload: {status}"
    runs["upload"] = latest(out)
    return Work(out, runs, tokens_file, tokens, status["id"], set(response_contents(sent, folder)))


def planned_building(work):
    """Return a building that has been through every stage."""
    return csv_rows(work.runs["upload"] / "programme.csv")[0]["building_id"]


def read_runs(version, inputs, out, runs):
    """Return the JSON of each command that reads an output folder."""
    first, second, _ = (folder.name for folder in runs.values())
    return {
        "diff": version.json("diff", "--out", out),
        "diff of two runs": version.json("diff", first, second, "--out", out),
        "diff with a rule set": version.json("diff", first, "--out", out, "--rule", inputs / "own_rule.toml"),
        "plan": version.json("plan", "--out", out, "--budget", BUDGET),
        "backtest": version.json("backtest", "--out", out),
    }


def run_other_commands(version, inputs, folder):
    """Return the JSON of each command that needs no run. Their files go into `folder`."""
    samples, pulses = inputs / "samples", inputs / "pulses"
    frame, block = samples / "worked_frame.toml", samples / "synthetic_block.toml"
    shaking = ["--units", "g", "--record"]
    configured = ["--config", inputs / "config.toml"]  # rule sets are named in keys, and two defaults are new
    commands = {
        "check": [inputs / "low_rise.csv", "--workbook", folder / "checked.xlsx"],
        "record": [samples / "records/synthetic_1.txt"],
        **{f"analyse {kind}": [block] for kind in ("modal", "lateral", "spectrum")},
        "analyse pushover": [block, *configured],
        "analyse history": [frame, *shaking, pulses / "0.6.txt", "--pga", 0.5, *configured],
        "analyse ida": [frame, *shaking, pulses, *configured],
    }
    for method in ("flat-rate", "preliminary", "proportion", "members"):
        brief = samples / f"design/{method.replace('-', '_')}.toml"
        commands[f"design {method}"] = [brief, "--output", folder / f"{method}.toml"]
    for language in ("en", "tr"):
        version.output("init", folder / language, "--language", language)
    return {
        **{name: version.json(*name.split(), *arguments) for name, arguments in commands.items()},
        **{name: json.loads(version.output(*name.split())) for name in ("schema", "schema --members")},
    }


def ask_every_route(client, routes, work, scratch):
    """Return what the server's answers hold. `routes` are the release's, and the last request withdraws."""
    values = {
        "building_id": [planned_building(work)],
        "district": ["Synthetic Northeast"],
        "form": ["csv", "xlsx", "gpkg"],
        "run": ["latest"],
        "upload_id": [work.upload_id],
        "/collections/name": ["buildings", "districts"],
        "/runs/name": ["priority_list.csv"],
        "/rule-sets/name": ["p25@1"],
        "z": [12],
        "x": [2427],
        "y": [1568],
    }
    queries = {"/": [{}, {"f": "json"}], "/programme": [{"f": form} for form in ("json", "geojson", "csv")]}
    names = set()

    def note(label, response):
        names.update(f"{label}: {part}" for part in response_contents(response, scratch))

    client.headers.update(bearer(work.tokens["write"]))
    for method, route in sorted([*map(tuple, routes), ("GET", "/docs")], key=lambda r: r[0] == "DELETE"):
        if (method, route) == ("POST", "/uploads"):
            continue  # The upload in `do_work` has asked it.
        fields = re.findall(r"{(\w+)}", route)
        choices = [values.get(field) or values[f"/{route.split('/')[1]}/{field}"] for field in fields]
        for number, (query, *chosen) in enumerate(product(queries.get(route, [{}]), *choices)):
            path = route.format(**dict(zip(fields, chosen, strict=True)))
            body = [RECORD] if route == "/screen" else None
            response = client.request(method, path, params=query, json=body)
            assert response.is_success, f"{method} {path} gave {response.status_code}: {response.text}"
            if route == "/api":
                names.update(f"/api describes {name}" for name in openapi_names(response.json()))
            else:
                note(f"{method} {route} ({number + 1})", response)
    note("an unknown parameter", client.get("/summary", params={"no_such_filter": 1}))
    note("an unknown building", client.get("/buildings/none/details"))
    note("a bad record", client.post("/screen", json=[RECORD | {"storeys": -1}]))
    return names | set(openapi_names(client.get("/openapi.json").json()))
