"""Sentences are written in English, and the gettext catalogue gives them in the reader's language.

Code that lays out a page calls `gettext`. Code that computes writes English, and `translate` recognises
its finished sentences later, so that no result depends on the language.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from quakesift_schemas.language.conventions import Conventions
from quakesift_schemas.language.recognition import KINDS, Recogniser, parts_of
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

    entries: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / language).glob("*.po")):
        with path.open("rb") as stream:
            entries |= {str(each.id): str(each.string) for each in read_po(stream) if each.id and each.string}
    return entries


@cache
def _recogniser(language: Language) -> Recogniser:
    return Recogniser(catalogue(language), Conventions(language, catalogue(language)))


def gettext(template: str, /, **values: object) -> str:
    """Return a sentence of the catalogue in the current language, with its `{fields}` filled.

    A field takes a format, as in `{count:,}`, or one of `KINDS`, as in `{deaths:number}`. Numbers and dates
    are written as the language writes them, and other values are kept unless their kind says otherwise.
    """
    return filled(template, values, str)


def filled(template: str, values: dict[str, Any], escape: Callable[[Any], str]) -> str:
    """Do the work of `gettext`, and pass each value through `escape`."""
    wording = catalogue(current()).get(template)
    if wording is None and not values and "{" not in template:
        return translate(template)
    specs = {name: spec for _, name, spec in parts_of(template)}
    return "".join(
        literal + (escape(_shown(values[name], specs[name])) if name else "")
        for literal, name, _ in parts_of(wording or template)
    )


def _shown(value: Any, spec: str) -> Any:
    text = format(value, spec) if spec and spec not in KINDS else value
    if current() == "en":
        return text
    kind = "number" if isinstance(value, Real) else "date" if isinstance(value, date) else spec
    if kind == "text" or kind not in KINDS:
        return text
    found = _recogniser(current()).field(kind, str(text))
    return found[1] if found else text


def translate(text: str) -> str:
    """Return finished text, such as a stored reason, in the current language. Unknown text is kept."""
    return text if current() == "en" else _recogniser(current()).translate(text)


def figure(text: str) -> str:
    """Return a number that is written in English, such as "1,234.5" or "12%", in the current language."""
    return str(_shown(text, "number"))


def capitalised(text: str) -> str:
    return _recogniser(current()).conventions.upper_first(text)
