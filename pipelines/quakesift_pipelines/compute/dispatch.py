"""A job goes to the local workers or to a cluster, unless the cache has its outcome."""

import time
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import tee
from typing import Generic, TypeVar

from quakesift_pipelines.compute.cache import Cache
from quakesift_pipelines.compute.jobs import Job, Outcome
from quakesift_pipelines.compute.pool import Pool, usable_cores, worker_setup
from quakesift_pipelines.compute.workers import Message, Workers
from quakesift_pipelines.storage.context import Count, RunContext

SECONDS_BETWEEN_REPORTS = 1
AnyJob = TypeVar("AnyJob", bound=Job)


@dataclass(frozen=True)
class Answer(Generic[AnyJob]):
    job: AnyJob
    outcome: Outcome
    key: str
    was_cached: bool = False


def answers_to(
    jobs: Iterable[AnyJob], run: RunContext, count: Count, time_limit_s: float, *more_roles: str
) -> Generator[Answer[AnyJob], None, None]:
    """Yield each job's answer, in order. The workers get the analysis' rule sets and `more_roles`."""
    settings = run.settings.pushover
    assert settings
    setup = worker_setup(run.settings.rules, settings, *more_roles) | {"language": run.settings.language}
    cache, reported_at = Cache(run.out, setup), 0.0

    def cached(job: Message) -> Outcome | None:
        outcome = cache.get(cache.key(job))
        return outcome and outcome | {"was_cached": True}

    def keep(job: Message, outcome: Outcome) -> None:
        if not outcome.get("is_breakdown"):
            cache.put(cache.key(job), outcome)

    workers: Workers
    if settings.dask_scheduler is None:
        workers = Pool(setup, settings.workers or usable_cores(), time_limit_s, run.report)
    else:
        from quakesift_pipelines.compute.cluster import Cluster  # slow to import

        workers = Cluster(settings.dask_scheduler, setup, time_limit_s)
    sent, answered = tee(jobs)
    with closing(workers):
        outcomes = workers.map((job.model_dump() for job in sent), cached, keep)
        for done, (job, outcome) in enumerate(zip(answered, outcomes, strict=True), start=1):
            if done == count.total or time.monotonic() - reported_at > SECONDS_BETWEEN_REPORTS:
                reported_at = time.monotonic()
                run.report(replace(count, done=done))
            yield Answer(job, outcome, cache.key(job.model_dump()), "was_cached" in outcome)
