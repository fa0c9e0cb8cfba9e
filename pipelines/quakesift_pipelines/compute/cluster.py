"""Jobs can run on a Dask cluster, each of whose threads drives a worker process as the local pool's do."""

import threading
import time
from concurrent.futures import CancelledError, Future
from typing import Any

from distributed import Client, KilledWorker

from quakesift_pipelines.compute.fingerprint import code_fingerprint
from quakesift_pipelines.compute.pool import Pool
from quakesift_pipelines.compute.workers import DIED, LOOK_EVERY_S, Message, Workers, breakdown
from quakesift_schemas.errors import InputError

CONNECT_S, WITHOUT_WORKERS_S = 20, 120
RETRIES = 2
_local = threading.local()


class _ProcessDied(Exception):
    """Stopping a Dask worker can kill its processes first, so the job is tried again."""


def analyse_there(setup: Message, fingerprint: str, time_limit_s: float, job: Message) -> Message:
    if fingerprint != code_fingerprint():
        raise InputError("A Dask worker has another version of Quakesift. Install the same one everywhere.")
    if getattr(_local, "terms", None) != (setup, time_limit_s):
        if hasattr(_local, "pool"):
            _local.pool.close()
        _local.terms, _local.pool = (setup, time_limit_s), Pool(setup, 1, time_limit_s)
    outcome: Message = _local.pool.ask(job)
    if outcome == breakdown(DIED):
        raise _ProcessDied
    return outcome


class Cluster(Workers):
    def __init__(self, address: str, setup: Message, time_limit_s: float) -> None:
        self._address, self._terms = address, (setup, code_fingerprint(), time_limit_s)
        self._client: Any = None
        self._looked_at = self._staffed_at = 0.0

    def _submit(self, job: Message) -> Future[Message]:
        if self._client is None:
            self._connect()
        self._look()
        future: Future[Message] = self._executor.submit(analyse_there, *self._terms, job)
        return future

    def _connect(self) -> None:
        try:
            self._client = Client(self._address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OSError(f"The Dask scheduler at {self._address} does not answer: {error}") from error
        self._executor = self._client.get_executor(pure=False, retries=RETRIES)
        self._staffed_at = time.monotonic()

    def _look(self) -> None:
        """Workers come and go. With none, Dask would wait for ever."""
        if (now := time.monotonic()) - self._looked_at < LOOK_EVERY_S:
            return
        if self._client.status != "running":
            raise self._lost()
        self._looked_at, threads = now, sum(self._client.nthreads().values())
        if threads:
            self.cores, self._staffed_at = threads, now
        elif now - self._staffed_at > WITHOUT_WORKERS_S:
            raise OSError(f"The Dask cluster at {self._address} has had no worker for {WITHOUT_WORKERS_S} s.")

    def _lost(self) -> OSError:
        return OSError(f"The Dask scheduler at {self._address} was lost. Run again: finished work is cached.")

    def _outcome(self, finished: Future[Message]) -> Message:
        try:
            return finished.result()
        except (KilledWorker, _ProcessDied):
            return breakdown(DIED)
        except CancelledError as error:
            raise self._lost() from error

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
