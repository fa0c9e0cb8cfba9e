"""A job goes to the local workers or to a cluster, unless the cache has its outcome."""

import hashlib
import math
import time
import tomllib
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import tee
from typing import Generic, TypeVar

from pydantic_core import to_json

from quakesift_pipelines.compute.cache import Cache
from quakesift_pipelines.compute.fingerprint import code_fingerprint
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


class Dispatcher:
    """Its workers get the analysis' rule sets and `more_roles`."""

    def __init__(self, run: RunContext, time_limit_s: float, *more_roles: str) -> None:
        assert run.settings.pushover
        self._run, self._settings, self._time_limit_s = run, run.settings.pushover, time_limit_s
        self._setup = worker_setup(run.settings.rules, self._settings, *more_roles)
        self.cache = Cache(run.out)
        values = {role: tomllib.loads(text) for role, text in self._setup["rules"].items()}
        self.terms = hashlib.sha256(
            to_json([values, self._setup["procedure"], code_fingerprint()])
        ).hexdigest()
        """This stands for all that decides an outcome besides its job, and belongs in every key."""

    def keyed(self, job: AnyJob) -> tuple[str, AnyJob]:
        return hashlib.sha256((self.terms + job.model_dump_json()).encode()).hexdigest(), job

    def answers(
        self, jobs: Iterable[tuple[str, AnyJob]], count: Count, budget_s: float = math.inf
    ) -> Generator[Answer[AnyJob], None, None]:
        """Yield the answer to each key and job, in order. No analysis begins once the budget is spent."""

        def cached(job: Message) -> Outcome | None:
            outcome = self.cache.get(job["key"])
            return outcome and outcome | {"was_cached": True}

        def keep(job: Message, outcome: Outcome) -> None:
            if not outcome.get("is_breakdown"):
                self.cache.put(job["key"], outcome)

        (sent, answered), reported_at = tee(jobs), 0.0
        messages = (job.model_dump() | {"key": key} for key, job in sent)
        with closing(self._workers()) as workers:
            outcomes = workers.map(messages, cached, keep, time.monotonic() + budget_s)
            for done, ((key, job), outcome) in enumerate(zip(answered, outcomes, strict=True), start=1):
                if done == count.total or time.monotonic() - reported_at > SECONDS_BETWEEN_REPORTS:
                    reported_at = time.monotonic()
                    self._run.report(replace(count, done=done))
                yield Answer(job, outcome, key, "was_cached" in outcome)

    def _workers(self) -> Workers:
        if self._settings.dask_scheduler is None:
            cores = self._settings.workers or usable_cores()
            return Pool(self._setup, cores, self._time_limit_s, self._run.report)
        from quakesift_pipelines.compute.cluster import Cluster  # slow to import

        return Cluster(self._settings.dask_scheduler, self._setup, self._time_limit_s)
