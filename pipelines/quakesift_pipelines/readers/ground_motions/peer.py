"""PEER's AT2 files have four lines of header, in the NGA's style or the older database's."""

import re

from quakesift_pipelines.readers.ground_motions.headings import (
    is_vertical_component,
    names_acceleration,
    says_vertical,
)
from quakesift_pipelines.readers.ground_motions.samples import UNSIGNED, Samples, counted_values, shortened
from quakesift_pipelines.readers.ground_motions.units import units_named
from quakesift_schemas.errors import InputError

HEADER_LINES = 4
COUNT_AND_STEP = (
    re.compile(rf"NPTS\s*=\s*([0-9]{{1,9}})\s*,?\s*DT\s*=\s*({UNSIGNED})(?![0-9.]|,[0-9])", re.IGNORECASE),
    re.compile(rf"^\s*([0-9]{{1,9}})\s+({UNSIGNED})\s+NPTS\s*,\s*DT", re.IGNORECASE),
)
COMPONENT = re.compile(r",\s*([^,(]*)(?:\(.*)?$")
"""The title ends in the component's name, which a station's number may follow in brackets."""


def is_peer(lines: list[str]) -> bool:
    return lines[0].lstrip().startswith("PEER ") or any("NPTS" in line.upper() for line in lines[3:4])


def read_peer(lines: list[str]) -> Samples:
    if len(lines) <= HEADER_LINES:
        raise InputError("it is cut off inside its header. Get the whole file again.")
    _, title, kind, sizes = (line.strip()[:200] for line in lines[:HEADER_LINES])
    if not names_acceleration(kind):
        raise InputError(f"line 3 says '{shortened(kind)}', and not acceleration. Use the .AT2 file.")
    if not (found := next(filter(None, (style.search(sizes) for style in COUNT_AND_STEP)), None)):
        raise InputError(f"line 4 should give NPTS and DT, but says '{shortened(sizes)}'.")
    if len(units := units_named(kind)) != 1:
        raise InputError(
            f"line 3 should name its units, as in 'IN UNITS OF G', but says '{shortened(kind)}'."
        )
    values = counted_values(lines, HEADER_LINES, int(found[1]), "NPTS")
    step_s = float(found[2].lower().replace("d", "e"))
    names = (COMPONENT.match(title, comma.start()) for comma in re.finditer(",", title))
    is_vertical = any(is_vertical_component(name[1]) or says_vertical(name[1]) for name in names if name)
    return Samples("PEER AT2", title, step_s, values, units.pop(), is_vertical)
