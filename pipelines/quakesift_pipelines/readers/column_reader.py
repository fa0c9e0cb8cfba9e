"""This module reads the located columns of one table into typed values."""

import math
import re
from collections.abc import Mapping

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.cells.dates import Dates
from quakesift_pipelines.readers.cells.degrees import HEMISPHERES, read_degrees
from quakesift_pipelines.readers.cells.garbled import first_garbled
from quakesift_pipelines.readers.cells.numbers import NumberColumn, Numbers
from quakesift_pipelines.readers.cells.shorthand import read_shorthand
from quakesift_pipelines.readers.crs import system
from quakesift_pipelines.readers.headers import Located
from quakesift_pipelines.readers.mapping import Source, TableMapping
from quakesift_pipelines.readers.table import TYPED, SourceTable
from quakesift_pipelines.readers.units import own_unit
from quakesift_schemas.contracts import Contract
from quakesift_schemas.vocabulary import NOT_ASSESSED, choice_words, choices_of, plain

COORDINATES = tuple(HEMISPHERES)
VERBATIM_FIELDS = ("building_id", "notes")
RECODE = 'Export it again as UTF-8, or name its code page in a mapping, as in encoding = "cp857".'
YEAR_IN_A_DATE = r"^(?:\d{1,2}[./-]\d{1,2}[./-](\d{4})|(\d{4})-\d\d-\d\d(?:[T ].*)?)$"


