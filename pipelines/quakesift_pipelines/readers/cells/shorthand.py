"""This module reads the shorthand that surveyors write for a number, such as Z+4, 1975-1980 or C16."""

import re
from collections.abc import Callable
from typing import NamedTuple

import polars as pl

from quakesift_pipelines.readers.table import TYPED
from quakesift_schemas.vocabulary import plain

LONGEST = 80
STOREY_WORD = r"(?:kat|kati|katli|storeys?|story|stories|floors?)"
STOREY_PART = re.compile(rf"(\d{{0,2}})([a-z]*?)(?:k|f|{STOREY_WORD})?")
BASEMENT, GROUND = ("b", "bod", "bodrum", "basement", "basements"), ("z", "zem", "zemin", "g", "ground")
UPPER = ("", "n", "normal", "upper")
PART_FLOOR = ("a", "asma", "m", "mezzanine", "c", "cati", "cekme", "attic")
YEAR = r"((?:18|19|20)\d\d)"
YEAR_RANGE = re.compile(rf"{YEAR}\s*(?:[-–/]|to|ile|ila)\s*({YEAR}|\d\d)(?:\s*aras[ıi])?", re.IGNORECASE)
FROM_YEAR = re.compile(
    rf"(?:after|since|post|from){YEAR}|{YEAR}(?:s|l[ae]r|l[iu]yillar|(?:ve|[dt][ae]n)?sonra(?:si)?)"
)
ABOUT_YEAR = re.compile(rf"(?:c|ca|circa|about|approx|yaklasik|tahmini){YEAR}|{YEAR}(?:yili|civari)")
OLD_STEELS = {"sti": "220", "stia": "220", "stiii": "420", "stiiia": "420", "stiiib": "420"}


class Reading(NamedTuple):
    number: str
    assumption: str = ""
    """This is what the user is told, if the cell leaves anything open."""


def _storeys(cell: str) -> Reading | None:
    if "+" not in cell:
        count = re.fullmatch(r"(\d+(?:[.,]\d)?)[ -]*(\D+)", cell)
        if count and re.fullmatch(STOREY_WORD, plain(count[2])):
            return Reading(TYPED + count[1].replace(",", "."))
    # Without their punctuation, 4,5 and 4-5 would be 45.
    if re.search(r"\d[^\w+]+\d", cell):
        return None
    parts = [STOREY_PART.fullmatch(plain(part)) for part in cell.split("+")]
    counts = [(part[2], int(part[1] or 1)) for part in parts if part and (part[1] or part[2])]
    kinds = [kind for kind, _ in counts]
    # With no ground storey named, B+4 may or may not include it, and 3+1 is a flat's rooms.
    if len(counts) < len(parts) or [count for kind, count in counts if kind in GROUND] != [1]:
        return None
    if not set(kinds) <= {*BASEMENT, *GROUND, *UPPER, *PART_FLOOR}:
        return None
    ground = next(index for index, kind in enumerate(kinds) if kind in GROUND)
    if any(kind not in BASEMENT for kind in kinds[:ground]):
        return None
    storeys = sum(count for kind, count in counts if kind not in BASEMENT)
    has_part = any(kind in PART_FLOOR for kind in kinds)
    return Reading(str(storeys), "An attic or a mezzanine counts as a whole storey" if has_part else "")


def _year(cell: str) -> Reading | None:
    """'Before 1999' has no earliest year, and 1998 would flatter an older building. So it is not read."""
    earliest = "A range of years counts as its earliest"
    if span := YEAR_RANGE.fullmatch(cell):
        return Reading(min(span[1], span[3] or span[1]), earliest)
    if span := re.fullmatch(rf">=?\s*{YEAR}|{YEAR}\s*\+", cell) or FROM_YEAR.fullmatch(plain(cell)):
        return Reading(span[1] or span[2], earliest)
    about = re.fullmatch(rf"~\s*{YEAR}|{YEAR}\s*\?", cell) or ABOUT_YEAR.fullmatch(plain(cell))
    return Reading(about[1] or about[2]) if about else None


def _concrete(cell: str) -> Reading | None:
    """The first figure of C16/20 is the cylinder's strength, and the second the cube's."""
    grade = re.fullmatch(r"(?:C|BS)[ -]?(\d\d?)(?:\s*/\s*\d\d)?", cell, re.IGNORECASE)
    assumption = "A concrete class counts as its nominal strength, which cores may not reach"
    return Reading(grade[1], assumption) if grade else None


def _steel(cell: str) -> Reading | None:
    if grade := re.fullmatch(r"[sb](220|420|500)[abc]?", plain(cell)):
        return Reading(grade[1])
    return Reading(OLD_STEELS[plain(cell)]) if plain(cell) in OLD_STEELS else None


def _count(cell: str) -> Reading | None:
    count = re.fullmatch(r"(\d+)\s*(\D+)", cell)
    is_count = count and plain(count[2]) in ("kisi", "people", "persons", "adet")
    return Reading(count[1]) if count and is_count else None


READERS: dict[str, Callable[[str], Reading | None]] = {
    "storeys": _storeys,
    "year_built": _year,
    "concrete_mpa": _concrete,
    "steel_mpa": _steel,
    "occupants": _count,
    "column_count": _count,
}


def read_shorthand(text: pl.Series, field: str) -> dict[str, Reading]:
    """Return the reading of each distinct cell that is shorthand for a value of the field."""
    if field not in READERS:
        return {}
    worded = text.filter(text.str.contains(f"[^0-9.,{TYPED}]")).unique(maintain_order=True)
    return {cell: found for cell in worded if len(cell) <= LONGEST and (found := READERS[field](cell))}
