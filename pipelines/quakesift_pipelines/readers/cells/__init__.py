"""These modules turn the text of cells into values, a column at a time. What cannot be read becomes null."""

from collections.abc import Callable
from typing import Any

import polars as pl


def by_distinct(text: pl.Series, read: Callable[[str], Any], dtype: pl.DataType) -> pl.Series:
    """Convert a column that has few distinct values, calling Python once for each."""
    distinct = text.drop_nulls().unique()
    values = pl.Series([read(cell) for cell in distinct], dtype=dtype)
    return text.replace_strict(distinct, values, default=None, return_dtype=dtype)
