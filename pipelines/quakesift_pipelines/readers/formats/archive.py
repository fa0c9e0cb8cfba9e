"""This module checks the limits of zip files, workbooks among them, and unpacks them."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp

from quakesift_pipelines.readers import limits
from quakesift_schemas.errors import InputError


@contextmanager
def open_archive(path: Path, label: str, max_bytes: int) -> Iterator[zipfile.ZipFile]:
    """The sizes are those that it declares. Python never unpacks more than that."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            limits.require_at_most(label, len(archive.infolist()), limits.MAX_FILES, "files")
            limits.require_at_most(label, size, max_bytes, "bytes unpacked")
            if size > limits.ANY_PACKING_UP_TO:
                limits.require_at_most(
                    label, size // path.stat().st_size, limits.MAX_PACKING, "times its size unpacked"
                )
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{label}: it is damaged, cut short or locked with a password ({error}).") from error


def unpack(path: Path, label: str, scratch: Path) -> dict[str, Path]:
    """Return each file by its name in the archive, which never decides the folder that it is written to."""
    root, folders, files = Path(mkdtemp(dir=scratch)), dict[PurePosixPath, Path](), {}
    with open_archive(path, label, limits.MAX_UNPACKED_BYTES) as archive:
        for entry in archive.infolist():
            name = PurePosixPath(entry.filename.replace("\\", "/"))
            if entry.is_dir() or name.name.startswith(".") or "__MACOSX" in name.parts or not name.name:
                continue
            # A shapefile's parts must stay side by side, under one stem.
            folder = folders.setdefault(name.with_suffix(""), root / str(len(folders)))
            folder.mkdir(exist_ok=True)
            files[str(name)] = target = folder / f"part{name.suffix.lower()[:20]}"
            if target.exists():
                raise InputError(f"{label}: it holds two files named {name}. Rename one, and zip them again.")
            with archive.open(entry) as source, target.open("wb") as sink:
                shutil.copyfileobj(source, sink)
    return files
