"""The warehouse's writes wait in this queue, so that a stage computes while DuckDB stores."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Lock

WRITERS = 2
MAX_WAITING_CELLS = 25_000_000
"""Beyond this the caller waits, so that rows cannot pile up in memory."""
Write = Callable[[], object]


class WriteQueue:
    """Each table's writes happen in order. One that fails raises its error in whoever next waits for it."""

    def __init__(self) -> None:
        self._writers, self._annotator = ThreadPoolExecutor(WRITERS), ThreadPoolExecutor(1)
        self._last: dict[str, Future[None]] = {}
        self._annotations: list[Future[None]] = []
        self._waiting: deque[tuple[Future[None], int]] = deque()
        self._locks = defaultdict[str, Lock](Lock)

    def write(self, table: str, write: Write, cells: int = 0) -> None:
        self._last[table] = self._submit(self._writers, table, write)
        self._waiting.append((self._last[table], cells))
        while self._waiting and (self._waiting[0][0].done() or self._cells_waiting() > MAX_WAITING_CELLS):
            self._waiting.popleft()[0].result()

    def annotate(self, table: str, write: Write) -> None:
        """Queue a write that changes no row, so that neither a query nor a later write waits for its turn."""
        self._annotations.append(self._submit(self._annotator, table, write))

    def _submit(self, threads: ThreadPoolExecutor, table: str, write: Write) -> Future[None]:
        earlier, lock = self._last.get(table), self._locks[table]

        def in_turn() -> None:
            if earlier:
                earlier.result()
            with lock:
                write()

        return threads.submit(in_turn)

    def _cells_waiting(self) -> int:
        return sum(cells for write, cells in self._waiting if not write.done())

    def wait_for(self, tables: Iterable[str]) -> None:
        for table in tables:
            if write := self._last.get(table):
                write.result()

    def wait_for_all(self) -> None:
        for write in [*self._last.values(), *self._annotations]:
            write.result()

    def close(self) -> None:
        """Give up the writes that have not begun."""
        self._writers.shutdown(cancel_futures=True)
        self._annotator.shutdown(cancel_futures=True)
