"""This module finds what a record's heading says of it, in English or Turkish."""

import re

from quakesift_schemas.vocabulary import plain

# A seismometer's channel is its band, its instrument and its axis, as in HNZ. KiK-net numbers its two UDs.
VERTICAL_CHANNEL = r"[BCEHS][GHLNP]Z|U-?D[12]?"
VERTICAL_COMPONENT = re.compile(
    rf"{VERTICAL_CHANNEL}|UP|DN|DWN|DOWN|VER|VERT|VERTICAL|VRT|DUSEY|DIKEY|[UVZ]", re.IGNORECASE
)
VERTICAL_WORD = re.compile(rf"\b(?:{VERTICAL_CHANNEL}|vert|vertical|dusey|dikey)\b(?! array)", re.IGNORECASE)
HORIZONTAL_WORD = re.compile(r"\b(?:horizontal|yatay)\b")
ACCELERATION = re.compile(r"acc|ivme")
OTHER_QUANTITY = re.compile(
    r"veloc|displac|period|spectr|\bvel\b|\bdisp\b"
    r"|\bhizi?\b|yer ?degistirme|deplasman|otelenme|periyo[dt]|spektr"
)
SPECTRUM_AXIS = re.compile(r"(?:period|periyot|frequency|frekans)\b")


def _words(heading: str) -> str:
    return " ".join(map(plain, re.findall(r"[Uu]-[Dd]\b|[^\W_]+", heading)))


def names_acceleration(heading: str) -> bool:
    return bool(ACCELERATION.search(_words(heading)))


def names_another_quantity(heading: str) -> bool:
    """A spectrum is acceleration too, but against period."""
    words = _words(heading)
    return bool(
        SPECTRUM_AXIS.match(words) or (OTHER_QUANTITY.search(words) and not names_acceleration(words))
    )


def is_vertical_component(name: str) -> bool:
    return bool(VERTICAL_COMPONENT.fullmatch(plain(name)))


def says_vertical(heading: str) -> bool:
    words = _words(heading)
    return bool(VERTICAL_WORD.search(words)) and not HORIZONTAL_WORD.search(words)
