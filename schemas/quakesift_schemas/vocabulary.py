"""Readers, templates and forms all take the names of the survey's fields and choices from here."""

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Literal

from quakesift_schemas.contracts import Contract

Language = Literal["en", "tr"]

_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
HEADERS: dict[str, list[str]] = _WORDS["fields"]
WEAK_HEADERS: dict[str, list[str]] = _WORDS["weak_fields"]
NOT_ASSESSED: dict[str, list[str]] = _WORDS["not_assessed"]
GROUP_LABELS: dict[str, list[str]] = _WORDS["groups"]
_CHOICES: dict[str, list[str]] = _WORDS["choices"]


@lru_cache(maxsize=16_384)
def plain(text: str) -> str:
    """Return the text without case, accents, spaces or punctuation. Turkish İ and ı both become i."""
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i").replace("%", "pct")).casefold()
    return re.sub(r"[\W_]+", "", letters)


def field_label(name: str, language: Language) -> str:
    return HEADERS[name][language == "tr"]


def choices_of(contract: Contract) -> Sequence[str]:
    return ("yes", "no") if contract.kind == "boolean" else contract.choices


def choice_label(choice: str, language: Language) -> str:
    return _CHOICES.get(choice, [choice])[0] if language == "tr" else choice.replace("_", " ")


def choice_words(contract: Contract) -> dict[str, str]:
    """Return a map from every accepted word to the choice that it stands for."""
    return {word: choice for choice in choices_of(contract) for word in (choice, *_CHOICES.get(choice, ()))}
