"""A run says how far it has come, to a progress bar or in a few lines of a log."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from quakesift_pipelines.storage.context import Count, Report

MAX_LINES_A_STEP, LINES_A_COUNT = 10, 6


@dataclass(frozen=True)
class Progress:
    step: str
    title: str
    steps_done: int
    steps: int
    detail: Count | str | None = None
    """This is None as the step begins."""


Watcher = Callable[[Progress], None]


def watched(step: Progress, watch: Watcher) -> Report:
    """Say that the step begins, and return what it is to report to."""
    watch(step)
    return lambda detail: watch(replace(step, detail=detail))


class Clock:
    """It times a count from its first report, so that starting the workers does not skew the estimate."""

    def __init__(self) -> None:
        self._first, self._began = Count("", 0, 0), 0.0

    def describe(self, progress: Progress) -> str:
        count, place = progress.detail, f"[{progress.steps_done + 1}/{progress.steps}]"
        if not isinstance(count, Count):
            return f"{place} {count or progress.title}"
        if count.label != self._first.label or count.done <= self._first.done:
            self._first, self._began = count, time.monotonic()
        if count.done in (self._first.done, count.total):
            return f"{place} {count}"
        left_s = (
            (time.monotonic() - self._began) * (count.total - count.done) / (count.done - self._first.done)
        )
        unit, seconds = ("s", 1) if left_s < 100 else ("min", 60) if left_s < 3 * 3600 else ("h", 3600)
        return f"{place} {count}, about {max(left_s / seconds, 1):.0f} {unit} left"


def logged(write: Callable[[str], object]) -> Watcher:
    """Write a line as each step begins, one for each notice, and one for each sixth of a count."""
    clock, written = Clock(), set[tuple[str, object]]()

    def log(progress: Progress) -> None:
        count, line = progress.detail, clock.describe(progress)
        news = (count.label, LINES_A_COUNT * count.done // count.total) if isinstance(count, Count) else count
        lines = sum(step == progress.step for step, _ in written)
        if (progress.step, news) not in written and lines < MAX_LINES_A_STEP:
            written.add((progress.step, news))
            write(line)

    return log
