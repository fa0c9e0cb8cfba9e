"""This module prunes old runs and unused cache entries. The caller holds the output folder's lock."""

import shutil
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from quakesift_pipelines.compute.cache import prune_cache
from quakesift_pipelines.config.service import Retention
from quakesift_pipelines.storage.published import MANIFEST_FILE, published_runs
from quakesift_pipelines.storage.run_folders import RUNS, latest_run

KEEP_FILE, PRUNING = "KEEP", ".pruning"
SECONDS_PER_MINUTE, SECONDS_PER_DAY = 60, 86_400


@dataclass(frozen=True)
class StoredRun:
    name: str
    month: str
    age_s: float
    """This is the time since it was published."""
    is_pinned: bool


def expired(runs: Sequence[StoredRun], policy: Retention) -> list[str]:
    """Return the names of the runs to remove. `runs` are newest first."""
    last_of_month = {run.month: run for run in reversed(runs)}
    kept = {last_of_month[month] for month in sorted(last_of_month, reverse=True)[: policy.months]}
    return [
        run.name
        for successor, run in zip(runs[policy.runs - 1 :], runs[policy.runs :], strict=False)
        # A reader may be paging through a run that was the latest a moment ago.
        if not run.is_pinned
        and run not in kept
        and successor.age_s >= policy.grace_minutes * SECONDS_PER_MINUTE
    ]


def prune(out: Path, policy: Retention) -> list[str]:
    now, latest, bin_folder = time.time(), latest_run(out), out / RUNS / PRUNING
    runs = [
        StoredRun(
            folder.name,
            manifest["started_at"][:7],
            max(now - (folder / MANIFEST_FILE).stat().st_mtime, 0),
            (folder / KEEP_FILE).exists() or folder.resolve() == latest,
        )
        for folder, manifest in published_runs(out).items()
    ]
    bin_folder.mkdir(exist_ok=True)
    # Moved first, so that nobody sees half a run.
    for name in (names := expired(runs, policy)):
        (out / RUNS / name).rename(bin_folder / name)
    shutil.rmtree(bin_folder)
    prune_cache(out, now - policy.cache_days * SECONDS_PER_DAY)
    return names
