"""A run's context is all that its stages know besides the tables. No stage can change it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

from quakesift_engine.history.motion import Motion
from quakesift_pipelines.config.settings import Settings
from quakesift_pipelines.storage.events import Event
from quakesift_pipelines.storage.uploads import Upload
from quakesift_pipelines.storage.warehouse import Warehouse
from quakesift_schemas.warehouse import RUN_WARNINGS


@dataclass(frozen=True)
class Count:
    """This is how far a stage has come, as in "Pushover: building 3 of 40"."""

    label: str
    done: int
    total: int

    def __str__(self) -> str:
        return f"{self.label} {self.done:,} of {self.total:,}"


Report = Callable[[Count | str], None]
"""A stage calls this with a count, or with a sentence that says why it is waiting."""


@dataclass(frozen=True)
class RunContext:
    run_id: str
    started_at: str
    settings: Settings
    out: Path
    folder: Path
    previous: Path | None
    warehouse: Warehouse
    report: Report = lambda _: None
    suite: Sequence[Motion] = ()
    uploads: Sequence[Upload] = ()
    """These are read beside the surveys that the run was given."""
    events: Sequence[Event] = ()
    upload: Upload | None = None
    """This upload started the run."""

    def warnings(self) -> list[str]:
        return self.warehouse.read(RUN_WARNINGS)["message"].to_list()

    def counts(self, stage: str) -> dict[str, int]:
        sql = "SELECT name, sum(value)::BIGINT FROM run_counts WHERE stage = ? GROUP BY 1"
        return dict(self.warehouse.query(sql, [stage]).iter_rows())


@cache
def software_version() -> str:
    return version("quakesift")
