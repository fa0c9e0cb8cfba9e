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

from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.push import NUMERICAL
from quakesift_pipelines.compute.jobs import Building, BuildingText, PushoverJob, Shaking
from quakesift_pipelines.compute.pool import Pool, usable_cores, worker_setup
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import as_toml
from random_buildings import random_building

SETUP = worker_setup(select_rules(), Procedure())


def job(seed: int) -> dict[str, Any]:
    file = BuildingText(name="random.toml", toml=as_toml(random_building(seed)))
    return PushoverJob(building=Building(site=Shaking(sds_g=None, sd1_g=None), file=file)).model_dump(
        mode="json"
    )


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


def stop_reasons_and_memory(buildings: int) -> None:
    stops, numerical, memory = Counter[str](), 0, []
    with closing(Pool(SETUP, usable_cores(), time_limit_s=300)) as pool:
        for done, outcome in enumerate(pool.map(map(job, range(buildings))), start=1):
            reasons = [push["stop_reason"] for push in outcome.get("pushes", ())]
            stops.update(reasons or [outcome["result"]["message"]])
            numerical += bool(outcome.get("is_accident") or set(reasons) & set(NUMERICAL))
            if done % max(buildings // 5, 1) == 0:
                memory.append(f"{memory_mb():.0f} MB at {done:,}")
    print(f"Pushes by stop reason: {dict(stops.most_common())}")
    print(f"Buildings with any numerical stop: {numerical} ({1 - numerical / buildings:.2%} structural)")
    print(f"Memory: {', '.join(memory)}")


def seconds_on(cores: list[int], jobs: list[dict[str, Any]]) -> float:
    """Wall time once the workers have started. They and the process that feeds them share the cores."""
    os.sched_setaffinity(0, cores)
    with closing(Pool(SETUP, len(cores), time_limit_s=300)) as pool:
        Counter(map(len, pool.map(jobs[:8])))
        started = time.perf_counter()
        Counter(map(len, pool.map(jobs)))
        return time.perf_counter() - started


def scaling() -> None:
    """In turns, because a shared machine's speed drifts."""
    cores, jobs = sorted(os.sched_getaffinity(0))[:2], [job(seed) for seed in range(150)]
    one, two = zip(*((seconds_on(cores[:1], jobs), seconds_on(cores, jobs)) for _ in range(5)), strict=True)
    turns = ", ".join(f"{a / b:.2f}" for a, b in zip(one, two, strict=True))
    print(f"Two cores are {sum(one) / sum(two):.2f} times as fast as one (by turn: {turns}).")


if __name__ == "__main__":
    stop_reasons_and_memory(int(sys.argv[1]) if len(sys.argv) > 1 else 2_000)
    scaling()
