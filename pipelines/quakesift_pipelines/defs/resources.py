"""This Dagster resource gives each asset its run."""

import os
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Self

import dagster as dg
from pydantic import Field, PrivateAttr

from quakesift_pipelines.operations.execution import EVERY_STAGE, Execution, open_execution
from quakesift_pipelines.operations.progress import logged

LOOK_FOR_TERMINATE_S = 3
TERMINATED = (dg.DagsterRunStatus.CANCELING, dg.DagsterRunStatus.CANCELED)


class Screening(dg.ConfigurableResource):  # type: ignore[type-arg]
    """Its fields are the arguments of `quakesift screen`. It holds the output folder's lock for the run."""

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
    _execution: Execution | None = PrivateAttr(None)
    _stack: ExitStack = PrivateAttr()
    _log: Any = PrivateAttr()
    _steps_done: set[str] = PrivateAttr(default_factory=set)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        with _heeding_terminate(context), ExitStack() as self._stack:
            yield self

    def execution(self, context: dg.AssetExecutionContext) -> Execution:
        """The first step opens it. Each step then gets the progress in its own log."""
        self._log, run = context.log, context.run
        if self._execution is None:
            # A retry cannot start from the run that failed, because nothing of it was kept.
            selected = (
                EVERY_STAGE if run.parent_run_id else () if _only_checks(context) else _steps_of(context)
            )
            watch = logged(lambda line: self._log.info(line))
            opened = open_execution(self.model_dump(), run.run_id[:8], watch, selected)
            self._execution = self._stack.enter_context(opened)
        return self._execution

    def is_last(self, context: dg.AssetExecutionContext, step: str) -> bool:
        """Note that the step is done, and say whether it leaves none of a run that is to be published."""
        self._steps_done.add(step)
        return self._steps_done >= set(_steps_of(context)) and not _only_checks(context)


@contextmanager
def _heeding_terminate(context: dg.InitResourceContext) -> Iterator[None]:
    """The UI's Terminate cannot signal a run in another container, so the run watches its own status."""
    instance, run, has_ended = context.instance, context.run, threading.Event()

    def watch() -> None:
        assert instance and run
        while not has_ended.wait(LOOK_FOR_TERMINATE_S):
            with suppress(Exception):  # Dagster's database may be away for a while.
                if (now := instance.get_run_by_id(run.run_id)) and now.status in TERMINATED:
                    os.kill(os.getpid(), signal.SIGINT)
                    return

    if instance and run and not instance.is_ephemeral:
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        has_ended.set()


def _steps_of(context: dg.AssetExecutionContext) -> list[str]:
    return list(context.run.step_keys_to_execute or (node.name for node in context.job_def.nodes))


def _only_checks(context: dg.AssetExecutionContext) -> bool:
    return not context.job_def.asset_layer.selected_asset_keys


def run_config(request: Mapping[str, Any]) -> dict[str, Any]:
    """Return Dagster's run config for a request, which holds the fields of `Screening`."""
    return {"resources": {"screening": {"config": dict(request)}}}


def request_of(run: dg.DagsterRun) -> Mapping[str, Any]:
    config: Any = run.run_config
    return dict(config.get("resources", {}).get("screening", {}).get("config", {}))
