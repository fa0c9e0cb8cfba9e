"""An execution takes one run through its stages and publishes it, for a command or for Dagster."""

import logging
import secrets
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from quakesift_engine.history.motion import Motion
from quakesift_pipelines.config.settings import NO_SURVEY, Settings, resolve_settings
from quakesift_pipelines.operations.failures import report_failure
from quakesift_pipelines.operations.partial import keep_stages, settings_hash, stages_to_keep
from quakesift_pipelines.operations.progress import Progress, Watcher, watched
from quakesift_pipelines.operations.retention import prune
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_pipelines.stages.order import MAKER, STAGES
from quakesift_pipelines.stages.publication import edited_rules, publish_run
from quakesift_pipelines.stages.stage import Stage, Verdict, run_stage, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.events import read_events
from quakesift_pipelines.storage.published import read_manifest
from quakesift_pipelines.storage.run_folders import build_folder, latest_run, timestamp
from quakesift_pipelines.storage.stored_inputs import InputFile
from quakesift_pipelines.storage.uploads import Uploads
from quakesift_pipelines.storage.warehouse import DATABASE_FILE, Warehouse
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.language import speaking
from quakesift_schemas.register_tables import EVENTS

WAITING = "Waiting for another run that is writing to this folder"
PUBLISHING = "published_run"
EVERY_STAGE = tuple(stage.name for stage in STAGES)
Request = Mapping[str, Any]
"""It holds the arguments of `resolve_settings`, and perhaps the id of an `upload`."""


class Execution:
    def __init__(self, run: RunContext, selected: Collection[str], watch: Watcher) -> None:
        for table in (tables.RUN_WARNINGS, tables.RUN_COUNTS, tables.RUN_STAGES):
            run.warehouse.create(table)
        kept, given = stages_to_keep(run, selected), run.settings.input_files()
        notes = [*filter(None, [run.settings.config_alarm]), *edited_rules(run)]
        if not kept and not run.settings.surveys:
            raise InputError(NO_SURVEY)
        self.run, self._inputs = keep_stages(run, kept) if kept else (run, [])
        roles = {role for stage in kept for role in stage.inputs}
        known = {file.sha256 for file in self._inputs}
        self._inputs += [InputFile.read(role, path) for role, path in given if role not in roles]
        unread = (InputFile.read(role, path) for role, path in given if role in roles and path.is_file())
        if changed := [file.file for file in unread if file.sha256 not in known]:
            notes.append(f"This partial run did not read these new or changed files: {some(changed)}.")
        if kept and (waiting := len(run.events) - run.warehouse.count(EVENTS)) > 0:
            notes.append(f"Statuses and corrections that wait for the next whole run: {waiting:,}.")
        run.warehouse.append(tables.RUN_WARNINGS, warning(*notes)[1].with_columns(stage=pl.lit(PUBLISHING)))
        self.verdicts: dict[str, dict[str, Verdict]] = {}
        self._kept, self._watch, self._refusal = kept, watch, list[Exception]()

    def make(self, stage: Stage) -> None:
        """Run the stage, after any that it reads, unless it is kept. Then judge its checks."""
        if stage.name in self.verdicts:
            return
        if stage not in self._kept:
            for asset in stage.reads:
                self.make(MAKER[asset])
            self.require_checks()
            self.run.warehouse.keep_in_memory(self._still_to_be_read())
            step = Progress(stage.name, stage.title, STAGES.index(stage), len(STAGES) + 1)
            with speaking(self.run.settings.language):
                run_stage(replace(self.run, report=watched(step, self._watch)), stage)
            row = stage.name, self.run.run_id, settings_hash(stage, self.run.settings)
            self.run.warehouse.append(
                tables.RUN_STAGES, pl.DataFrame([row], tables.RUN_STAGES.frame_schema, orient="row")
            )
        with speaking(self.run.settings.language):
            verdicts = {check.name: check.judge(self.run) for check in stage.checks}
        self.verdicts[stage.name] = verdicts
        for check in stage.checks:
            if check.stops_with and not (verdict := verdicts[check.name]).passed:
                problem = f"The check {check.name} failed, so nothing was published: {verdict.figures}"
                self._refusal.append(check.stops_with(verdict.problem or problem))

    def _still_to_be_read(self) -> set[str]:
        to_come = (stage for stage in STAGES if stage.name not in self.verdicts)
        return {asset for stage in to_come for asset in stage.reads}

    def require_checks(self) -> None:
        for error in self._refusal:
            raise error

    def publish(self) -> tuple[Path, list[str]]:
        """Run the stages that are left. Return the published folder, and the runs that were pruned."""
        for stage in STAGES:
            self.make(stage)
        self.require_checks()
        self._watch(Progress(PUBLISHING, "Publishing", len(STAGES), len(STAGES) + 1))
        self.run.warehouse.finish(tables.RUN_STAGES)
        with speaking(self.run.settings.language):
            folder, retention = publish_run(self.run, self._inputs), self.run.settings.retention
        try:
            return folder, prune(self.run.out, retention) if retention else []
        except OSError as error:
            # The run is published, and must not be reported as failed.
            logging.getLogger(__name__).warning("Old runs could not be pruned: %s", error)
            return folder, []


