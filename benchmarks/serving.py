"""The server's latency beside that of /health on one loopback connection: `make benchmark-service`.

The four kinds take turns of a hundred: the machine's drift falls on all alike, and /health runs at its
fastest. No request is repeated on purpose, and the server caches no answer.
"""

import argparse
import http.client
import json
import math
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import release
from screening import measure, write_inputs

Request = tuple[str, str, bytes | None]
TURN = 100


def requests(survey: Path, random: np.random.Generator) -> dict[str, Callable[[], Request]]:
    records = pl.read_csv(survey, n_rows=20_000, infer_schema_length=None)

    def record() -> dict[str, float]:
        return records.row(int(random.integers(records.height)), named=True)

    def box() -> Request:
        """From one street to the whole stock."""
        at, reach = record(), 10 ** random.uniform(-3, 0.3)
        edges = [at[name] + side * reach for side in (-1, 1) for name in ("longitude", "latitude")]
        return "GET", f"/collections/buildings/items?limit=100&bbox={','.join(map(str, edges))}", None

    def tile() -> Request:
        """Always one with buildings."""
        at, zoom = record(), int(random.integers(5, 17))
        north = math.asinh(math.tan(math.radians(at["latitude"]))) / (2 * math.pi)
        x, y = (int(share * 2**zoom) for share in (at["longitude"] / 360 + 0.5, 0.5 - north))
        return "GET", f"/tiles/{zoom}/{x}/{y}.mvt", None

    return {
        "/health": lambda: ("GET", "/health", None),
        "bbox page of 100": box,
        "tile": tile,
        "POST /screen": lambda: ("POST", "/screen", json.dumps([record()]).encode()),
    }


def latencies_ms(port: int, survey: Path, rounds: int) -> dict[str, list[float]]:
    connection, random = http.client.HTTPConnection("127.0.0.1", port), np.random.default_rng(1)
    kinds = requests(survey, random)
    times: dict[str, list[float]] = {name: [] for name in kinds}
    for name in (name for _ in range(1 + rounds // TURN) for name in kinds for _ in range(TURN)):
        method, path, body = kinds[name]()
        started = time.perf_counter()
        connection.request(method, path, body, {"Content-Type": "application/json"})
        answer = connection.getresponse()
        content = answer.read()
        times[name].append(1000 * (time.perf_counter() - started))
        if answer.status != 200 or not content:
            raise SystemExit(f"{path}: {answer.status} {content[:300]!r}")
    return {name: own[TURN:] for name, own in times.items()}  # the first turn warms up


@contextmanager
def server_of(out: Path, tree: Path | None = release.ROOT) -> Iterator[tuple[int, int]]:
    """Serve a folder with the source in `tree`, or else with the release. Yield the port and the process."""
    command = release.command("serve", "--out", out, "--port", "0")
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=release.environment(tree)
    ) as server:
        try:
            assert server.stdout
            yield int(re.findall(r":(\d+)/", server.stdout.readline())[0]), server.pid
        finally:
            server.terminate()


def report(folder: Path, rounds: int) -> None:
    with server_of(folder / "out") as (port, process):
        times = latencies_ms(port, folder / "survey.csv", rounds)
        peak_kb = int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{process}/status").read_text())[0])
    print("| Request | Median | 95th percentile | Over /health's | Over /health's median |")
    print("|---|---|---|---|---|")
    usual, slow = np.percentile(times["/health"], [50, 95])
    for name, own in times.items():
        median, high = np.percentile(own, [50, 95])
        print(f"| {name} | {median:.1f} ms | {high:.1f} ms | {high / slow:.1f} | {high / usual:.1f} |")
    print(f"The server's peak memory: {peak_kb / 1e6:.2f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=2_000)
    parser.add_argument("--folder", type=Path, help="Keep the inputs and the run here, and use them again.")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        if not (folder / "out/latest").exists():
            folder.mkdir(exist_ok=True)
            write_inputs(folder, "full", options.buildings)
            inputs = [folder / "survey.csv", "--hazard", folder / "hazard.csv"]
            measure("-m", "quakesift", "screen", "--no-pushover", *map(str, inputs), "--out", folder / "out")
        report(folder, options.rounds)


if __name__ == "__main__":
    main()
