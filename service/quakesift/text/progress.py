"""Progress goes to standard error: as a bar on a terminal, and as a few lines in a log."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from rich import progress as bars
from rich.console import Console

from quakesift.text import show
from quakesift_pipelines.operations.progress import Clock, Progress, Watcher, logged
from quakesift_pipelines.storage.context import Count


@contextmanager
def progress_display() -> Iterator[Watcher]:
    if not (console := Console(stderr=True)).is_terminal:
        yield logged(partial(show, on_stderr=True))
        return
    columns = bars.BarColumn(), bars.TimeElapsedColumn(), bars.TextColumn("{task.description}", markup=False)
    with bars.Progress(*columns, console=console, transient=True) as bar:
        task, clock = bar.add_task("Starting", total=None), Clock()

        def update(progress: Progress) -> None:
            count = progress.detail
            count = count if isinstance(count, Count) else Count("", progress.steps_done, progress.steps)
            bar.update(task, description=clock.describe(progress), completed=count.done, total=count.total)

        yield update
