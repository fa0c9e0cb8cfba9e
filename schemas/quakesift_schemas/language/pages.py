"""A page is drawn in English and translated when it is filed, so no cached analysis has a language."""

import html
import re

from quakesift_schemas.language import current, figure, translate
from quakesift_schemas.language.conventions import NUMBER

JOINTS = " \xa0\u2002:;,"
PARTS = re.compile(
    r"""(?sx)
    (?P<kept> <style>.*?</style> | <!--.*?--> | <(?P<tag>\w+)[^>]*\ translate="no"[^>]*>.*?</(?P=tag)> )
    | (?P<label> <[^>]*\ aria-label=") (?P<words> [^"]*) (?P<rest> "[^>]*> )
    | <[^>]*>
    | (?P<text> [^<]+ )"""
)


def translate_page(page: str) -> str:
    """Translate each run of text between two tags. Users' own words stand in `translate="no"`."""
    if current() == "en":
        return page
    return PARTS.sub(_translated, page).replace('<html lang="en">', f'<html lang="{current()}">', 1)


def _translated(part: re.Match[str]) -> str:
    if part["label"]:
        return part["label"] + _words(part["words"]) + part["rest"]
    if not part["text"] or part["text"].isspace():
        return part[0]
    is_title = part.string.endswith("<h1>", 0, part.start())  # It may be an id that looks like a number.
    return part[0] if is_title and figure(part[0]) != part[0] else _words(part[0])


def _words(escaped: str) -> str:
    text = re.sub(r"[ \n]+", " ", html.unescape(escaped))
    # A run of text between two tags may begin or end with the marks that join it to its neighbours.
    if (words := text.strip()) == (translated := _said(words)):
        translated = _said(words := text.strip(JOINTS))
    return html.escape(text.replace(words, translated, 1))


def _said(words: str) -> str:
    return figure(words) if NUMBER.fullmatch(words) else translate(words)
