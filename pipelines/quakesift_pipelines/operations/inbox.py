"""Each file in the inbox is copied once it is completely written. The inbox itself is only read."""

import fcntl
import hashlib
import signal
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from quakesift_pipelines.readers.limits import MAX_FILE_BYTES, require_at_most
from quakesift_pipelines.storage.run_folders import stamp
from quakesift_pipelines.storage.uploads import Upload, Uploads, survey_name
from quakesift_schemas.errors import InputError

SENDER = "inbox"
UNFINISHED_SUFFIXES = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download")
COPYING_S, BLOCK_BYTES = 15, 1 << 20
CLUTTER = ("thumbs.db", "desktop.ini")
Sightings = dict[str, tuple[int, int, float | None]]
"""Each file has its size, its time of change, and when they were first seen, or None once it is taken."""


@dataclass(frozen=True)
class Inbox:
    folder: Path
    settle_s: float
    uploads: Uploads
    standing: Callable[[], Sequence[Path]]
    """This gives the surveys that the config names."""

    def collect(self, earlier: Sightings, now: float) -> tuple[Sightings, list[Upload]]:
        """Return what to pass next time, and the files that were queued or refused.

        Dagster kills a sensor after a minute, so copying stops after `COPYING_S` until the next call.
        """
        sightings: Sightings = {}
        taken, deadline = [], time.monotonic() + COPYING_S
        unfinished: Path | None = None
        for path in sorted(self.folder.iterdir()):
            name = path.name.lower()
            if name.startswith((".", "~")) or name.endswith(UNFINISHED_SUFFIXES) or name in CLUTTER:
                continue
            try:
                *before, since = earlier.get(path.name, (-1, -1, now))
                if (current := stamp(path)) != tuple(before):
                    since = now
                is_settled = since is not None and now - since >= self.settle_s
                if is_settled and not unfinished and not _is_being_written(path):
                    try:
                        taken += self._take(path, current, deadline)
                        since = None
                    except _Unfinished:
                        unfinished = self._staged(path.name, current)
                sightings[path.name] = (*current, since)
            except (FileNotFoundError, _Changed):
                continue
        for copy in set(self.uploads.staging.glob("*")) - {unfinished}:
            copy.unlink()
        return sightings, taken

    def _staged(self, name: str, seen: tuple[int, int]) -> Path:
        """Return where this version of the file is copied to, a part at a time."""
        self.uploads.staging.mkdir(parents=True, exist_ok=True)
        return self.uploads.staging / hashlib.sha256(ascii((name, seen)).encode()).hexdigest()

    def _take(self, path: Path, seen: tuple[int, int], deadline: float) -> list[Upload]:
        try:
            if path.is_symlink() or not path.is_file():
                raise InputError(f"{path.name}: a folder or a link in the inbox is not read. Zip it.")
            name = survey_name(path.name, self.standing())
            require_at_most(name, seen[0], MAX_FILE_BYTES, "bytes")
            staged = self._staged(path.name, seen)
            with path.open("rb") as original, staged.open("a+b") as copy:
                original.seek(copy.tell())
                while block := original.read(BLOCK_BYTES):
                    copy.write(block)
                    if time.monotonic() > deadline:
                        raise _Unfinished
                if stamp(path) != seen:
                    raise _Changed
                copy.seek(0)
                is_known = self._is_known(name, hashlib.file_digest(copy, "sha256").hexdigest())
                copy.seek(0)
                return [] if is_known else [self.uploads.add(name, SENDER, copy)]
        except (InputError, PermissionError) as error:
            name = path.name.encode(errors="replace").decode()
            return [
                self.uploads.add(name, SENDER, state="failed", message=str(error).replace(path.name, name))
            ]

    def _is_known(self, name: str, sha256: str) -> bool:
        """Say whether it was taken before, so that a new Dagster database does not resend the whole inbox."""
        earlier = [u for u in self.uploads.all() if (u.name, u.sender) == (name, SENDER)]
        return bool(earlier) and earlier[-1].sha256 == sha256 and earlier[-1].state != "failed"


class _Unfinished(Exception):
    """The time for copying ran out."""


class _Changed(Exception):
    """The file changed while it was copied."""


def _is_being_written(path: Path) -> bool:
    """Linux refuses a read lease on a file that any process has open for writing.

    It answers only the file's owner or a holder of CAP_LEASE. For others the settling time is the only test.
    """
    if not hasattr(fcntl, "F_SETLEASE") or not path.is_file():
        return False
    try:
        with path.open("rb") as stream:
            # A writer that comes during the lease sends a signal, and the default one would be fatal.
            fcntl.fcntl(stream, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(stream, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
