"""What the local pool and a cluster have in common."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from typing import Any

Plain = dict[str, Any]
AHEAD = 32
"""Jobs for each core that may finish before an earlier, slower one."""
DIED = "The process that analysed it died."


def accident(message: str) -> Plain:
    """An outcome that says nothing of the building, and so is not cached."""
    return {"result": {"status": "failed", "message": message}, "is_accident": True}


class Workers(ABC):
    """They start when first needed, so a run that finds everything in its cache starts none."""

    cores = 1

    def map(
        self, jobs: Iterable[Plain], known: Callable[[Plain], Plain | None] = lambda _: None
    ) -> Iterator[Plain]:
        """Outcomes in the order of the jobs. A job whose outcome is `known` is not sent."""
        pending: deque[Future[Plain]] = deque()
        for job in jobs:
            if outcome := known(job):
                pending.append(Future())
                pending[-1].set_result(outcome)
            else:
                pending.append(self._submit(job))
            while pending and (pending[0].done() or len(pending) >= AHEAD * self.cores):
                yield self._wait(pending.popleft())
        while pending:
            yield self._wait(pending.popleft())

    @abstractmethod
    def _submit(self, job: Plain) -> Future[Plain]: ...

    def _wait(self, future: Future[Plain]) -> Plain:
        return future.result()

    @abstractmethod
    def close(self) -> None: ...
