"""The cache keeps each outcome by a hash of all that went into it. It may be deleted at any time."""

import gzip
import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

CACHE_FOLDER = "cache"


def prune_cache(out: Path, unused_since: float) -> None:
    for path in (out / CACHE_FOLDER).glob("*/*/*.json.gz"):
        if path.stat().st_mtime < unused_since:
            path.unlink()


class Cache:
    def __init__(self, out: Path) -> None:
        self._folder = out / CACHE_FOLDER / "pushover"

    def get(self, key: str) -> dict[str, Any] | None:
        """A file that a kill or a power cut left unfinished fails gzip's checksum, and counts as absent."""
        try:
            outcome: dict[str, Any] = json.loads(gzip.decompress(self._path(key).read_bytes()))
        except (OSError, EOFError, ValueError, zlib.error):
            return None
        self.touch(key)
        return outcome

    def touch(self, key: str) -> None:
        """Let pruning know that the outcome is in use."""
        with suppress(OSError):
            os.utime(self._path(key))

    def put(self, key: str, outcome: dict[str, Any]) -> None:
        self._path(key).parent.mkdir(parents=True, exist_ok=True)
        self._path(key).write_bytes(gzip.compress(json.dumps(outcome).encode(), compresslevel=1))

    def _path(self, key: str) -> Path:
        return self._folder / key[:2] / f"{key}.json.gz"
