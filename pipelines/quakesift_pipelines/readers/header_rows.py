"""This module finds the header among a table's first rows. It may take two rows, and a third of units."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from quakesift_pipelines.readers.table import TITLE_ROWS, TYPED, Cells, HeaderScore
from quakesift_pipelines.readers.units import is_unit
from quakesift_schemas.vocabulary import plain

BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", re.DOTALL)
DIRECTION = re.compile(r"\b([xy])[ -]*(?:y[öo]n[üu]|do[ğg]rultusu|dir\.?|direction)$", re.IGNORECASE)
POSITION = re.compile("koordinat|coord|konum|gps|position|location")
FIGURE = re.compile(r"[-+]?\d[\d.,\s]*")


def find_header(rows: Sequence[Cells], score: HeaderScore) -> tuple[list[str], int]:
    """Return the headers, with any units from the row under them, and the number of rows before the data."""
    texts = [[(cell or "").removeprefix(TYPED) for cell in row] for row in rows[: TITLE_ROWS + 1]]
    best = max(range(len(texts)), key=lambda index: (score(texts[index]), any(map(str.strip, texts[index]))))
    headers, end = texts[best], best + 1
    texts += [[], []]
    if not _is_units(texts[end]) and (joined := _with_row_below(headers, texts[end], score)):
        headers, end = joined, end + 1
    elif best and (joined := _with_row_above(texts[best - 1], headers, score)):
        headers = joined
    if not _is_units(texts[end]):
        return headers, end
    units = [cell if cell.strip(" -") else "" for cell in texts[end]] + [""] * len(headers)
    return [_with_unit(header, unit) for header, unit in zip(headers, units, strict=False)], end + 1


def _is_units(row: Sequence[str]) -> bool:
    given = [cell for cell in row if cell.strip(" -")]
    return bool(given) and all(map(is_unit, given))


def _with_unit(header: str, unit: str) -> str:
    """A unit that the header already ends in is not added, or m under height_m would make mm."""
    last_word = re.split(r"[\s_(\[]", header.strip())[-1]
    return header if plain(unit) in ("", plain(last_word)) else f"{header} ({unit.strip(' ()[]')})"


def _with_row_below(upper: list[str], lower: list[str], score: HeaderScore) -> list[str] | None:
    """A building taken for a header would vanish, so the row must leave every known header known."""
    if any(FIGURE.fullmatch(cell.strip()) for cell in lower):
        return None
    joined = _joined(upper, lower, score)
    if any(score([old]) and not score([new]) for old, new in zip(upper, joined, strict=False)):
        return None
    if score(joined) > score(upper):
        return joined
    is_translation = score([cell for cell in lower if len(cell) > 1]) >= 2
    return upper if is_translation else None


def _with_row_above(upper: list[str], lower: list[str], score: HeaderScore) -> list[str] | None:
    joined = _joined(upper, lower, score)
    # A workbook's row ends at its last filled cell, so the upper one may be the longer.
    lower = lower + [""] * (len(upper) - len(lower))
    is_title = sum(bool(cell.strip()) for cell in upper) < 2 and bool("".join(upper[:1]).strip())
    if is_title and score(joined) <= score(lower):
        return None
    # A header that the row above does not explain keeps its own name, unless it is a bare X or Y.
    joined = [
        new if score([new]) or (score([old]) and len(old.strip()) == 1) else old
        for old, new in zip(lower, joined, strict=True)
    ]
    has_gained = any(
        plain(new) != plain(old) and score([new]) for old, new in zip(lower, joined, strict=True)
    )
    return joined if has_gained else None


def _joined(upper: list[str], lower: list[str], score: HeaderScore) -> list[str]:
    """A merged cell has its text in its first column only, and so runs on over the blanks after it."""
    headers, group = [], ""
    for top, bottom in zip_longest(map(str.strip, upper), map(str.strip, lower), fillvalue=""):
        group = top or (group if bottom else "")
        if not bottom or not group or bottom == group:
            headers.append(group or bottom)
        elif is_unit(bottom):
            headers.append(_with_unit(group, bottom))
        else:
            headers.append(next((h for h in _readings(group, bottom) if score([h])), f"{group}: {bottom}"))
    return headers


def _readings(group: str, own: str) -> list[str]:
    (group_name, group_unit), (name, unit) = _without_unit(group), _without_unit(own)
    group_axis, axis = (DIRECTION.sub(r"\1", each) for each in (group_name, name))
    names = [f"{group_name} {axis}", f"{name} {group_axis}"]
    # Alone, the X under 'Span' would pass for a longitude.
    alone = [name] if len(name) > 1 or POSITION.search(plain(group)) else []
    return [_with_unit(each, unit or group_unit) for each in names + alone] + [own] * len(alone)


def _without_unit(header: str) -> tuple[str, str]:
    parts = BRACKETED.fullmatch(header)
    return (parts[1], parts[2]) if parts and is_unit(parts[2]) else (header, "")
