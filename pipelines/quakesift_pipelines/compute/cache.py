"""The cache keeps each outcome by a hash of all that went into it. It may be deleted at any time."""

import gzip
import hashlib
import json
import os
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

CACHE_FOLDER = "cache"
SOURCES = ("schemas", "rules", "engine", "pipelines.compute", "pipelines.reports")
NUMERICAL_LIBRARIES = ("numba", "llvmlite", "numpy", "scipy")


@cache
def code_fingerprint() -> str:
    """A corrected engine, or one on other libraries, must not be answered from earlier results."""
    digest = hashlib.sha256(json.dumps(list(map(version, NUMERICAL_LIBRARIES))).encode())
    for package in SOURCES:
        for path in sorted(Path(str(files(f"quakesift_{package}"))).rglob("*")):
            if path.suffix in (".py", ".j2", ".css", ".po"):
                digest.update(path.read_bytes())
    return digest.hexdigest()


def prune_cache(out: Path, unused_since: float) -> None:
    for path in (out / CACHE_FOLDER).glob("*/*/*.json.gz"):
        if path.stat().st_mtime < unused_since:
            path.unlink()


class Cache:
    def __init__(self, out: Path, setup: dict[str, Any]) -> None:
        self._folder = out / CACHE_FOLDER / "pushover"
        self._shared = hashlib.sha256(json.dumps([setup, code_fingerprint()], sort_keys=True).encode())

    def key(self, job: dict[str, Any]) -> str:
        digest = self._shared.copy()
        digest.update(json.dumps(job, sort_keys=True).encode())
        return digest.hexdigest()

    def get(self, key: str) -> dict[str, Any] | None:
        """A file that a kill or a power cut left unfinished fails gzip's checksum, and counts as absent."""
        try:
            outcome: dict[str, Any] = json.loads(gzip.decompress(self._path(key).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        with suppress(OSError):
            os.utime(self._path(key))  # so that pruning knows it is in use
        return outcome

    def put(self, key: str, outcome: dict[str, Any]) -> None:
        self._path(key).parent.mkdir(parents=True, exist_ok=True)
        self._path(key).write_bytes(gzip.compress(json.dumps(outcome).encode(), compresslevel=1))

    def _path(self, key: str) -> Path:
        return self._folder / key[:2] / f"{key}.json.gz"
