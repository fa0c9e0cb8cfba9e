"""Sends jobs to local workers or a cluster, unless the cache has their outcomes."""

import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from itertools import tee
from pathlib import Path

from quakesift_pipelines.pushover.cache import Cache
from quakesift_pipelines.pushover.pool import Pool, usable_cores
from quakesift_pipelines.pushover.workers import Plain, Workers
from quakesift_pipelines.settings import PushoverSettings

PROGRESS = ("Pushover: building", "Retrofit: building", "IDA: curve")
SECONDS_BETWEEN_REPORTS = 2


def outcomes_of(
    jobs: Iterable[Plain], setup: Plain, chosen: PushoverSettings, out: Path, report: Callable[[int], None]
) -> Generator[tuple[Plain, Plain], None, None]:
    """Each job with its outcome, in order. An outcome has its cache `key`, and `was_cached` if it was."""
    cache, reported_at = Cache(out, setup), 0.0

    def cached(job: Plain) -> Plain | None:
        outcome = cache.get(cache.key(job))
        return outcome and outcome | {"was_cached": True}

    def keep(job: Plain, outcome: Plain) -> None:
        if not outcome.get("is_accident"):
            cache.put(cache.key(job), outcome)

    sent, answered = tee(jobs)
    with closing(_workers(chosen, setup)) as workers:
        outcomes = workers.map(sent, cached, keep)
        for done, (job, outcome) in enumerate(zip(answered, outcomes, strict=True), start=1):
            if time.monotonic() - reported_at > SECONDS_BETWEEN_REPORTS:
                reported_at = time.monotonic()
                report(done)
            yield job, outcome | {"key": cache.key(job)}


def _workers(chosen: PushoverSettings, setup: Plain) -> Workers:
    if chosen.dask_scheduler is None:
        return Pool(setup, chosen.workers or usable_cores(), chosen.time_limit_s)
    from quakesift_pipelines.pushover.cluster import Cluster  # slow to import

    return Cluster(chosen.dask_scheduler, setup, chosen.time_limit_s)
