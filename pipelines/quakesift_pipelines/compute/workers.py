"""This is what the local pool and a cluster have in common."""

import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import Any

Message = dict[str, Any]
"""This is a set-up, a job or an outcome as it travels, in JSON."""
AHEAD = 32
"""This many jobs for each core may finish before an earlier, slower one."""
LOOK_EVERY_S = 2
DIED = "The process that analysed it died."
OUT_OF_TIME: Message = {"is_breakdown": True, "is_out_of_time": True}


def breakdown(message: str) -> Message:
    """Return the outcome of a crash or a time-out. It says nothing of the building, so it is not cached."""
    return {"result": {"status": "failed", "message": message}, "is_breakdown": True}


class Workers(ABC):
    """Workers start when first needed, so a run that finds everything in its cache starts none."""

    cores = 1

    def map(
        self,
        jobs: Iterable[Message],
        known: Callable[[Message], Message | None] = lambda _: None,
        keep: Callable[[Message, Message], None] = lambda _job, _outcome: None,
        deadline: float = math.inf,
    ) -> Iterator[Message]:
        """Yield the outcomes in the order of the jobs. A job whose outcome is `known` is not sent.

        `keep` gets each job and outcome as it finishes, so that a kill loses none behind a slower one.
        A job that has not begun by `deadline`, on the monotonic clock, gives `OUT_OF_TIME`.
        """
        pending: deque[Future[Message]] = deque()
        running: dict[Future[Message], Message] = {}
        finished: SimpleQueue[Future[Message]] = SimpleQueue()
        given_up: set[Future[Message]] = set()

        def outcome_of(future: Future[Message]) -> Message:
            return OUT_OF_TIME if future in given_up else self._outcome(future)

        def earliest() -> Message:
            while pending[0] in running:
                if time.monotonic() > deadline:
                    # The first for each core are left, since a cluster would stop even those under way.
                    given_up.update(each for each in list(running)[self.cores :] if each.cancel())
                try:
                    future = finished.get(timeout=LOOK_EVERY_S)
                except Empty:
                    self._look()
                else:
                    keep(running.pop(future), outcome_of(future))
            return outcome_of(pending.popleft())

        for job in jobs:
            if outcome := known(job) or (OUT_OF_TIME if time.monotonic() > deadline else None):
                pending.append(Future())
                pending[-1].set_result(outcome)
            else:
                pending.append(self._submit(job))
                running[pending[-1]] = job
                pending[-1].add_done_callback(finished.put)
            while pending and (pending[0].done() or len(pending) >= AHEAD * self.cores):
                yield earliest()
        while pending:
            yield earliest()

    @abstractmethod
    def _submit(self, job: Message) -> Future[Message]: ...

    @abstractmethod
    def _look(self) -> None:
        """Raise an error if no outcome can come any more."""

    def _outcome(self, finished: Future[Message]) -> Message:
        return finished.result()

    @abstractmethod
    def close(self) -> None: ...
