"""Sentences are written in English, and the gettext catalogue gives them in the reader's language.

All code writes English, and `translate` recognises its finished sentences when they are shown or filed. No
result and no cached analysis therefore depends on the language.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from quakesift_schemas.language.conventions import Conventions
from quakesift_schemas.language.recognition import Recogniser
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
    import polib

    entries = polib.pofile(str(Path(__file__).parent / language / "quakesift.po"))
    return {entry.msgid: entry.msgstr for entry in entries if entry.msgstr}


@cache
def _recogniser(language: Language) -> Recogniser:
    return Recogniser(catalogue(language), Conventions(language, catalogue(language)))


def translate(text: str) -> str:
    """Return finished text, such as a stored reason, in the current language. Unknown text is kept."""
    return text if current() == "en" else _recogniser(current()).translate(text)


def figure(text: str) -> str:
    """Return a number that is written in English, such as "1,234.5" or "12%", in the current language."""
    return text if current() == "en" else _recogniser(current()).conventions.number(text) or text
