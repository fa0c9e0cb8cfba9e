"""The tokens file holds only hashes, and is read again when it changes."""

import hashlib
import logging
import os
import re
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import tomli_w
from pydantic import Field

from quakesift_schemas.documents import Strict, load_document
from quakesift_schemas.errors import InputError

Access = Literal["read", "write"]
log = logging.getLogger(__name__)


class _Entry(Strict):
    access: Access
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class _File(Strict):
    tokens: dict[str, _Entry] = {}


@dataclass(frozen=True)
class Caller:
    name: str
    access: Access


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def add_token(path: Path, name: str, access: Access) -> str:
    if not re.fullmatch(r"\w[\w.@-]{0,63}", name) or name == "inbox":
        raise InputError("A token's name may have up to 64 letters, digits and . @ - _, and is not 'inbox'.")
    if path.exists() and name in load_document(_File, path).tokens:
        raise InputError(f"{path}: it has a token named '{name}'. Delete that entry, or choose another name.")
    token = secrets.token_urlsafe(32)
    with open(path, "a", encoding="utf-8", opener=lambda file, flags: os.open(file, flags, 0o600)) as stream:
        stream.write("\n" + tomli_w.dumps({"tokens": {name: {"access": access, "sha256": _digest(token)}}}))
    return token


class Tokens:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp, self._callers = self._current_stamp(), self._read()
        if not self._callers:
            raise InputError(f"{path}: it holds no token. Add one with 'quakesift token NAME --tokens FILE'.")

    def caller(self, token: str) -> Caller | None:
        if (stamp := self._current_stamp()) != self._stamp:
            try:
                self._stamp, self._callers = stamp, self._read()
            except InputError as error:
                # The edit may have been meant to revoke one.
                log.error("No token is accepted until this is put right: %s", error)
                self._stamp, self._callers = stamp, {}
        return self._callers.get(_digest(token))

    def _current_stamp(self) -> tuple[int, int] | None:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_size, status.st_ctime_ns

    def _read(self) -> dict[str, Caller]:
        entries = load_document(_File, self._path).tokens
        return {entry.sha256: Caller(name, entry.access) for name, entry in entries.items()}
