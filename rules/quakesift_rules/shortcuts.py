"""These helpers save work over many rows. A traced row takes the direct path, which defines the result."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import polars as pl
from polars import col

from quakesift_rules.tracing import TracedRow

MIN_FOLDED_ROWS = 5_000
"""In fewer rows than this, looking for constant columns costs more than it saves."""


def is_traced(frame: object) -> bool:
    return isinstance(frame, TracedRow)


def constant_columns(frame: pl.DataFrame) -> dict[str, Any]:
    """Return the one value of each column that has only one, which may be None."""
    if is_traced(frame) or frame.height < MIN_FOLDED_ROWS:
        return {}
    sample = frame.gather_every(frame.height // 16).to_dict(as_series=False)
    likely = {name: values[0] for name, values in sample.items() if len(set(map(repr, values))) == 1}
    holds = frame.select(
        (col(name).is_null() if value is None else col(name).eq_missing(pl.lit(value))).all()
        for name, value in likely.items()
    )
    return {name: value for name, value in likely.items() if holds[name].item()}


def with_constants(frame: pl.DataFrame, constants: Mapping[str, Any]) -> pl.DataFrame:
    """Hold these columns as literals, which polars stores once and computes with once for all rows."""
    if not constants:
        return frame
    schema = frame.schema
    return frame.with_columns(pl.lit(value, schema[name]).alias(name) for name, value in constants.items())


def may_hold(frame: pl.DataFrame, condition: str) -> bool:
    return is_traced(frame) or frame[condition].any()


def collected(frames: Iterable[pl.LazyFrame]) -> list[pl.DataFrame]:
    frames = list(frames)
    return [frame.collect() for frame in frames] if is_traced(frames[0]) else pl.collect_all(frames)


def text_by_pattern(parts: pl.DataFrame, build: Callable[[list[str]], pl.Expr]) -> pl.Series:
    """Return the text that `build` makes of each row's non-null columns, built once for equal rows."""
    if is_traced(parts):
        return parts.select(build(parts.columns).replace("", None)).to_series()
    if not (used := [column.name for column in parts if column.null_count() < parts.height]):
        return pl.repeat(None, parts.height, dtype=pl.String, eager=True)
    parts = parts.select(used)
    patterns = parts.unique().with_columns(_text=build(used).replace("", None))
    return parts.join(patterns, on=used, how="left", nulls_equal=True, maintain_order="left")["_text"]


def names_where(frame: pl.DataFrame, conditions: Mapping[str, pl.Expr], separator: str) -> pl.Series:
    """Return, for each row, the joined names whose condition holds, or null where none does."""

    def joined(names: list[str]) -> pl.Expr:
        words = (pl.when(col(name)).then(pl.lit(name)) for name in names)
        return pl.concat_str(words, separator=separator, ignore_nulls=True)

    flags = frame.select(pl.when(holds).then(True).alias(name) for name, holds in conditions.items())
    return text_by_pattern(flags, joined)


def text_by_key(frame: pl.DataFrame, key: str, texts: Mapping[str, pl.Expr]) -> pl.Series:
    """Return the text that each row's `key` names. Text is costly, so each is built only for its rows."""
    if is_traced(frame):
        choices = (pl.when(col(key) == name).then(text) for name, text in texts.items())
        return frame.select(pl.coalesce(choices)).to_series()
    numbered = frame.with_row_index().lazy()
    parts = [
        numbered.filter(col(key) == name).select("index", text=texts[name]) for name in frame[key].unique()
    ]
    return pl.concat(parts).sort("index").collect()["text"]
