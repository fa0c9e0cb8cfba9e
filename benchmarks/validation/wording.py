"""Renders a section's template. A missing value, a NaN or a claim that is no longer true stops it."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

WIDTH, ROUND_OFF = 120, 1e-9


class PageError(Exception):
    """Why the page cannot be written."""


def claim(words: str, holds: object) -> str:
    """Words that are true only while the figures bear them out."""
    if not holds:
        raise PageError(f'the figures no longer bear out "{words}". Find out why, then reword its template.')
    return words


def finite(value: Any) -> Any:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        raise PageError(f"a figure is {value}.")
    return value


def number(value: float, spec: str) -> str:
    return format(finite(value), spec)


def numbers(values: Iterable[float], spec: str, between: str = ", ") -> str:
    return between.join(number(value, spec) for value in values)


def span(values: Iterable[float], spec: str) -> str:
    ordered = sorted(map(finite, values))
    return " to ".join(dict.fromkeys(number(ordered[end], spec) for end in (0, -1)))


def bound(values: Iterable[float], decimals: int = 1) -> str:
    """The largest of the fractions in size, in per cent. It is rounded up, so that "within" is true."""
    largest, scale = max(abs(finite(value)) for value in values), 10**decimals
    return f"{math.ceil(100 * largest * scale) / scale:.{decimals}f}%"


def power_above(values: Iterable[float]) -> str:
    """A power of ten that none exceeds. Smaller ones than ROUND_OFF would vary by machine."""
    return f"1e{math.ceil(math.log10(max(ROUND_OFF, *(abs(finite(value)) for value in values))))}"


def errors(ours: Iterable[float], reference: Iterable[float]) -> list[float]:
    return [finite(float(own / other - 1)) for own, other in zip(ours, reference, strict=True)]


def auc(estimate: Mapping[str, Any]) -> str:
    interval = "" if estimate["low"] is None else f" ({span([estimate['low'], estimate['high']], '.2f')})"
    return number(estimate["auc"], ".3f") + interval


TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("sections")),
    undefined=StrictUndefined,
    finalize=finite,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals |= {"claim": claim, "zip": zip}
TEMPLATES.filters |= {
    "n": number,
    **{each.__name__: each for each in (numbers, span, bound, power_above, errors, auc)},
}


def rendered(name: str, values: Mapping[str, Any]) -> tuple[str, list[str]]:
    """The section's text, and its lines for the verdict."""
    _refuse_nan(values)
    module = TEMPLATES.get_template(f"{name}.md.j2").make_module(dict(values))
    text = "\n\n".join(map(_filled, re.split(r"\n{2,}", str(module).strip())))
    return text, _items(getattr(module, "verdict", ""))


def _refuse_nan(value: object) -> None:
    """A template's `max` or `select` would pass over one."""
    if isinstance(value, float) and math.isnan(value):
        raise PageError("a figure is nan.")
    if isinstance(value, Mapping | list | tuple):
        for each in value.values() if isinstance(value, Mapping) else value:
            _refuse_nan(each)


def _items(markdown: str) -> list[str]:
    return [" ".join(item.split()) for item in re.split(r"\n(?=- )", markdown) if item.strip()]


def _filled(block: str) -> str:
    """Prose is wrapped anew, since a template's lines are not as long as the page's."""
    if block.startswith(("|", "#", "!", "```")):
        return block
    indent = "  " * block.startswith("- ")
    return "\n".join(
        textwrap.fill(item, WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False)
        for item in _items(block)
    )
