"""The rates that size a city's pushovers: `make benchmark-service`.

Three runs of one stock: on local cores, on a local Dask cluster, and from the cache. The first two rates are
between the first and the last progress report, so that start-up is left out.
`--survey` measures your own stock.
"""

import argparse
import json
import re
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import quakesift
from quakesift_pipelines.compute.pool import usable_cores
from screening import write_inputs


def timed_run(inputs: dict[str, Any], out: Path, config: str = "") -> tuple[list[tuple[float, str]], Path]:
    (file := out.with_suffix(".toml")).write_text(config)
    steps: list[tuple[float, str]] = []
    run = quakesift.screen(
        out=out, config=file, progress=lambda step, *_: steps.append((time.perf_counter(), step)), **inputs
    )
    return steps, run


def seconds_each(steps: list[tuple[float, str]]) -> float:
    counts = [
        (at, int(done[1].replace(",", ""))) for at, step in steps if (done := re.search(r"([\d,]+) of", step))
    ]
    (began, first), (ended, last) = counts[0], counts[-1]
    return (ended - began) / (last - first)


def kilobytes(folder: Path) -> float:
    return sum(path.stat().st_blocks for path in folder.rglob("*")) * 512 / 1000


def on_a_cluster(inputs: dict[str, Any], folder: Path, cores: int) -> float:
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
        return seconds_each(
            timed_run(inputs, folder / "cluster", f'pushover.dask_scheduler = "{address}"')[0]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=1_000)
    for name in ("--survey", "--mapping", "--hazard"):
        parser.add_argument(name)
    options, cores = parser.parse_args(), usable_cores()
    with TemporaryDirectory() as scratch:
        folder, inputs = (
            Path(scratch),
            {"surveys": options.survey, "mapping": options.mapping, "hazard": options.hazard},
        )
        if not options.survey:
            write_inputs(folder, "full", options.buildings)
            inputs = {"surveys": folder / "survey.csv", "hazard": folder / "hazard.csv"}
        steps, run = timed_run(inputs, folder / "local")
        manifest = json.loads((run / "manifest.json").read_bytes())
        sent = sum(manifest["pushover"][status] for status in ("analysed", "failed", "not_modelled"))
        print(f"{sent:,} of {manifest['rows']['ranked']:,} buildings were flagged; {cores} cores")
        local, cluster = seconds_each(steps), on_a_cluster(inputs, folder, cores)
        print(f"Core-seconds a building: local {cores * local:.2f}, Dask {cores * cluster:.2f}")
        # In a new folder no result can be carried forward, so each is filed from the cache.
        shutil.copytree(folder / "local/cache", folder / "cached/cache")
        starts = {step: at for at, step in timed_run(inputs, folder / "cached")[0]}
        filing_s = starts["ida"] - starts["pushover"] + starts["programme"] - starts["reports"]
        print(f"From the cache: {sent / filing_s:.0f} buildings a second")
        sizes = {"reports": kilobytes(run / "reports"), "cache": kilobytes(folder / "local/cache")}
        sizes["DuckDB file"] = (run / "screening.duckdb").stat().st_size / 1000
        print("kB a building: " + ", ".join(f"{name} {size / sent:.0f}" for name, size in sizes.items()))


if __name__ == "__main__":
    main()