@contextmanager
def open_execution(
    request: Request, tag: str, watch: Watcher, selected: Collection[str] = EVERY_STAGE
) -> Iterator[Execution]:
    """Hold the output folder's lock. What is not published by the end is removed."""
    arguments, out = {"surveys": [], **request}, Path(request["out"]).absolute()
    upload_id = arguments.pop("upload", None) or ""
    settings = resolve_settings(**arguments, is_partial=STAGES[0].name not in selected)
    with (
        build_folder(out, lambda: watch(Progress(WAITING, WAITING, 0, len(STAGES) + 1))) as folder,
        closing(Warehouse(folder / DATABASE_FILE)) as warehouse,
    ):
        if previous := latest_run(out):
            read_manifest(previous)
        # Only under the lock is it known which uploads the runs before this one published.
        store, now = Uploads(out), datetime.now(UTC)
        store.advance(upload_id, state="running")
        uploads, upload = list(store.in_force(upload_id).values()), store.get(upload_id)
        settings = replace(settings, surveys=[*settings.surveys, *map(store.survey, uploads)])
        run = RunContext(
            f"{now:%Y%m%dT%H%M%SZ}-{tag}", timestamp(now), settings, out, folder, previous, warehouse
        )
        pending = upload if upload and upload.is_pending else None
        run = replace(run, suite=_suite(settings), uploads=uploads, upload=pending, events=read_events(out))
        yield Execution(run, selected, watch)


def _suite(settings: Settings) -> list[Motion]:
    """Read the records at the start, so that a bad one does not end a run hours later."""
    if settings.ida is None:
        return []
    suite, needed = read_suite(settings.records, settings.ida.units), settings.rules.history.min_records
    if len(suite) < needed:
        raise InputError(
            f"ida.records: a fragility needs at least {needed} records, and there are {len(suite)}."
        )
    return suite


def run_screening(request: Request, watch: Watcher = lambda _: None) -> Path:
    """Carry out a whole run in this process, and return its published folder."""
    try:
        try:
            with open_execution(request, secrets.token_hex(4), watch) as execution:
                return execution.publish()[0]
        except _write_errors() as error:
            raise OSError(f"The run could not be written, and nothing was published: {error}") from error
    except Exception as error:
        report_failure(request, str(error))
        raise


def _write_errors() -> tuple[type[Exception], ...]:
    """Return the errors of a failed write. An `except` clause calls this only once there is an error."""
    from pyogrio.errors import DataLayerError, DataSourceError  # slow to import

    return duckdb.OperationalError, duckdb.FatalException, DataLayerError, DataSourceError


def unattended_request(config: Path, out: Path, upload_id: str | None) -> dict[str, Any]:
    request = {"config": str(config), "out": str(out), "unattended": True}
    return request | {"upload": upload_id} if upload_id else request
