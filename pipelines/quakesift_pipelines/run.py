"""The state that one run's assets share."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

import polars as pl

from quakesift_engine.history.motion import Motion
from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.operations.uploads import Upload, Uploads
from quakesift_pipelines.published import read_manifest
from quakesift_pipelines.records.suites import read_suite
from quakesift_pipelines.run_folders import build_folder, latest_run, stamp, timestamp
from quakesift_pipelines.settings import NO_SURVEY, Settings
from quakesift_pipelines.warehouse import DATABASE_FILE, Warehouse
from quakesift_schemas.errors import InputError


@dataclass
class Run:
    run_id: str
    started_at: str
    settings: Settings
    out: Path
    folder: Path
    previous: Path | None
    warehouse: Warehouse
    input_stamps: dict[Path, tuple[int, int]]
    """Size and time of change of each input, from before it was read."""
    uploads: Sequence[Upload] = ()
    """Those that it reads beside the surveys that it was given."""
    upload: Upload | None = None
    """The one that started it."""
    rows_read: int = 0
    layer_columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """By layer, the header or band that each field was read from."""
    screened: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The priority list before the pushover, in the order of the buildings table."""
    pushover_counts: dict[str, int] = field(default_factory=dict)
    suite: Sequence[Motion] = ()
    ida_counts: Counter[str] = field(default_factory=Counter)
    """Of curves."""
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def districts(self) -> Districts | None:
        return Districts(layer) if (layer := self.settings.layers.districts) else None

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def software_version() -> str:
    return version("quakesift")


def _suite(settings: Settings) -> list[Motion]:
    """Read at the start, so that a bad record does not end a run hours later."""
    if settings.ida is None:
        return []
    suite, least = read_suite(settings.records, settings.ida.units), settings.rules.history.least_records
    if len(suite) < least:
        raise InputError(
            f"ida.records: a fragility needs at least {least} records, and there are {len(suite)}."
        )
    return suite


@contextmanager
def open_run(
    settings: Settings, out: Path, tag: str, on_wait: Callable[[], None], upload_id: str = ""
) -> Iterator[Run]:
    with build_folder(out, on_wait) as folder, closing(Warehouse(folder / DATABASE_FILE)) as warehouse:
        if previous := latest_run(out):
            read_manifest(previous)
        # Only under the lock is it known which uploads the runs before this one published.
        store = Uploads(out)
        store.advance(upload_id, state="running")
        uploads, upload = list(store.in_force(upload_id).values()), store.get(upload_id)
        settings = replace(settings, surveys=[*settings.surveys, *map(store.survey, uploads)])
        if not settings.surveys:
            raise InputError(NO_SURVEY)
        now = datetime.now(UTC)
        yield Run(
            run_id=f"{now:%Y%m%dT%H%M%SZ}-{tag}",
            started_at=timestamp(now),
            settings=settings,
            out=out,
            folder=folder,
            previous=previous,
            warehouse=warehouse,
            input_stamps={path: stamp(path) for _, path in settings.input_files()},
            suite=_suite(settings),
            uploads=uploads,
            upload=upload if upload and upload.is_pending else None,
        )
