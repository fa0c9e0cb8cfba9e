"""From the text of cells to values, a column at a time. What cannot be read becomes null."""

from collections.abc import Callable
from typing import Any

import polars as pl


def by_distinct(text: pl.Series, read: Callable[[str], Any], dtype: pl.DataType) -> pl.Series:
    """For columns with few distinct values, each of which Python can afford to read."""
    distinct = text.drop_nulls().unique()
    values = pl.Series([read(cell) for cell in distinct], dtype=dtype)
    return text.replace_strict(distinct, values, default=None, return_dtype=dtype)
