"""TOML documents (rule sets, mappings, configs) are checked against pydantic models."""

import re
import tomllib
from contextlib import suppress
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, TypeVar

from pydantic import AliasChoices, AliasGenerator, BaseModel, ConfigDict, ValidationError

from quakesift_schemas.errors import InputError

MAX_DOCUMENT_BYTES = 1_000_000


def former_name(key: str) -> str:
    """Return a `max_` or `min_` key as released files spell it, with `most_` or `least_`."""
    return re.sub(r"(?<![a-z])min_", "least_", re.sub(r"(?<![a-z])max_", "most_", key))


def _spellings(key: str) -> str | AliasChoices:
    return key if former_name(key) == key else AliasChoices(key, former_name(key))


class Strict(BaseModel):
    """This model refuses unknown keys, so that a misspelt coefficient cannot pass unnoticed."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,  # a command uses few of the models, and each is slow to build
        allow_inf_nan=False,
        alias_generator=AliasGenerator(validation_alias=_spellings),
    )


Model = TypeVar("Model", bound=BaseModel)


def load_document(model: type[Model], path: Path) -> Model:
    return validate_document(model, parse_toml(read_document(path), str(path)), str(path))


def read_document(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_DOCUMENT_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from error
    if len(content) > MAX_DOCUMENT_BYTES:
        raise InputError(f"{path}: a TOML file may hold at most {MAX_DOCUMENT_BYTES:,} bytes.")
    return content


def parse_toml(content: bytes, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        raise InputError(f"{origin}: not UTF-8 text. Save it as UTF-8.") from error
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{origin}: not valid TOML: {error}.") from error


def validate_document(model: type[Model], document: dict[str, Any], origin: str) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        problems = []
        for problem in error.errors():
            # A value that may be a number or a list fails as both. The form that it does not have is no news.
            forms = [
                part
                for part in problem["loc"]
                if str(part).startswith(("constrained-", "list[", "function-after["))
            ]
            is_list = isinstance(problem["input"], list)
            if forms == list(problem["loc"][-1:]) != [] and is_list != str(forms[0]).startswith("list"):
                continue
            message = problem["msg"]
            if problem["type"] == "extra_forbidden":
                message = _why_unknown(document, problem["loc"])
            message = message.removeprefix("Value error, ")
            key = ".".join(str(part) for part in problem["loc"] if part not in forms)
            problems.append(f"{key}: {message}" if key else message)
        raise InputError(f"{origin}: {'; '.join(problems)}.") from error


def _why_unknown(document: Any, location: tuple[int | str, ...]) -> str:
    with suppress(LookupError, TypeError):
        for key in reduce(getitem, location[:-1], document):
            if key != location[-1] == former_name(key):
                return f"it is the former name of {key}, so give only one of them"
    return "unknown key"
