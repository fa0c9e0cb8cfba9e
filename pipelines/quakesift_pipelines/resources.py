"""The Dagster resource that gives each asset its run."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import dagster as dg
from pydantic import Field, PrivateAttr

from quakesift_pipelines.run import Run, open_run
from quakesift_pipelines.settings import resolve_settings

WAITING = "Waiting for another run that is writing to this folder"


class Screening(dg.ConfigurableResource):  # type: ignore[type-arg]
    """The arguments of `quakesift screen`. It holds the output folder's lock while the assets run."""

    surveys: list[str] = Field(default=[], description="Survey files or folders; by default, the config's.")
    out: str = Field(description="The output folder.")
    config: str | None = Field(default=None, description="A TOML config file.")
    mapping: str | None = Field(default=None, description="A built-in mapping's name, or a TOML file.")
    hazard: str | None = Field(default=None, description="A hazard layer.")
    members: str | None = Field(default=None, description="A table of columns, walls and infills.")
    buildings: str | None = Field(default=None, description="A folder of building files.")
    pushover: bool = Field(default=True, description="Whether flagged buildings go to the pushover.")
    unattended: bool = Field(default=False, description="Prune old runs, and refuse to lose many buildings.")
    upload: str | None = Field(default=None, description="The id of the upload that this run is to add.")
    _run: Run = PrivateAttr()

    @property
    def run(self) -> Run:
        return self._run

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        def report_wait() -> None:
            if context.log:
                context.log.info(WAITING)

        settings = resolve_settings(**self.model_dump(exclude={"upload"}))
        dagster_id = context.run.run_id if context.run else ""
        with open_run(
            settings, Path(self.out).absolute(), dagster_id[:8], report_wait, self.upload or ""
        ) as run:
            self._run = run
            yield self


def unattended_request(config: Path, out: Path, upload_id: str | None) -> dict[str, Any]:
    request = {"config": str(config), "out": str(out), "unattended": True}
    return request | {"upload": upload_id} if upload_id else request


def run_config(request: Mapping[str, Any]) -> dict[str, Any]:
    """`request` holds the fields of `Screening`."""
    return {"resources": {"screening": {"config": dict(request)}}}


def request_of(run: dg.DagsterRun) -> Mapping[str, Any]:
    config: Any = run.run_config
    return dict(config.get("resources", {}).get("screening", {}).get("config", {}))
