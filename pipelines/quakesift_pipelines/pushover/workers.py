"""What the local pool and a cluster have in common."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from queue import Empty, SimpleQueue
from typing import Any

Plain = dict[str, Any]
AHEAD = 32
"""Jobs for each core that may finish before an earlier, slower one."""
LOOK_EVERY_S = 2
DIED = "The process that analysed it died."


def accident(message: str) -> Plain:
    """An outcome that says nothing of the building, and so is not cached."""
    return {"result": {"status": "failed", "message": message}, "is_accident": True}


class Workers(ABC):
    """They start when first needed, so a run that finds everything in its cache starts none."""

    cores = 1

    def map(
        self,
        jobs: Iterable[Plain],
        known: Callable[[Plain], Plain | None] = lambda _: None,
        keep: Callable[[Plain, Plain], None] = lambda _job, _outcome: None,
    ) -> Iterator[Plain]:
        """Outcomes in the order of the jobs. A job whose outcome is `known` is not sent.

        `keep` gets each job and outcome as it finishes, so that a kill loses none behind a slower one.
        """
        pending: deque[Future[Plain]] = deque()
        running: dict[Future[Plain], Plain] = {}
        finished: SimpleQueue[Future[Plain]] = SimpleQueue()

        def earliest() -> Plain:
            while pending[0] in running:
                try:
                    future = finished.get(timeout=LOOK_EVERY_S)
                except Empty:
                    self._look()
                else:
                    keep(running.pop(future), self._outcome(future))
            return self._outcome(pending.popleft())

        for job in jobs:
            if outcome := known(job):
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
    def _submit(self, job: Plain) -> Future[Plain]: ...

    @abstractmethod
    def _look(self) -> None:
        """Raises if no outcome can come any more."""

    def _outcome(self, finished: Future[Plain]) -> Plain:
        return finished.result()

    @abstractmethod
    def close(self) -> None: ...
