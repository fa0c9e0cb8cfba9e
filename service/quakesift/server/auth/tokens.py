"""The tokens file holds only hashes, and is read again when it changes."""

import hashlib
import logging
import os
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Literal

import tomli_w
from pydantic import Field

from quakesift_schemas.documents import Strict, load_document
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import plain

Access = Literal["read", "write"]
log = logging.getLogger(__name__)


class _Entry(Strict):
    access: Access
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    districts: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    expires: date | None = None


class _File(Strict):
    tokens: dict[str, _Entry] = {}


@dataclass(frozen=True)
class Caller:
    name: str
    access: Access
    districts: frozenset[str] | None = None
    """It sees only these, by their plain names. None stands for all of them."""
    expires: date | None = None
    """This is its last day, in UTC."""

    def sees(self, district: str | None) -> bool:
        return self.districts is None or (district is not None and plain(district) in self.districts)


def _today() -> date:
    return datetime.now(UTC).date()


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def add_token(
    path: Path, name: str, access: Access, districts: Sequence[str] = (), expires: date | None = None
) -> str:
    if not re.fullmatch(r"\w[\w.@-]{0,63}", name) or name == "inbox":
        raise InputError("A token's name may have up to 64 letters, digits and . @ - _, and is not 'inbox'.")
    if path.exists() and name in load_document(_File, path).tokens:
        raise InputError(f"{path}: it has a token named '{name}'. Delete that entry, or choose another name.")
    if expires and expires < _today():
        raise InputError(f"--expires: {expires} has passed.")
    token = secrets.token_urlsafe(32)
    entry = {"access": access, "sha256": _digest(token), "districts": list(districts), "expires": expires}
    with open(path, "a", encoding="utf-8", opener=lambda file, flags: os.open(file, flags, 0o600)) as stream:
        stream.write("\n" + tomli_w.dumps({"tokens": {name: {k: v for k, v in entry.items() if v}}}))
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
        caller = self._callers.get(_digest(token))
        return None if caller and caller.expires and caller.expires < _today() else caller

    def _current_stamp(self) -> tuple[int, int] | None:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_size, status.st_ctime_ns

    def _read(self) -> dict[str, Caller]:
        entries = load_document(_File, self._path).tokens
        return {
            entry.sha256: Caller(
                name,
                entry.access,
                frozenset(map(plain, entry.districts)) if entry.districts else None,
                entry.expires,
            )
            for name, entry in entries.items()
        }
