"""The Dagster resource that gives each asset its run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import Field, PrivateAttr

from quakesift_pipelines.run import Run, open_run
from quakesift_pipelines.settings import resolve_settings

WAITING = "Waiting for another run that is writing to this folder"


class Screening(dg.ConfigurableResource):  # type: ignore[type-arg]
    """The arguments of `quakesift screen`. It holds the output folder's lock while the assets run."""

    surveys: list[str] = Field(description="Survey files, or folders of them.")
    out: str = Field(description="The output folder.")
    config: str | None = Field(default=None, description="A TOML config file.")
    mapping: str | None = Field(default=None, description="A built-in mapping's name, or a TOML file.")
    hazard: str | None = Field(default=None, description="A hazard layer.")
    members: str | None = Field(default=None, description="A table of columns, walls and infills.")
    buildings: str | None = Field(default=None, description="A folder of building files.")
    pushover: bool = Field(default=True, description="Whether flagged buildings go to the pushover.")
    _run: Run = PrivateAttr()

    @property
    def run(self) -> Run:
        return self._run

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        def report_wait() -> None:
            if context.log:
                context.log.info(WAITING)

        settings = resolve_settings(**self.model_dump())
        dagster_id = context.run.run_id if context.run else ""
        with open_run(settings, Path(self.out).absolute(), dagster_id[:8], report_wait) as run:
            self._run = run
            yield self
