"""The rates that size a city's pushovers: `make benchmark-service`.

Three runs of one synthetic stock: on local cores, again from the cache, and on a local Dask cluster.
Each rate is between the first and the last progress report, so start-up is left out.
"""

import argparse
import json
import re
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import quakesift
from quakesift_pipelines.pushover.pool import usable_cores
from screening import write_inputs


def rate_per_s(folder: Path, out: str, config: str = "") -> tuple[float, Path]:
    (folder / "config.toml").write_text(config)
    reports: list[tuple[float, int]] = []

    def note(step: str, *_: int) -> None:
        if done := re.search(r"building ([\d,]+) of", step):
            reports.append((time.perf_counter(), int(done[1].replace(",", ""))))

    inputs = {"hazard": folder / "hazard.csv", "config": folder / "config.toml"}
    run = quakesift.screen(folder / "survey.csv", folder / out, progress=note, **inputs)  # type: ignore[arg-type]
    (began, first), (ended, last) = reports[0], reports[-1]
    return (last - first) / (ended - began), run


def kilobytes(folder: Path) -> float:
    return sum(path.stat().st_blocks for path in folder.rglob("*")) * 512 / 1000


def on_a_cluster(folder: Path, cores: int) -> float:
    with ExitStack() as stack:

        def start(*arguments: str) -> None:
            command = [sys.executable, "-m", "dask", *arguments, "--no-dashboard", "--host", "127.0.0.1"]
            shared = ["--scheduler-file", str(folder / "dask.json")]
            process = stack.enter_context(subprocess.Popen([*command, *shared], stderr=subprocess.DEVNULL))
            stack.callback(process.terminate)

        start("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
        for _ in range(cores):
            start("worker", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0")
        time.sleep(15)
        address = json.loads((folder / "dask.json").read_bytes())["address"]
        return rate_per_s(folder, "cluster", f'[pushover]\ndask_scheduler = "{address}"')[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=1_200)
    buildings, cores = parser.parse_args().buildings, usable_cores()
    with TemporaryDirectory() as scratch:
        write_inputs(folder := Path(scratch), "full", buildings)
        local, run = rate_per_s(folder, "local")
        counts = json.loads((run / "manifest.json").read_bytes())["pushover"]
        sent = counts["analysed"] + counts["failed"] + counts["not_modelled"]
        print(f"{sent:,} of {buildings:,} synthetic buildings were flagged; {cores} cores")
        print(f"Local: {cores / local:.2f} core-seconds a building")
        print(f"From the cache: {rate_per_s(folder, 'local')[0]:.0f} buildings a second", flush=True)
        cluster = on_a_cluster(folder, cores)
        print(f"Dask: {cores / cluster:.2f} core-seconds a building, {local / cluster:.2f} times local")
        sizes = {"reports": kilobytes(run / "reports"), "cache": kilobytes(folder / "local/cache")}
        sizes["DuckDB file"] = (run / "screening.duckdb").stat().st_size / 1000
        print("kB a building: " + ", ".join(f"{name} {size / sent:.0f}" for name, size in sizes.items()))


if __name__ == "__main__":
    main()
