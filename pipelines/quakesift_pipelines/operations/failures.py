"""This module tells the uploader and the operator that a run failed."""

import json
import logging
import urllib.request
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from http.client import HTTPException
from pathlib import Path
from typing import Any

from quakesift_pipelines.config import load_config
from quakesift_pipelines.storage.run_folders import latest_run, timestamp
from quakesift_pipelines.storage.uploads import Uploads
from quakesift_schemas.errors import InputError

TIMEOUT_S, ATTEMPTS, LONGEST_MESSAGE = 10, 2, 2_000
TEXTS = {
    "run_failed": "A Quakesift run failed. The published list is unchanged.",
    "config_broken": "Quakesift's config cannot be read. Its last good settings are in use.",
}
"""Chat services show these and read markup in them, so they hold no text of a survey."""
log = logging.getLogger(__name__)


def report_failure(request: Mapping[str, Any], message: str, webhook: str | None = None) -> None:
    """Fail the request's upload, and call the webhook. `webhook` serves if the config is what is broken."""
    out, message = Path(request["out"]), message[:LONGEST_MESSAGE]
    if upload_id := request.get("upload"):
        with suppress(InputError, OSError):
            Uploads(out).advance(upload_id, state="failed", message=message)
    with suppress(InputError):
        webhook = load_config(request.get("config")).service.webhook
    notify(webhook, out, "run_failed", message, upload_id)


def notify(webhook: str | None, out: Path, event: str, message: str, upload_id: str | None = None) -> None:
    if webhook:
        standing = latest_run(out)
        _post(
            webhook,
            {
                "event": event,
                "at": timestamp(datetime.now(UTC)),
                "text": TEXTS[event],
                "message": message[:LONGEST_MESSAGE],
                "upload": upload_id,
                "published_run_id": standing and standing.name,
            },
        )


def _post(address: str, notice: Mapping[str, Any]) -> None:
    request = urllib.request.Request(
        address, json.dumps(notice).encode(), {"Content-Type": "application/json"}
    )
    for attempt in range(1, ATTEMPTS + 1):
        try:
            with urllib.request.urlopen(request, timeout=TIMEOUT_S):
                return
        except (OSError, HTTPException) as error:
            # Without the address, which is often a secret.
            log.warning("The webhook was not reached (try %d of %d): %s", attempt, ATTEMPTS, error)
