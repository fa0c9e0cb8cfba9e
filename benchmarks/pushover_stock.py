"""Seeded random buildings through the pipeline's workers: how they stop, two cores against one, and memory.

Usage: pushover_stock.py [BUILDINGS]. Memory is read from /proc, so it needs Linux.
"""

import os
import re
import sys
import time
from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Any

import tomli_w

from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.push import NUMERICAL
from quakesift_pipelines.pushover.pool import Pool, worker_setup
from quakesift_rules.catalogue import select_rules
from random_buildings import random_building

SETUP = worker_setup(select_rules(), Procedure())
NO_SITE = dict.fromkeys(("sds_g", "sd1_g", "site_class"))


def job(seed: int) -> dict[str, Any]:
    document = random_building(seed).model_dump(mode="json", by_alias=True, exclude_defaults=True)
    return {"site": NO_SITE, "file": ["random.toml", tomli_w.dumps(document)]}


def memory_mb() -> float:
    """Resident, of this process and its workers."""
    children = [
        pid for path in Path("/proc/self/task").glob("*/children") for pid in path.read_text().split()
    ]
    sizes = (
        re.findall(r"VmRSS:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
        for pid in [os.getpid(), *children]
    )
    return sum(int(size[0]) for size in sizes if size) / 1024


def run(buildings: int, workers: int) -> float:
    """Wall time, with the workers' start."""
    stops, numerical, started, memory = Counter[str](), 0, time.perf_counter(), []
    with closing(Pool(SETUP, workers, time_limit_s=300)) as pool:
        for done, outcome in enumerate(pool.map(pool.ask, map(job, range(buildings))), start=1):
            reasons = [push["stop_reason"] for push in outcome.get("pushes", ())]
            stops.update(reasons or [outcome["result"]["message"]])
            numerical += bool(outcome.get("is_accident") or set(reasons) & set(NUMERICAL))
            if done % max(buildings // 5, 1) == 0:
                memory.append(f"{memory_mb():.0f} MB at {done:,}")
    seconds = time.perf_counter() - started
    print(f"{buildings:,} buildings, workers: {workers}, {seconds:.1f} s; memory {', '.join(memory)}")
    print(f"  pushes by stop reason: {dict(stops.most_common())}")
    print(f"  buildings with any numerical stop: {numerical} ({1 - numerical / buildings:.2%} structural)")
    return seconds


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 2_000
    run(1, 1)  # compiles the kernels, if they are not on disk yet
    print(f"Two cores are {run(count, 1) / run(count, 2):.2f} times as fast as one.")
