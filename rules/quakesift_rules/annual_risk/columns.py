"""Moves columns between Polars frames and NumPy arrays, in which NaN stands for a blank."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quakesift_rules.analysis import Floats

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]
BLANK = -1


class Row(dict[str, Any]):
    """One building's values by column. It stands in for a frame, whose fixed costs would dominate."""

    height = 1


Rows = pl.DataFrame | Row


def numbers(frame: Rows, name: str) -> Floats:
    """Return a column as floats. A yes is 1, a no is 0 and a blank is NaN."""
    if isinstance(frame, Row):
        return np.array([frame[name]], dtype=float)
    column = frame.get_column(name)
    return (column if column.dtype == pl.Float64 else column.cast(pl.Float64)).to_numpy()


def positive(values: Floats) -> Floats:
    """Return the values, with NaN for any that is not a finite number above zero."""
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def first_known(*choices: Floats | float) -> Floats:
    """Return, for each row, the first of the choices that is not NaN."""
    result = np.asarray(choices[0], dtype=float)
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def word_indices(frame: Rows, name: str, words: Sequence[str]) -> Indices:
    """Return each row's position in `words`, or `BLANK` for a blank or any other word."""
    if isinstance(frame, Row):
        return np.array([words.index(frame[name]) if frame[name] in words else BLANK])
    column, indices = frame.get_column(name), np.full(frame.height, BLANK)
    if column.null_count() < frame.height:
        for index, word in enumerate(words):
            indices[column.eq_missing(word).to_numpy()] = index
    return indices


def looked_up(frame: Rows, name: str, table: Mapping[str, float]) -> Floats:
    """Return the table's value for each row's word, or NaN for a blank."""
    return np.array([*table.values(), np.nan])[word_indices(frame, name, list(table))]


class Words(NamedTuple):
    """A text column, as each row's position in `choices`, or `BLANK`."""

    choices: Sequence[str]
    indices: Indices


Columns = Mapping[str, Floats | Flags | Words]


def as_series(name: str, values: Floats | Flags | Words) -> pl.Series:
    """Return the column with null for each blank."""
    if not isinstance(values, Words):
        return pl.Series(name, values, nan_to_null=True)
    choices = pl.Series(name, [*values.choices, None], dtype=pl.String)
    return choices.gather(values.indices % len(choices))


def first_value(values: Floats | Flags | Words) -> float | bool | str | None:
    """Return the column's first value, or None for a blank."""
    if isinstance(values, Words):
        return None if values.indices[0] == BLANK else str(values.choices[values.indices[0]])
    value: float = values.item(0)
    return None if math.isnan(value) else value
