"""A backup is one zip file with all that an output folder could not rebuild from its inputs."""

import json
import os
import shutil
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from quakesift_pipelines.operations.retention import KEEP_FILE
from quakesift_pipelines.storage.events import EVENTS
from quakesift_pipelines.storage.published import MANIFEST_FILE, read_manifest
from quakesift_pipelines.storage.run_folders import (
    AUDIT,
    LATEST,
    RUNS,
    UPLOADS,
    build_folder,
    flush,
    latest_run,
)
from quakesift_schemas.errors import InputError

INDEX_FILE = "backup.json"


def back_up(out: Path, file: Path, on_wait: Callable[[], None] = lambda: None) -> int:
    """Store the uploads, events and audit log, the latest run and the pinned ones. Count the files."""
    if not any((out / name).is_dir() for name in (RUNS, UPLOADS)):
        raise InputError(f"{out}: it is no output folder, so there is nothing to back up.")
    if file.exists():
        raise InputError(f"{file}: it exists already.")
    draft = file.with_name(f".{file.name}.part")
    # The lock keeps a run from being published or pruned halfway through.
    with build_folder(out, on_wait):
        latest = latest_run(out)
        runs = {path.parent.name for path in (out / RUNS).glob(f"[!.]*/{KEEP_FILE}")} | (
            {latest.name} if latest else set()
        )
        folders = [UPLOADS, EVENTS, AUDIT, *(f"{RUNS}/{name}" for name in sorted(runs))]
        names = [path.relative_to(out) for folder in folders for path in _files(out / folder)]
        try:
            draft.touch(0o600)  # It holds people's addresses.
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
                archive.writestr(INDEX_FILE, json.dumps({LATEST: latest and latest.name}))
                for name in names:
                    archive.write(out / name, name)
            flush(draft)
            draft.rename(file)
        finally:
            draft.unlink(missing_ok=True)
    return len(names)


def _files(folder: Path) -> Iterator[Path]:
    """A name that starts with a dot is that of something which is still being written."""
    for path in sorted(folder.glob("[!.]*")):
        yield from _files(path) if path.is_dir() else [path]


def restore(file: Path, out: Path) -> int:
    """Unpack a backup into a new or empty folder, whole or not at all. Return the files' count."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out}: a backup is restored only into a new or empty folder.")
    draft = out / ".restoring"  # inside it, since it may be a mounted volume
    try:
        with ZipFile(file) as archive:
            latest = json.loads(archive.read(INDEX_FILE))[LATEST]
            names = [name for name in archive.namelist() if name != INDEX_FILE]
            # A DuckDB file that is newer than its manifest would count as altered.
            archive.extractall(draft, sorted(names, key=lambda name: name.endswith(MANIFEST_FILE)))
        if latest is not None:
            read_manifest(draft / RUNS / Path(latest).name)
            (draft / LATEST).symlink_to(Path(RUNS, Path(latest).name), target_is_directory=True)
        for path in sorted(draft.glob("*"), key=lambda path: path.name == LATEST):
            path.rename(out / path.name)
    except (BadZipFile, FileNotFoundError, KeyError, TypeError, ValueError, EOFError, zlib.error) as error:
        raise InputError(f"{file}: it is missing, damaged or no backup of Quakesift ({error}).") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    os.sync()
    return len(names)
