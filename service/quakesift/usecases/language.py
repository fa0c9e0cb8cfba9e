"""A command speaks the language of its config, or else that of the run which it reads."""

import json
import tomllib
from contextlib import AbstractContextManager, suppress
from os import PathLike
from pathlib import Path
from typing import get_args

from quakesift_schemas.language import speaking
from quakesift_schemas.vocabulary import Language


def in_language_of(
    *, config: str | PathLike[str] | None = None, out: str | PathLike[str] | None = None
) -> AbstractContextManager[None]:
    """A file that cannot be read gives English here. The command's own reading says what is wrong with it."""
    language = "en"
    with suppress(OSError, ValueError, RecursionError, AttributeError):
        if config and Path(config).is_file():
            language = tomllib.loads(Path(config).read_text("utf-8-sig")).get("language", "en")
        elif out:
            language = json.loads(Path(out, "latest", "manifest.json").read_bytes()).get("language", "en")
    return speaking(next((each for each in get_args(Language) if each == language), "en"))
