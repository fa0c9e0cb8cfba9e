"""This module makes the Dagster schedule and sensors of one config and one output folder."""

import json
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dagster as dg

from quakesift_pipelines.config.last_good import standing_config
from quakesift_pipelines.config.settings import configured_surveys
from quakesift_pipelines.defs.resources import request_of, run_config
from quakesift_pipelines.operations.execution import unattended_request
from quakesift_pipelines.operations.failures import notify, report_failure
from quakesift_pipelines.operations.inbox import Inbox
from quakesift_pipelines.storage.run_folders import has_writer
from quakesift_pipelines.storage.uploads import Uploads

SCHEDULE = "scheduled_screening"
LONGEST_TICK_S = 10
SILENCE_OF_A_LOST_RUN_S = 120
Status = dg.DagsterRunStatus


@dataclass(frozen=True)
class Automation:
    config: Path
    out: Path
    job: Any

    def _request(self, upload_id: str | None = None) -> dg.RunRequest:
        request = unattended_request(self.config, self.out, upload_id)
        return dg.RunRequest(run_key=upload_id, run_config=run_config(request))

    def schedules(self) -> list[dg.ScheduleDefinition]:
        service = standing_config(self.config, self.out).document.service
        if service.cron is None:
            return []

        @dg.schedule(
            name=SCHEDULE,
            job=self.job,
            cron_schedule=service.cron,
            execution_timezone=service.timezone,
            default_status=dg.DefaultScheduleStatus.RUNNING,
        )
        def schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
            waiting = dg.RunsFilter(statuses=[Status.QUEUED], tags={"dagster/schedule_name": SCHEDULE})
            if context.instance.get_runs_count(waiting):
                return dg.SkipReason("The last scheduled run is still in the queue.")
            return self._request()

        return [schedule]

    def sensors(self) -> list[dg.SensorDefinition]:
        service, uploads = standing_config(self.config, self.out).document.service, Uploads(self.out)
        always: dict[str, Any] = {
            "default_status": dg.DefaultSensorStatus.RUNNING,
            "minimum_interval_seconds": int(min(service.settle_s, LONGEST_TICK_S)),
        }

        def report(message: str, upload_id: str | None) -> None:
            report_failure(unattended_request(self.config, self.out, upload_id), message, service.webhook)

        def collect_inbox(context: dg.SensorEvaluationContext, folder: Path) -> None:
            inbox = Inbox(
                folder, service.settle_s, uploads, lambda: configured_surveys(self.config, self.out)
            )
            earlier = json.loads(context.cursor or "{}")
            try:
                sightings, taken = inbox.collect(earlier.get("files", {}), time.time())
            except OSError as error:
                # Uploads must go on, and the operator must hear of it once.
                context.log.error(message := f"The inbox cannot be read: {error}")
                if earlier.get("error") != message:
                    report(message, None)
                context.update_cursor(json.dumps(earlier | {"error": message}))
                return
            context.update_cursor(json.dumps({"files": sightings}))
            for upload in taken:
                if upload.message:
                    report(upload.message, upload.id)

        @dg.sensor(job=self.job, **always)
        def new_surveys(context: dg.SensorEvaluationContext) -> Iterator[dg.RunRequest]:
            """Start a run for each upload, and for each file in the inbox once it is completely written."""
            self._end_lost_runs(context.instance)
            if service.inbox:
                collect_inbox(context, self.config.parent / service.inbox)
            yield from (self._request(upload.id) for upload in uploads.all() if upload.state == "queued")

        @dg.sensor(**always)
        def broken_config(context: dg.SensorEvaluationContext) -> dg.SkipReason:
            """Tell the operator once of each new fault in the config."""
            standing = standing_config(self.config, self.out)
            if standing.alarm and standing.alarm != context.cursor:
                notify(standing.document.service.webhook, self.out, "config_broken", standing.alarm)
            context.update_cursor(standing.alarm or "sound")
            return dg.SkipReason(standing.alarm or "The config can be read.")

        def report_run(context: dg.RunStatusSensorContext) -> None:
            report(_cause(context), request_of(context.dagster_run).get("upload"))

        return [
            new_surveys,
            broken_config,
            *(
                dg.run_status_sensor(run_status=status, name=name, **always)(report_run)
                for name, status in [("failed_runs", Status.FAILURE), ("cancelled_runs", Status.CANCELED)]
            ),
        ]

    def _end_lost_runs(self, instance: dg.DagsterInstance) -> None:
        """After a power cut Dagster takes a run to be still going, which would hold up the queue for good."""
        holding_the_slot = [Status.STARTING, Status.STARTED, Status.CANCELING]
        for run in instance.get_runs(dg.RunsFilter(job_name=self.job.name, statuses=holding_the_slot)):
            [last] = instance.get_records_for_run(run.run_id, limit=1, ascending=False).records
            is_ours = request_of(run).get("out") == str(self.out)
            if (
                is_ours
                and time.time() - last.timestamp > SILENCE_OF_A_LOST_RUN_S
                and not has_writer(self.out)
            ):
                end = (
                    instance.report_run_canceled
                    if run.status == Status.CANCELING
                    else instance.report_run_failed
                )
                end(run, "The run's process is gone, as after a restart.")


def _cause(context: dg.RunStatusSensorContext) -> str:
    """Return the first error that a step raised, or else what Dagster says of the run."""
    kinds = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RESOURCE_INIT_FAILURE}
    entries: Sequence[Any] = context.instance.all_logs(context.dagster_run.run_id, of_type=kinds)
    for entry in entries:
        error = entry.dagster_event.event_specific_data.error
        while error.cause and error.cls_name != "InputError":
            error = error.cause
        return str(error.message).strip().removeprefix("quakesift_schemas.errors.InputError: ")
    return context.dagster_event.message or "The run ended early."
