"""Each survey that arrived by upload or in the inbox has a folder under uploads/, which is never pruned.

A file is known by its name. Every run reads the newest published one of each name, until it is withdrawn.
"""

import hashlib
import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, Literal

from pydantic import BaseModel, Field, ValidationError

from quakesift_pipelines.readers.formats import SUFFIXES
from quakesift_pipelines.storage.run_folders import UPLOADS, flush, timestamp
from quakesift_schemas.errors import InputError

STATUS_FILE, SURVEY_FOLDER = "status.json", "survey"
ID = re.compile(r"\d{8}T\d{12}Z-[0-9a-f]{6}")
ONE_FILE_SUFFIXES = tuple(suffix for suffix in SUFFIXES if suffix != ".shp")
LONGEST_NAME_BYTES = 200


class Upload(BaseModel):
    id: str
    name: str
    action: Literal["add", "withdraw"] = "add"
    state: Literal["queued", "running", "published", "failed"] = "queued"
    sender: str = Field(description="inbox, or the name of the token.")
    received_at: str
    sha256: str | None = None
    run_id: str | None = Field(default=None, description="The run that published it.")
    message: str | None = Field(default=None, description="Why it failed.")
    rows: dict[str, int] | None = Field(
        default=None, description="Of this file: ranked, superseded, rejected."
    )
    buildings_removed: int | None = Field(default=None, description="Ranked before its run, and not after.")

    @property
    def is_pending(self) -> bool:
        return self.state in ("queued", "running")


def survey_name(given: str, standing: Sequence[Path]) -> str:
    """Return the name to store an upload under. `standing` are the surveys that the config names."""
    name = unicodedata.normalize("NFC", given)
    if re.search(r"[/\\?!\x00-\x1f\x7f\ud800-\udfff]|^[.~]", name) or len(name.encode()) > LONGEST_NAME_BYTES:
        raise InputError(
            f"A file's name may have {LONGEST_NAME_BYTES} bytes, with no / \\ ? or !, and no dot or ~ first."
        )
    if not name.lower().endswith(ONE_FILE_SUFFIXES):
        raise InputError(f"{name}: a survey must be {', '.join(ONE_FILE_SUFFIXES)}. Zip a shapefile's parts.")
    if name in {path.name for path in standing}:
        raise InputError(f"{name}: the config names a survey of this name. Correct that file itself.")
    return name


class Uploads:
    def __init__(self, out: Path) -> None:
        self._folder = out / UPLOADS
        self.staging = self._folder / ".inbox"
        """This holds a file that is still being copied from the inbox."""

    def all(self) -> list[Upload]:
        """Return every upload, oldest first."""
        found = (self.get(folder.name) for folder in sorted(self._folder.glob("[!.]*")))
        return [upload for upload in found if upload]

    def get(self, upload_id: str) -> Upload | None:
        path = self._folder / upload_id / STATUS_FILE
        if not ID.fullmatch(upload_id) or not path.parent.is_dir():
            return None
        try:
            return Upload.model_validate_json(path.read_bytes())
        except (OSError, ValidationError) as error:
            # Passing over it would drop its buildings from the list unnoticed.
            raise InputError(
                f"{path}: it is missing or damaged. Restore it, or remove its folder."
            ) from error

    def in_force(self, *pending: str) -> dict[str, Upload]:
        """Return the uploads in force by name, as they will be once the `pending` ones are published too."""
        newest = {
            u.name: u for u in self.all() if u.state == "published" or (u.id in pending and u.is_pending)
        }
        return {name: upload for name, upload in newest.items() if upload.action == "add"}

    def folder(self, upload: Upload) -> Path:
        return self._folder / upload.id

    def survey(self, upload: Upload) -> Path:
        return self.folder(upload) / SURVEY_FOLDER / upload.name

    def add(self, name: str, sender: str, content: IO[bytes] | None = None, **fields: Any) -> Upload:
        """Store an upload, which appears whole or not at all."""
        now = datetime.now(UTC)
        upload_id = f"{now:%Y%m%dT%H%M%S%fZ}-{secrets.token_hex(3)}"
        unfinished = self._folder / f".{upload_id}"
        try:
            (unfinished / SURVEY_FOLDER).mkdir(parents=True)
            if content:
                with (unfinished / SURVEY_FOLDER / name).open("w+b") as copy:
                    shutil.copyfileobj(content, copy)
                    copy.seek(0)
                    fields["sha256"] = hashlib.file_digest(copy, "sha256").hexdigest()
                    os.fsync(copy.fileno())
            upload = Upload(id=upload_id, name=name, sender=sender, received_at=timestamp(now), **fields)
            _write_status(unfinished, upload)
            unfinished.rename(self.folder(upload))
        finally:
            shutil.rmtree(unfinished, ignore_errors=True)
        return upload

    def advance(self, upload_id: str, **fields: Any) -> None:
        """Update a pending upload. One that is published or failed stays so."""
        if (upload := self.get(upload_id)) and upload.is_pending:
            _write_status(self.folder(upload), upload.model_copy(update=fields))


def _write_status(folder: Path, upload: Upload) -> None:
    draft = folder / f".{STATUS_FILE}.{secrets.token_hex(4)}"
    draft.write_text(upload.model_dump_json(indent=2), encoding="utf-8")
    flush(draft)
    draft.replace(folder / STATUS_FILE)
