"""This module reads text with two columns: time in seconds, and acceleration."""

import re

import numpy as np

from quakesift_pipelines.readers.ground_motions.headings import names_another_quantity, says_vertical
from quakesift_pipelines.readers.ground_motions.samples import (
    NEIGHBOURS,
    NUMBER,
    Samples,
    number,
    refuse_cut_number,
    shortened,
)
from quakesift_pipelines.readers.ground_motions.units import units_named
from quakesift_schemas.errors import InputError

FORMS = "A record is a PEER AT2 file, an ESM or AFAD ASCII file, or two columns of time and acceleration."
TIME_TOLERANCE = 0.25
"""This is a share of one step, since times are often printed with few digits."""


def _cells(line: str) -> list[str]:
    """A comma is a decimal mark only where something else parts the cells."""
    line = line.replace("\N{MINUS SIGN}", "-").replace('","', ";").replace(',"', ";").replace('",', ";")
    cells = [cell.strip(",") for cell in re.split(r"[\s;|]+", line.replace('"', "")) if cell.strip(",")]
    return cells[0].split(",") if len(cells) == 1 else [cell.replace(",", ".") for cell in cells]


def _is_a_spoilt_row(cells: list[str], first_good: list[str]) -> bool:
    """A first row with a bad value must not pass for a heading. If the next is at time 0, it is one."""
    has_number = bool(NUMBER.fullmatch(cells[0])) or cells[-1][-1:].isdigit()
    is_heading = cells[0].startswith("#") or bool(units_named(" ".join(cells)))
    return has_number and not is_heading and number(first_good[0], "its first time") != 0


def read_columns(lines: list[str]) -> Samples:
    rows = [(line, cells) for line, text in enumerate(lines, start=1) if (cells := _cells(text))]
    first = next((i for i, (_, cells) in enumerate(rows) if all(map(NUMBER.fullmatch, cells))), None)
    if first is None:
        raise InputError(f"it has no row of numbers alone. {FORMS}")
    header = [lines[line - 1].strip("# \t")[:500] for line, _ in rows[:first]]
    if first and _is_a_spoilt_row(rows[first - 1][1], rows[first][1]):
        first -= 1
    elif header and names_another_quantity(header[-1]):
        raise InputError(
            f"its heading is '{shortened(header[-1])}', and a record is acceleration against time."
        )
    rows = [(line, cells) for line, cells in rows[first:] if not cells[0].startswith("#")]
    for line, cells in rows:
        if len(cells) != 2:
            is_cut = len(cells) == 1 and line == rows[-1][0] > rows[0][0]
            advice = "It is cut off: get the whole file again." if is_cut else FORMS
            raise InputError(f"line {line} should hold two values, and holds {len(cells)}. {advice}")
    times_s, values = np.array([[number(cell, f"line {line}") for cell in cells] for line, cells in rows]).T
    refuse_cut_number(lines, [cells[1] for _, cells in rows[-NEIGHBOURS:]], values)
    step_s = float(times_s[-1] - times_s[0]) / max(len(times_s) - 1, 1)
    if (
        len(rows) > 1
        and np.abs(times_s - times_s[0] - step_s * np.arange(len(rows))).max() >= TIME_TOLERANCE * step_s
    ):
        at = int(np.abs(np.diff(times_s) - np.median(np.diff(times_s))).argmax())
        raise InputError(
            f"line {rows[at + 1][0]}: the time goes from {times_s[at]:g} to {times_s[at + 1]:g}. The first "
            "column must rise in equal steps, with no row missing."
        )
    if len(units := units_named("\n".join(header))) > 1:
        raise InputError(f"its heading names {' and '.join(sorted(units))}. Leave only the column's units.")
    title = header[0][:200] if len(header) > 1 else ""
    unit, is_vertical = next(iter(units), None), says_vertical(" ".join(header))
    return Samples("two columns", title, float(f"{step_s:.10g}"), values.copy(), unit, is_vertical)
