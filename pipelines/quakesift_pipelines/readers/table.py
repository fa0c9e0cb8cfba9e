"""A source table comes from any file, with every cell as text and every row with its number."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any

import polars as pl

from quakesift_pipelines.readers.limits import MAX_COLUMNS, require_at_most
from quakesift_pipelines.readers.units import is_unit
from quakesift_schemas.vocabulary import plain

ROW, POINT = "source_row", ("geometry_x", "geometry_y")
TYPED = "\ue000"
"""This mark starts a number that its file holds as a number, whose point is therefore a decimal point."""
BATCH_ROWS = 50_000
TITLE_ROWS = 50
Cells = Sequence[str | None]
HeaderScore = Callable[[Sequence[str]], int]
"""This scores how much a row looks like the wanted header, from 0 for not at all."""


@dataclass(frozen=True)
class RaggedRow:
    row: int
    cells: int
    text: str


@dataclass
class SourceTable:
    label: str
    headers: list[str]
    batches: Callable[[], Iterator[pl.DataFrame]]
    """Columns are named by position ("0", "1", ...), with `ROW`, and `POINT` in WGS 84 if it has geometry."""
    delimiter: str | None = None
    """This is None unless it is a text file."""
    has_footers: bool = False
    has_short_names: bool = False
    """A shapefile cuts its headers to ten letters."""
    notes: list[str] = field(default_factory=list)
    ragged_rows: list[RaggedRow] = field(default_factory=list)
    """These rows have too many or too few cells. `batches` leaves them out and lists them here."""

    def __post_init__(self) -> None:
        require_at_most(self.label, len(self.headers), MAX_COLUMNS, "columns")


def find_header(rows: Sequence[Cells], score: HeaderScore) -> tuple[list[str], int]:
    """Return the headers, with any units from the row under them, and the number of rows before the data."""
    texts = [[(cell or "").removeprefix(TYPED) for cell in row] for row in rows[: TITLE_ROWS + 1]]
    best = max(range(len(texts)), key=lambda index: (score(texts[index]), any(map(str.strip, texts[index]))))
    headers, under = texts[best], texts[best + 1] if best + 1 < len(texts) else []
    given = [cell for cell in under if cell.strip(" -")]
    if not given or not all(map(is_unit, given)):
        return headers, best + 1
    units = [cell if cell.strip(" -") else "" for cell in under] + [""] * len(headers)
    return [_with_unit(header, unit) for header, unit in zip(headers, units, strict=False)], best + 2


def _with_unit(header: str, unit: str) -> str:
    """A unit that the header already ends in is not added, or m under height_m would make mm."""
    last_word = re.split(r"[\s_(\[]", header.strip())[-1]
    return header if plain(unit) in ("", plain(last_word)) else f"{header} ({unit.strip(' ()[]')})"


def cell_text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value or None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return None if value != value else str(int(value)) if value.is_integer() else f"{TYPED}{value!r}"
    return value.isoformat() if isinstance(value, date) else str(value)


def batches_of_rows(rows: Iterable[tuple[int, Cells]], width: int) -> Iterator[pl.DataFrame]:
    schema = {**dict.fromkeys(map(str, range(width)), pl.String), ROW: pl.Int64}
    filled = (
        [*cells[:width], *[None] * (width - len(cells)), row] for row, cells in rows if any(cells[:width])
    )
    while batch := list(islice(filled, BATCH_ROWS)):
        yield pl.DataFrame(batch, schema=schema, orient="row")


def as_cells(frame: pl.DataFrame, first_row: int) -> pl.DataFrame:
    """Return typed columns as text, as `cell_text` would give them."""

    def text(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
        if dtype == pl.Boolean:
            return column.replace_strict({True: "yes", False: "no"}, return_dtype=pl.String)
        if dtype.is_float() or dtype.is_decimal():
            written = column.cast(pl.String).replace("NaN", None).str.replace(r"\.0+$", "")
            return pl.when(written.str.contains(".", literal=True)).then(TYPED + written).otherwise(written)
        if dtype.is_nested() or dtype == pl.Binary:
            return pl.when(column.is_not_null()).then(pl.lit("(not a single value)"))
        return column.cast(pl.String).replace("", None)

    columns = [text(pl.nth(index), dtype).alias(str(index)) for index, dtype in enumerate(frame.dtypes)]
    return frame.select(*columns, pl.int_range(first_row, first_row + frame.height).alias(ROW))
