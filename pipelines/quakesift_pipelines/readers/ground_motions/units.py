"""This module finds the units of a record's acceleration."""

import re
from typing import Literal

STANDARD_GRAVITY_M_S2 = 9.80665
Units = Literal["g", "m/s2", "cm/s2", "mm/s2", "in/s2"]
IN_G: dict[Units, float] = {
    "g": 1,
    "m/s2": 1 / STANDARD_GRAVITY_M_S2,
    "cm/s2": 0.01 / STANDARD_GRAVITY_M_S2,
    "mm/s2": 0.001 / STANDARD_GRAVITY_M_S2,
    "in/s2": 0.0254 / STANDARD_GRAVITY_M_S2,
}
_PER_SECOND_SQUARED = r"[/_]s(?:ec|n|aniye)?(?:\^?2|²|\*\*2|/s(?:ec|n)?)"
_LETTER = r"[a-zà-ž\u0307]"
"""Turkish letters count, or the G of Gölcük would be a unit. A lowered İ ends in a separate dot."""
_UNIT = re.compile(
    rf"(?<!{_LETTER})(?<![%/])(?<!% )"
    rf"(?:(?P<length>[cm]?m|in){_PER_SECOND_SQUARED}|(?P<gal>gals?)|g)(?!{_LETTER}|/)"
)


def units_named(text: str) -> set[Units]:
    """Ignore the units of a figure, such as a heading's 'PGA 0.3 g', which need not be the column's."""
    text = text.lower()
    names = {
        "cm/s2" if found["gal"] else f"{found['length']}/s2" if found["length"] else "g"
        for found in _UNIT.finditer(text)
        if not re.search(r"\d ?$", text[: found.start()])
    }
    return {unit for unit in IN_G if unit in names}
