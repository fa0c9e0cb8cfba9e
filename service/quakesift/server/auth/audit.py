"""The audit log says who wrote to the register, and who took data out as a file."""

import json
import logging
from datetime import UTC, datetime
from pathlib import Path

from quakesift_pipelines.storage.run_folders import AUDIT, timestamp

log = logging.getLogger(__name__)


def audit(out: Path, token: str, method: str, address: str, status: int) -> None:
    now = datetime.now(UTC)
    line = json.dumps(
        {"at": timestamp(now), "token": token, "method": method, "address": address, "status": status}
    )
    try:
        (out / AUDIT).mkdir(parents=True, exist_ok=True)
        with (out / AUDIT / f"{now:%Y-%m}.jsonl").open("a", encoding="utf-8") as stream:
            stream.write(line + "\n")
    except OSError as error:
        # A server may be able only to read the output folder. The entry must still go somewhere.
        log.warning("The audit log cannot be written (%s): %s", error.strerror, line)
