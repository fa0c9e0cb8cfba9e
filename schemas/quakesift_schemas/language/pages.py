"""A page is drawn in English and translated when it is filed, so no cached analysis has a language."""

import html
import re

from quakesift_schemas.language import current, translate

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
    return _words(part["text"]) if part["text"] and not part["text"].isspace() else part[0]


def _words(escaped: str) -> str:
    return html.escape(translate(re.sub(r"[ \n]+", " ", html.unescape(escaped))))
