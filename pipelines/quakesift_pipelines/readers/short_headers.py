"""A shapefile keeps ten letters of a header, and eight and a number of the next that starts alike."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

from quakesift_schemas.vocabulary import HEADERS, WEAK_HEADERS, plain

SHORT_NAME = 10


def is_cut(header: str) -> bool:
    """The limit is ten bytes, so a header with Turkish letters keeps fewer, and never half of one."""
    return len(header) == SHORT_NAME or (not header.isascii() and len(header.encode()) in (9, SHORT_NAME))


def looks_cut(headers: Sequence[str]) -> bool:
    """A table that was exported from a shapefile keeps its short headers."""
    return max(map(len, headers), default=0) == SHORT_NAME and not any(" " in header for header in headers)


def cut_groups(headers: Sequence[str], taken: Container[int]) -> dict[str, list[int]]:
    """Return each cut header in lower case, with its position and those of its numbered twins."""
    groups = defaultdict[str, list[int]](list)
    for index, header in enumerate(headers):
        if is_cut(header) and index not in taken:
            header = header.lower()
            earlier = [start for start in groups if start[:8] == header[:8]]
            groups[earlier[-1] if earlier and re.fullmatch(r".{8}_\d", header) else header].append(index)
    return groups


def labelled(start: str, fields: Iterable[str]) -> list[str]:
    """Return the fields that have a label, in either language, which begins so."""
    return [
        name
        for name in fields
        if plain(start)
        and any(
            plain(label).startswith(plain(start))
            for label in (*HEADERS.get(name, ()), *WEAK_HEADERS.get(name, ()))
        )
    ]


def x_then_y(names: Sequence[str]) -> bool:
    return len(names) >= 2 and "_x" in names[0] and names[0].replace("_x", "_y") == names[1]