class ColumnReader:
    def __init__(
        self, table: SourceTable, located: Located, fields: Mapping[str, Contract], mapping: TableMapping
    ) -> None:
        self._table, self._sources, self._fields, self._mapping = table, located.sources, fields, mapping
        self._numbers, self._dates = Numbers(table, mapping.decimal), Dates(table.label, mapping.date_order)
        self._is_projected = bool(mapping.crs and not system(mapping.crs).is_geographic)

    def columns_of(self, name: str) -> list[str]:
        return [str(position) for position in self._sources[name][1]] if name in self._sources else []

    def read(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Add each field that the table gives, and `bad:` with its name. Coordinates stay as given."""
        parts = [(name, column) for name in self._sources for column in self.columns_of(name)]
        texts = cells.select(
            self._clean(col(column), name).alias(f"{name}:{column}") for name, column in parts
        )
        plain_numbers = {
            f"{name}:{column}": self._number_column(texts[f"{name}:{column}"], name)
            for name, column in parts
            if self._fields[name].is_numeric and (self._is_projected or name not in COORDINATES)
        }
        parsed = dict(zip(plain_numbers, self._numbers.read(list(plain_numbers.values())), strict=True))
        for name, column in parts:
            if (key := f"{name}:{column}") not in parsed:
                parsed[key] = self._other(texts[key], self._fields[name])
        frame = texts.with_columns(values.alias(f"parsed:{key}") for key, values in parsed.items())
        frame = frame.with_columns(self._value(name).alias(name) for name in self._sources)
        return cells.hstack(
            frame.select(*self._sources, *(self._is_bad(name).alias(f"bad:{name}") for name in self._sources))
        )

    def _clean(self, cell: pl.Expr, name: str) -> pl.Expr:
        text = cell.str.strip_chars().str.strip_chars("\u200b\ufeff")
        if (
            self._table.delimiter is None
            and (name in COORDINATES or not self._fields[name].is_numeric)
            and not (name in COORDINATES and self._is_projected)
        ):
            text = text.str.strip_prefix(TYPED)
        words = [] if name in VERBATIM_FIELDS else [*self._mapping.blanks, *NOT_ASSESSED.get(name, ())]
        # A survey's own category words outrank the usual words for a blank.
        own_words = {word.lower() for word in self._sources[name][0].values}
        cases = (str, str.lower, str.upper, str.capitalize, lambda word: word.replace("i", "İ").upper())
        blanks = {"", *(case(word) for word in words if word.lower() not in own_words for case in cases)}
        return pl.when(~text.is_in(sorted(blanks))).then(text)

    def _number_column(self, text: pl.Series, name: str) -> NumberColumn:
        contract, source = self._fields[name], self._sources[name][0]
        if source.values:
            words = {plain(word): f"{TYPED}{value}" for word, value in source.values.items()}
            text = by_distinct(text, lambda cell: words.get(plain(cell), cell), pl.String())
        if name == "year_built":
            text = text.str.replace(YEAR_IN_A_DATE, "${1}${2}")
        # Shorthand is in the field's own unit, whatever the column's is.
        if not source.converts(name) and (readings := read_shorthand(text, name)):
            text = text.replace({cell: reading.number for cell, reading in readings.items()})
            for cell, reading in readings.items():
                if reading.assumption:
                    self._note(reading.assumption, f"'{cell}' was read as {reading.number}.")
        unit = source.unit or own_unit(name)
        if unit == "fraction" and text.str.contains("%").any():
            text = text.str.replace(r"^%\s*(.*\d)$|^(.*\d)\s*%$", "${1}${2}e-2")
        is_bounded = name not in COORDINATES and not source.offset and source.scale > 0
        largest = (contract.maximum or math.inf) / source.factor(name) if is_bounded else math.inf
        return NumberColumn(text, largest, [re.escape(unit).replace("2", "[2²]")] if unit else [])

    def _other(self, text: pl.Series, contract: Contract) -> pl.Series:
        if contract.name in COORDINATES:
            return read_degrees(text, contract.name)
        if contract.kind == "date":
            return self._dates.read(text)
        source = self._sources[contract.name][0]
        own = {plain(word): _as_word(value) for word, value in source.values.items()}
        if not choices_of(contract):
            if contract.name != "notes" and (garbled := first_garbled(text)):
                self._note(
                    "Some of its text looks garbled by a wrong code page", f"'{garbled[:40]}'. {RECODE}"
                )
            return by_distinct(text, lambda cell: own.get(plain(cell), cell), pl.String()) if own else text
        known = {plain(word): choice for word, choice in choice_words(contract).items()}

        def choice(cell: str) -> str | None:
            # Without its punctuation, -1 or 0.1 would be a word that is known.
            key = plain(own.get(plain(cell), cell.removesuffix(".0")))
            is_other_number = key.isdigit() and plain(cell) not in own and key != cell.removesuffix(".0")
            return None if is_other_number else known.get(key)

        chosen = by_distinct(text, choice, pl.String())
        return chosen == "yes" if contract.kind == "boolean" else chosen

    def _note(self, finding: str, example: str) -> None:
        """Each finding is told once, with its first example."""
        if not any(note.startswith(finding) for note in self._table.notes):
            self._table.notes.append(f"{finding}: {example}")

    def _keys(self, name: str) -> list[str]:
        return [f"{name}:{column}" for column in self.columns_of(name)]

    def _value(self, name: str) -> pl.Expr:
        source, parts = self._sources[name][0], [f"parsed:{key}" for key in self._keys(name)]
        if not self._fields[name].is_numeric:
            return self._fields[name].accept(pl.coalesce(parts))
        value = pl.sum_horizontal(parts, ignore_nulls=False) if len(parts) > 1 else col(parts[0])
        if source.converts(name):
            value = (value * source.factor(name) + source.offset).round_sig_figs(14)
        return value if name in COORDINATES else self._fields[name].accept(value)

    def _is_bad(self, name: str) -> pl.Expr:
        keys, contract = self._keys(name), self._fields[name]
        parts = [col(f"parsed:{key}") for key in keys]
        unreadable = [col(key).is_not_null() & part.is_null() for key, part in zip(keys, parts, strict=True)]
        refused = col(name).is_null() & (
            pl.all_horizontal(part.is_not_null() for part in parts) | contract.required
        )
        negative_part = [part < 0 for part in parts if len(parts) > 1 and contract.is_numeric]
        return pl.any_horizontal(*unreadable, refused, *negative_part).fill_null(False)


def _as_word(value: str | bool | float) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def remedy(contract: Contract, source: Source | None) -> str:
    allowed = contract.allowed
    if source and source.values:
        allowed += f", or the mapping's {', '.join(source.values)}"
    if source and source.converts(contract.name):
        allowed += f" once it is converted{f' from {source.unit}' if source.unit else ''}"
    return f"Give {allowed}" + ("." if contract.required else ", or leave it blank.")
