"""Sentences are written in English, and the gettext catalogue gives them in the reader's language."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from quakesift_schemas.vocabulary import Language

_CURRENT: ContextVar[Language] = ContextVar("language", default="en")


def current() -> Language:
    return _CURRENT.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    """Set the language of this thread or task. A new thread starts in English."""
    token = _CURRENT.set(language)
    try:
        yield
    finally:
        _CURRENT.reset(token)


@cache
def catalogue(language: Language) -> dict[str, str]:
    """Return each English sentence's translation. English itself needs none."""
    if language == "en":
        return {}
    from babel.messages.pofile import read_po

    entries = {}
    for path in sorted((Path(__file__).parent / language).glob("*.po")):
        with path.open("rb") as stream:
            entries |= {str(entry.id): str(entry.string) for entry in read_po(stream) if entry.id}
    return entries


def gettext(template: str, /, **values: object) -> str:
    """Return a sentence of the catalogue in the current language, with its `{fields}` filled."""
    return catalogue(current()).get(template, template).format(**values)


def translate(text: str) -> str:
    """Return finished text, such as a stored reason, in the current language. Unknown text is kept."""
    return catalogue(current()).get(text, text)
