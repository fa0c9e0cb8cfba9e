"""The state that one run's assets share."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

import polars as pl

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.published import read_manifest
from quakesift_pipelines.run_folders import build_folder, latest_run
from quakesift_pipelines.settings import Settings
from quakesift_pipelines.warehouse import DATABASE_FILE, Warehouse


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
    rows_read: int = 0
    layer_columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """By layer, the header or band that each field was read from."""
    screened: pl.DataFrame = field(default_factory=pl.DataFrame)
    """The priority list before the pushover, in the order of the buildings table."""
    pushover_counts: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def districts(self) -> Districts | None:
        return Districts(layer) if (layer := self.settings.layers.districts) else None

    def warn(self, message: str) -> None:
        self.warnings.append(message)


def stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@contextmanager
def open_run(settings: Settings, out: Path, tag: str, on_wait: Callable[[], None]) -> Iterator[Run]:
    with build_folder(out, on_wait) as folder, closing(Warehouse(folder / DATABASE_FILE)) as warehouse:
        if previous := latest_run(out):
            read_manifest(previous)
        now = datetime.now(UTC)
        yield Run(
            run_id=f"{now:%Y%m%dT%H%M%SZ}-{tag}",
            started_at=now.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            settings=settings,
            out=out,
            folder=folder,
            previous=previous,
            warehouse=warehouse,
            input_stamps={path: stamp(path) for _, path in settings.input_files()},
        )
