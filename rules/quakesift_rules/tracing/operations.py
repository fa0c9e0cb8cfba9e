"""These are polars' operations on single values, keyed by their names in its expression tree.

As in polars, null propagates, NaN equals itself and is above every number, and nothing raises.
"""

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

import numpy as np


def _unless_null(source: str) -> str:
    return "None if {0} is None or {1} is None else " + source


BINARY = {
    "Plus": _unless_null("{0} + {1}"),
    "Minus": _unless_null("{0} - {1}"),
    "Multiply": _unless_null("{0} * {1}"),
    "TrueDivide": _unless_null("{0} / {1} if {1} else by_zero({0}, {1})"),
    "Eq": _unless_null("{0} == {1} or ({0} != {0} and {1} != {1})"),
    "NotEq": _unless_null("{0} != {1} and ({0} == {0} or {1} == {1})"),
    "NotEqValidity": "{0} != {1} and ({0} == {0} or {1} == {1})",
    "Gt": _unless_null("{0} > {1} or ({0} != {0} and {1} == {1})"),
    "Lt": _unless_null("{0} < {1} or ({1} != {1} and {0} == {0})"),
    "GtEq": _unless_null("{0} >= {1} or {0} != {0}"),
    "LtEq": _unless_null("{0} <= {1} or {1} != {1}"),
    "And": "False if {0} is False or {1} is False else " + _unless_null("True"),
    "Or": "True if {0} or {1} else " + _unless_null("False"),
}


def _by_zero(value: float, zero: float) -> float:
    return value * math.copysign(math.inf, zero)


HELPERS = {"by_zero": _by_zero}


def _null_gives_null(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def checked(*values: Any, **options: Any) -> Any:
        return None if None in values else function(*values, **options)

    return checked


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (ValueError, OverflowError):
        with np.errstate(all="ignore"):
            return float(np.float64(base) ** exponent)


def _round(value: float, *, decimals: int, mode: str) -> float:
    assert mode == "HalfToEven"
    scale = 10.0**decimals
    return math.copysign(round(value * scale) / scale, value) if math.isfinite(value * scale) else value


def _round_sig_figs(value: float, *, digits: int) -> float:
    """Round halves away from zero, as polars does here."""
    if not value or not math.isfinite(value):
        return value
    scale = _power(10.0, digits - 1 - math.floor(math.log10(abs(value))))
    return (
        math.copysign(math.floor(abs(value) * scale + 0.5) / scale, value) if math.isfinite(scale) else value
    )


def _clip(value: float | None, *limits: float | None, has_min: bool, has_max: bool) -> float | None:
    low, high = limits[0] if has_min else None, limits[-1] if has_max else None
    if value is None:
        return None
    if low is not None and value < low:
        return type(value)(low)
    return type(value)(high) if high is not None and value > high else value


def _is_between(value: float, low: float, high: float, *, closed: str) -> bool:
    is_above = value >= low if closed in ("Both", "Left") else value > low
    return is_above and (value <= high if closed in ("Both", "Right") else value < high)


def _extreme(choose: Callable[..., Any]) -> Callable[..., Any]:
    def of(*values: Any) -> Any:
        given = [value for value in values if value is not None]
        return choose([value for value in given if value == value] or given[:1], default=None)

    return of


def _sum(*values: Any, ignore_nulls: bool) -> Any:
    return None if not ignore_nulls and None in values else sum(v for v in values if v is not None)


def _mean(*values: Any, ignore_nulls: bool) -> float | None:
    total, count = _sum(*values, ignore_nulls=ignore_nulls), sum(value is not None for value in values)
    return None if total is None or not count else float(total / count)


def _text(value: Any) -> str:
    return "NaN" if value != value else str(value).lower() if isinstance(value, bool) else str(value)


def _concat(*values: Any, delimiter: str, ignore_nulls: bool) -> str | None:
    if not ignore_nulls and None in values:
        return None
    return delimiter.join([_text(value) for value in values if value is not None])


def _format(*values: Any, format: str, insertions: Sequence[int], specs: Sequence[Any]) -> str:
    """Insert the values into `format`. The `insertions` are offsets in bytes, not in characters."""
    assert not specs
    text = format.encode()
    for place, value in reversed(list(zip(insertions, values, strict=True))):
        text = text[:place] + _text(value).encode() + text[place:]
    return text.decode()


def _replace_text(text: str, old: str, new: str, *, n: int, literal: bool) -> str:
    assert literal
    return text.replace(old, new, n)


def _replace_strict(value: Any, old: Sequence[Any], new: Sequence[Any], default: Any = None, **_: Any) -> Any:
    return new[old.index(value)] if value in old else default


CASTS = {
    "Float64": _null_gives_null(float),
    "Int64": _null_gives_null(int),
    "String": _null_gives_null(_text),
}
CASTS["Int32"] = CASTS["Int64"]
_OF_GIVEN_VALUES: dict[str, Callable[..., Any]] = {
    "Abs": abs,
    "Negate": lambda value: -value,
    "Floor": lambda value: float(math.floor(value)) if math.isfinite(value) else value,
    "Round": _round,
    "RoundSF": _round_sig_figs,
    "Pow.Generic": _power,
    "Pow.Sqrt": lambda value: math.sqrt(value) if value >= 0 else math.nan,
    "Gather": lambda values, index: values[index],
    "Boolean.Not": lambda value: not value,
    "Boolean.IsFinite": math.isfinite,
    "Boolean.IsBetween": _is_between,
    "Boolean.IsIn": lambda value, values, *, nulls_equal: value in values,
    "StringExpr.Uppercase": str.upper,
    "StringExpr.EndsWith": str.endswith,
    "StringExpr.Format": _format,
    "StringExpr.Replace": _replace_text,
    "StringExpr.Split": lambda text, separator, *, flag: text.split(separator),
    "ListUnique": lambda items: list(dict.fromkeys(items)),
    "ListExpr.Join": lambda items, separator, *, flag: separator.join(items),
    "TemporalExpr.Year": lambda day: day.year,
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _null_gives_null(function) for name, function in _OF_GIVEN_VALUES.items()},
    "Clip": _clip,
    "MinHorizontal": _extreme(min),
    "MaxHorizontal": _extreme(max),
    "SumHorizontal": _sum,
    "MeanHorizontal": _mean,
    "Boolean.IsNull": lambda value: value is None,
    "Boolean.IsNotNull": lambda value: value is not None,
    "Boolean.AllHorizontal": lambda *values: False if False in values else None if None in values else True,
    "Boolean.AnyHorizontal": lambda *values: True if True in values else None if None in values else False,
    "StringExpr.ConcatHorizontal": _concat,
    "Replace": lambda value, old, new: new if value == old else value,
    "ReplaceStrict": _replace_strict,
}
