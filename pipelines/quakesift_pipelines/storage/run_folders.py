"""The output folder has one writer at a time. Its runs never change, and `latest` moves in one step."""

import ctypes
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import chain, islice
from pathlib import Path

from filelock import FileLock, Timeout

from quakesift_schemas.errors import InputError

MAX_SINGLE_FLUSHES = 1_000
LATEST = "latest"
RUNS = "runs"
UPLOADS = "uploads"
AUDIT = "audit"
UNFINISHED = ".unfinished"
LOCK_FILE = ".lock"


def stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


@contextmanager
def build_folder(out: Path, on_wait: Callable[[], None]) -> Iterator[Path]:
    """Wait for the lock, then give an empty folder, which is removed unless it was published."""
    if set("?!") & set(str(out.resolve())):
        raise InputError(
            f"{out.resolve()}: DuckDB and GDAL misread a path with '?' or '!'. Choose another folder."
        )
    folder = out / RUNS / UNFINISHED
    # The system frees this lock when its holder dies, so a killed run blocks nobody.
    lock = FileLock(out / LOCK_FILE)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            on_wait()
            lock.acquire()
    except OSError as error:
        raise InputError(f"{out}: the output folder cannot be written: {error.strerror}.") from error
    try:
        if (out / LATEST).exists() and not (out / LATEST).is_symlink():
            raise InputError(
                f"{out / LATEST}: it must be a link to a run, and a copy has made it something else. "
                f"Move it into {out / RUNS} and link to it there, or remove it."
            )
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        lock.release()


def has_writer(out: Path) -> bool:
    try:
        with FileLock(out / LOCK_FILE).acquire(blocking=False):
            return False
    except Timeout:
        return True


def latest_run(out: Path) -> Path | None:
    """Return the run's own folder, so that a reader stays in one run even if `latest` moves on."""
    folder = (out / LATEST).resolve()
    return folder if folder.is_dir() else None


def publish(folder: Path, out: Path, run_id: str) -> Path:
    _flush_tree(folder)
    published = folder.rename(out / RUNS / run_id)
    flush(published.parent)
    link = out / f".{LATEST}.next"
    link.unlink(missing_ok=True)
    link.symlink_to(Path(RUNS, run_id), target_is_directory=True)
    link.replace(out / LATEST)
    flush(out)
    return published


def _flush_tree(folder: Path) -> None:
    """A city has too many reports to flush one by one, so Linux is asked to flush their whole file system."""
    is_large = any(islice(_walk(folder), MAX_SINGLE_FLUSHES, None))
    if not (is_large and (syncfs := getattr(ctypes.CDLL(None, use_errno=True), "syncfs", None))):
        for path in chain(_walk(folder), [folder]):
            flush(path)
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        if syncfs(descriptor):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()), str(folder))
    finally:
        os.close(descriptor)


def _walk(folder: Path) -> Iterator[Path]:
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir(follow_symlinks=False):
                yield from _walk(Path(entry))
            yield Path(entry)


def flush(path: Path) -> None:
    """Write through to the disk, so that a power cut cannot leave `latest` pointing at missing files."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
