"""This module reads the ASCII files of ESM and AFAD, whose header is DYNA 1.2's lines of KEY: value."""

import math
import re
from itertools import takewhile

from quakesift_pipelines.readers.ground_motions.headings import is_vertical_component
from quakesift_pipelines.readers.ground_motions.samples import (
    NUMBER,
    Samples,
    counted_values,
    number,
    shortened,
)
from quakesift_pipelines.readers.ground_motions.units import IN_G, units_named
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import plain

ENTRY = re.compile(r"\s*([A-Z][A-Z0-9_/^]*):(.*)")
PEAK_TOLERANCE = 0.02


def is_dyna(lines: list[str]) -> bool:
    return lines[0].lstrip().startswith("EVENT_NAME:") or any(
        line.startswith("NDATA:") for line in lines[:80]
    )


def read_dyna(lines: list[str]) -> Samples:
    head = list(takewhile(lambda line: not NUMBER.match(line.strip()), lines))
    header = {found[1]: found[2].strip() for found in map(ENTRY.match, head) if found}

    def stated(key: str) -> str:
        if not header.get(key):
            raise InputError(f"its header gives no {key}. If it is cut off, get the whole file again.")
        return header[key]

    if plain(stated("DATA_TYPE")) not in ("acceleration", "ivme"):
        raise InputError(
            f"its DATA_TYPE is '{shortened(header['DATA_TYPE'])}'. Use the file of acceleration."
        )
    if len(units := units_named(stated("UNITS"))) != 1:
        raise InputError(f"its UNITS are '{shortened(header['UNITS'])}', and not one of {', '.join(IN_G)}.")
    count, step_s = (number(stated(key), key) for key in ("NDATA", "SAMPLING_INTERVAL_S"))
    values, unit = counted_values(lines, len(head), count, "NDATA"), units.pop()
    if peak := header.get("PGA_CM/S^2"):
        found = abs(values).max(initial=0) * IN_G[unit] / IN_G["cm/s2"]
        if not math.isclose(found, abs(number(peak, "PGA_CM/S^2")), rel_tol=PEAK_TOLERANCE, abs_tol=0.001):
            raise InputError(
                f"its header gives a peak of {peak} cm/s2, but its values reach {found:.6g}. If it was "
                "scaled on purpose, correct or clear PGA_CM/S^2."
            )
    names = (header.get(key, "") for key in ("EVENT_DATE_YYYYMMDD", "NETWORK", "STATION_CODE", "STREAM"))
    source = "AFAD" if header.get("DATA_CREATOR") == "AFAD" else "ESM"
    stream = header.get("STREAM", "")
    is_vertical = stream.upper().endswith(("Z", "U")) or is_vertical_component(stream)
    return Samples(f"{source} ASCII", " ".join(filter(None, names))[:200], step_s, values, unit, is_vertical)
