"""Runs the Dagster job in this process."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from uuid import uuid4

import dagster as dg
import duckdb
from pyogrio.errors import DataLayerError, DataSourceError

from quakesift_pipelines.definitions import JOB, defs
from quakesift_pipelines.operations.failures import report_failure
from quakesift_pipelines.pushover.dispatch import PROGRESS
from quakesift_pipelines.resources import WAITING, run_config
from quakesift_schemas.errors import InputError

Progress = Callable[[str, int, int], None]
"""Takes the current step's name, the steps done and the number of steps."""


def run_screening(request: Mapping[str, Any], progress: Progress) -> Path:
    """`request` holds the fields of `Screening`. Returns the published run's folder."""
    try:
        return _execute(request, progress)
    except Exception as error:
        report_failure(request, str(error))
        raise


def _execute(request: Mapping[str, Any], progress: Progress) -> Path:
    job, run_id = defs.resolve_job_def(JOB), str(uuid4())
    total, done = len(job.nodes), 0

    def report(entry: dg.EventLogEntry) -> None:
        nonlocal done
        if entry.user_message == WAITING:
            progress(WAITING, done, total)
        elif entry.user_message.startswith(PROGRESS):
            progress(entry.user_message, done - 1, total)
        elif entry.dagster_event_type == dg.DagsterEventType.STEP_START:
            progress(entry.step_key or "", done, total)
            done += 1

    config = run_config(request) | {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
        instance.add_event_listener(run_id, report)
        try:
            result = job.execute_in_process(config, instance=instance, run_id=run_id)
        except (duckdb.OperationalError, duckdb.FatalException, DataLayerError, DataSourceError) as error:
            raise OSError(f"The run could not be written, and nothing was published: {error}") from error
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None
        except dg.DagsterUserCodeExecutionError as error:
            if isinstance(error.user_exception, InputError | OSError):
                raise error.user_exception from None
            raise
    return Path(str(result.asset_materializations_for_node("published_run")[0].metadata["folder"].value))
