"""In these polars helpers, an unknown input gives an unknown result."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import polars as pl


def least(*values: pl.Expr) -> pl.Expr:
    """Return the minimum, or null if any value is null, so that no building passes on one direction."""
    return pl.when(*(value.is_not_null() for value in values)).then(pl.min_horizontal(values))


def greatest(*values: pl.Expr) -> pl.Expr:
    return pl.when(*(value.is_not_null() for value in values)).then(pl.max_horizontal(values))


def settled(value: pl.Expr) -> pl.Expr:
    """Round off float noise, so that a value exactly on a threshold falls on the proper side."""
    return value.round(9)


def lookup(key: pl.Expr, table: Mapping[str, float]) -> pl.Expr:
    return pl.coalesce(pl.when(key == word).then(float(value)) for word, value in table.items())


def interpolate(x: pl.Expr, xs: Sequence[float], ys: Sequence[float]) -> pl.Expr:
    """Interpolate linearly between the points, and hold the end values beyond them."""
    value = pl.when(x.is_not_null()).then(float(ys[0]))
    for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
        value = value + (x.clip(x0, x1) - x0) * ((y1 - y0) / (x1 - x0))  # type: ignore[assignment]
    return value


def banded(score: pl.Expr, limits: Sequence[float], names: Sequence[str]) -> pl.Expr:
    """Return the name of the score's band. A score on a limit belongs to the band above it."""
    score = settled(score)
    below = [pl.when(score < limit).then(pl.lit(name)) for limit, name in zip(limits, names, strict=False)]
    return pl.coalesce(*below, pl.when(score >= limits[-1]).then(pl.lit(names[-1])))
