"""This module reads numbers with either decimal mark, and with thousands separators."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from quakesift_pipelines.readers.table import TYPED, SourceTable
from quakesift_schemas.errors import InputError

EITHER_WAY = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
"""1.250 is either 1.25 or 1250. Every other number shows by itself what its marks mean."""
SPACES = " \u00a0\u202f\u2009'\u2019"
OTHER = {".": ",", ",": "."}


def _written_with(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{SPACES}{OTHER[mark]}]\d{{3}})+"
    return rf"^[-+]?(?:{grouped}|\d*)(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?$"


@dataclass(frozen=True)
class NumberColumn:
    text: pl.Series
    largest: float
    """This is the most that its field allows, in the column's unit."""
    unit_endings: Sequence[str] = ()


class Numbers:
    """This reads a table's numbers, and learns its decimal mark from those that show it."""

    def __init__(self, table: SourceTable, given: str | None) -> None:
        self._table, self._given = table, given
        self._shown_by: dict[str, str] = {}
        self._first_unclear: str | None = None

    def read(self, columns: Sequence[NumberColumn]) -> list[pl.Series]:
        frame = pl.DataFrame([column.text.alias(str(index)) for index, column in enumerate(columns)])
        if self._table.delimiter == "," and self._given != "," and "," not in self._shown_by:
            quick = frame.select(pl.all().cast(pl.Float64, strict=False))
            if quick.null_count().equals(frame.null_count()):
                return quick.get_columns()
        frame = frame.select(
            _bare(pl.nth(index), column.unit_endings) for index, column in enumerate(columns)
        )
        mark = self._given or self._learn(frame, columns)
        return frame.select(_value(pl.nth(index), mark) for index in range(frame.width)).get_columns()

    def _learn(self, frame: pl.DataFrame, columns: Sequence[NumberColumn]) -> str:
        for text, column in zip(frame.iter_columns(), columns, strict=True):
            marked = text.filter(text.str.contains("[.,]") & ~text.str.starts_with(TYPED))
            is_unclear = marked.str.contains(EITHER_WAY)
            # As thousands, 1.250 g would be past any acceleration. So there the point is a decimal one.
            is_unclear &= (
                marked.str.replace("[.,]", "").cast(pl.Float64, strict=False).abs() <= column.largest
            )
            self._first_unclear = self._first_unclear or next(iter(marked.filter(is_unclear)), None)
            clear = marked.filter(~is_unclear)
            for mark in OTHER.keys() - self._shown_by.keys():
                shows = clear.str.contains(_written_with(mark)) & (
                    ~clear.str.contains(EITHER_WAY) | clear.str.contains(mark, literal=True)
                )
                if shows.any():
                    self._shown_by[mark] = clear.filter(shows)[0]
        if len(self._shown_by) == 1:
            return next(iter(self._shown_by))
        if self._first_unclear is None:
            return ""
        if not self._shown_by and self._table.delimiter == "," and "," not in self._first_unclear:
            return "."
        evidence = (
            f"it has both {' and '.join(self._shown_by.values())}"
            if self._shown_by
            else "no other number shows it"
        )
        raise InputError(
            f"{self._table.label}: the decimal mark is unclear. {self._first_unclear} could be "
            f"{self._first_unclear.replace(',', '.').rstrip('0').rstrip('.')} or "
            f"{re.sub('[.,]', '', self._first_unclear)}, "
            f'and {evidence}. Say decimal = "," or decimal = "." in a mapping.'
        )


def _bare(text: pl.Expr, unit_endings: Sequence[str]) -> pl.Expr:
    text = text.str.replace("\u2212", "-", literal=True)
    return text.str.replace(rf"(?i)(\d)\s*(?:{'|'.join(unit_endings)})$", "${1}") if unit_endings else text


def _value(text: pl.Expr, mark: str) -> pl.Expr:
    """With no `mark`, a number that could be read either way has a decimal mark."""

    def read_with(decimal: str) -> pl.Expr:
        digits = text.str.replace_all(f"[{SPACES}{OTHER[decimal]}]", "").str.replace(",", ".", literal=True)
        return pl.when(text.str.contains(_written_with(decimal))).then(digits)

    typed = pl.when(text.str.starts_with(TYPED)).then(text.str.slice(1))
    as_decimal = [] if mark else [pl.when(text.str.contains(EITHER_WAY)).then(text.str.replace(",", "."))]
    first = mark or "."
    choices = pl.coalesce(typed, *as_decimal, read_with(first), read_with(OTHER[first]))
    return choices.cast(pl.Float64, strict=False).name.keep()
