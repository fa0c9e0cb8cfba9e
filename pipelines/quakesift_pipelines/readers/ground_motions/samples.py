"""The readers of all record formats share this result and this reading of numbers."""

import re
from typing import NamedTuple

import numpy as np

from quakesift_pipelines.readers.ground_motions.units import Units
from quakesift_rules.analysis import Floats
from quakesift_schemas.errors import InputError

UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]{1,3})?"
NUMBER = re.compile(rf"[-+]?{UNSIGNED}")
_BEFORE_A_MINUS = re.compile(r"(?<=[0-9])(?=-[0-9]*\.)")
"""Fortran leaves no space there when a field is full."""
NEIGHBOURS, SPIKE = 20, 10


class Samples(NamedTuple):
    format: str
    title: str
    step_s: float
    values: Floats
    units: Units | None
    is_vertical: bool = False


def shortened(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:37]}..."


def number(word: str, where: str) -> float:
    if not NUMBER.fullmatch(word) or not np.isfinite(value := float(word.lower().replace("d", "e"))):
        raise InputError(f"{where}: '{shortened(word)}' is not a number.")
    return value


def counted_values(lines: list[str], header_lines: int, promised: float, key: str) -> Floats:
    """Return the numbers after a header whose `key` says how many there are."""
    words = [
        (line, word)
        for line, text in enumerate(lines[header_lines:], start=header_lines + 1)
        for word in _BEFORE_A_MINUS.sub(" ", text).split()
    ]
    is_short = len(words) < promised
    values = np.array([number(word, f"line {line}") for line, word in words[: -1 if is_short else None]])
    if len(words) != promised:
        cause = "It is cut off: get the whole file again" if is_short else "Each component needs its own file"
        raise InputError(f"its {key} is {promised:,.0f}, but it holds {len(words):,} values. {cause}.")
    refuse_cut_number(lines, [word for _, word in words[-NEIGHBOURS:]], values)
    return values


def refuse_cut_number(lines: list[str], last_words: list[str], values: Floats) -> None:
    """A file that ends inside its last number has lost digits, or an exponent that made the number small."""
    if lines[-1] != lines[-1].rstrip() or not lines[-1] or len(last_words) < NEIGHBOURS:
        return
    *before, last = (re.sub("[0-9]", "0", word.partition(".")[2]).replace("+", "-") for word in last_words)
    is_shorter = len(set(before)) == 1 and len(last) < len(before[0]) and values[-1] != 0
    if is_shorter or abs(values[-1]) > SPIKE * np.abs(values[-NEIGHBOURS:-1]).max() > 0:
        raise InputError(
            f"it is cut off inside its last number, '{last_words[-1]}'. Get the whole file again."
        )
