"""The runner starts a run for each upload, where no Dagster daemon does. Each run is its own process."""

import logging
import subprocess
import sys
import threading
from pathlib import Path

from quakesift_pipelines.operations.failures import report_failure
from quakesift_pipelines.storage.uploads import Upload, Uploads
from quakesift_schemas.errors import InputError

LOOK_EVERY_S = 5
log = logging.getLogger(__name__)


class Runner:
    def __init__(self, config: Path, out: Path) -> None:
        self._config, self._out, self._uploads = config, out, Uploads(out)
        self.has_work = threading.Event()

    def work(self, stop: threading.Event) -> None:
        """An upload that a stopped server left running is started again."""
        while not stop.is_set():
            self.has_work.clear()
            try:
                for upload in self._uploads.all():
                    if upload.is_pending and not stop.is_set():
                        self._run(upload, stop)
            except (InputError, OSError) as error:
                log.error("Uploads cannot be run: %s", error)
            self.has_work.wait(LOOK_EVERY_S)

    def _run(self, upload: Upload, stop: threading.Event) -> None:
        command = [sys.executable, "-P", "-m", __name__, str(self._config), str(self._out), upload.id]
        # Its own session, or Ctrl-C would reach it first and count as the upload's failure.
        with subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True) as process:
            while process.poll() is None:
                if stop.wait(0.1):
                    process.kill()
                    return
        if (after := self._uploads.get(upload.id)) and after.is_pending:
            request = {"config": self._config, "out": self._out, "upload": upload.id}
            report_failure(request, f"The run's process died (status {process.returncode}).")


def _run_one(config: str, out: str, upload_id: str) -> None:
    from quakesift_pipelines.operations.execution import run_screening, unattended_request

    try:
        run_screening(unattended_request(Path(config), Path(out), upload_id))
    except (InputError, OSError) as error:
        log.error("The run of upload %s failed: %r", upload_id, str(error))


if __name__ == "__main__":
    _run_one(*sys.argv[1:])
