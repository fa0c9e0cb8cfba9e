"""This pool runs jobs in worker processes. A job that hangs or kills its worker fails alone.

The standard library's pools cannot stop one job, and lose every job when one worker dies.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.compute.workers import DIED, Message, Workers, breakdown
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS, Rules

COMMAND = [sys.executable, "-P", "-m", "quakesift_pipelines.compute.worker"]
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


def worker_setup(rules: Rules, procedure: Procedure, *more_roles: str) -> Message:
    """Return all that an outcome depends on besides its job."""
    return {
        "rules": {
            role: rules.files[role].content.decode("utf-8-sig") for role in (*ANALYSIS_DEFAULTS, *more_roles)
        },
        "procedure": procedure.model_dump(include=set(Procedure.model_fields)),
    }


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool(Workers):
    def __init__(
        self, setup: Message, workers: int, time_limit_s: float, say: Callable[[str], None] = lambda _: None
    ) -> None:
        self._say = say
        self._setup, self.cores, self._time_limit_s = json.dumps(setup), workers, time_limit_s
        self._threads, self._local = ThreadPoolExecutor(workers), threading.local()
        self._processes: set[subprocess.Popen[str]] = set()
        self._lock, self._is_closed = threading.Lock(), False

    def _submit(self, job: Message) -> Future[Message]:
        return self._threads.submit(self.ask, job)

    def _look(self) -> None:
        """Every job ends, by its time limit at the latest."""

    def ask(self, job: Message) -> Message:
        process = getattr(self._local, "process", None)
        if process is None or process.poll() is not None:
            process = self._local.process = self._start()
        timed_out = threading.Event()

        def stop() -> None:
            timed_out.set()
            process.kill()

        timer = threading.Timer(self._time_limit_s, stop)
        timer.start()
        answer = _exchange(process, json.dumps(job))
        timer.cancel()
        timer.join()
        if answer is None or timed_out.is_set():
            self._end(process)
        if answer is not None:
            return answer
        slow = f"It took more than its time limit of {self._time_limit_s:g} s."
        return breakdown(slow if timed_out.is_set() else DIED)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for process in self._processes:
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in list(self._processes):
            self._end(process)

    def _start(self, is_first: bool = True) -> "subprocess.Popen[str]":
        with self._lock:
            if self._is_closed:
                raise OSError("The run has stopped.")
            pipe = subprocess.PIPE
            process = subprocess.Popen(
                COMMAND, stdin=pipe, stdout=pipe, env=os.environ | ONE_THREAD, text=True
            )
            self._processes.add(process)
        ready = _exchange(process, self._setup)
        if notice := ready and ready.get("compiling"):
            self._say(notice)
            ready = _exchange(process, None)
        if ready is None:
            raise OSError("A pushover worker could not start. Use --no-pushover to screen without them.")
        if is_first and notice:
            # Kernels just compiled round their last digit differently from the same ones read from the cache.
            self._end(process)
            return self._start(is_first=False)
        return process

    def _end(self, process: "subprocess.Popen[str]") -> None:
        with self._lock:
            self._processes.discard(process)
        process.kill()
        with suppress(BrokenPipeError), process:
            pass


def _exchange(process: "subprocess.Popen[str]", line: str | None) -> Message | None:
    """Send the line, if there is one, and return the next answer, or None if the worker is gone."""
    assert process.stdin and process.stdout
    try:
        if line:
            print(line, file=process.stdin, flush=True)
        answer: Message = json.loads(process.stdout.readline())
    except (BrokenPipeError, ValueError):
        return None
    return answer
