"""An unattended service outlives a typo in its config, on a copy of the last one that could be read."""

import os
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from quakesift_pipelines.config import Config, load_config
from quakesift_schemas.documents import parse_toml, read_document, validate_document
from quakesift_schemas.errors import InputError

COPY = ".last_good_config.toml"


@dataclass(frozen=True)
class StandingConfig:
    document: Config
    file: Path
    """This is the config itself, or the copy. Paths in either are relative to the config."""
    alarm: str | None = None


def standing_config(config: Path, out: Path) -> StandingConfig:
    try:
        content = read_document(config)
        document = validate_document(Config, parse_toml(content, str(config)), str(config))
    except InputError as error:
        if not (out / COPY).is_file():
            raise
        alarm = f"The config cannot be read, so its last good settings are in use. {error}"
        return StandingConfig(load_config(out / COPY), out / COPY, alarm)
    # A server may be able only to read the folder.
    with suppress(OSError):
        _keep(content, out / COPY)
    return StandingConfig(document, config)


def config_alarm(config: Path) -> str | None:
    try:
        load_config(config)
    except InputError as error:
        return str(error)
    return None


def _keep(content: bytes, copy: Path) -> None:
    """Only its owner can read the copy, because a webhook's address is often a secret."""
    if not copy.exists() or copy.read_bytes() != content:
        copy.parent.mkdir(parents=True, exist_ok=True)
        draft = copy.with_suffix(f".{secrets.token_hex(4)}")
        with open(draft, "wb", opener=lambda file, flags: os.open(file, flags, 0o600)) as stream:
            stream.write(content)
        draft.replace(copy)
