"""A source table comes from any file, with every cell as text and every row with its number."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import islice
from typing import Any

import polars as pl

from quakesift_pipelines.readers.limits import MAX_COLUMNS, require_at_most

ROW, POINT = "source_row", ("geometry_x", "geometry_y")
TYPED = "\ue000"
"""This mark starts a number that its file holds as a number, whose point is therefore a decimal point."""
PLACEMARK_NAME, DERIVED = "Placemark name", " (from the exposure)"
"""A reader adds this column, and those with this ending. They count only where the file's own do not."""
BATCH_ROWS = 50_000
TITLE_ROWS, SAMPLE_ROWS = 50, 1_000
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
    has_geometry: bool = False
    first_batches: Callable[[], Iterator[pl.DataFrame]] | None = None
    """This gives the first rows more cheaply than `batches` does."""

    def __post_init__(self) -> None:
        require_at_most(self.label, len(self.headers), MAX_COLUMNS, "columns")

    @cached_property
    def sample(self) -> pl.DataFrame:
        """Return the first rows, whose values settle what a header leaves open."""
        names = [str(position) for position in range(len(self.headers))]
        first = next(
            (self.first_batches or self.batches)(), pl.DataFrame(schema=dict.fromkeys(names, pl.String))
        )
        return first.head(SAMPLE_ROWS).select(
            pl.col(names).str.strip_prefix(TYPED).str.strip_chars().replace("", None)
        )

    def sampled(self, position: int) -> pl.Series:
        return self.sample[str(position)]

    def sampled_numbers(self, position: int) -> pl.Series:
        """This takes a number's last mark as decimal, which is enough to judge a column as a whole."""
        parts = self.sampled(position).str.extract_groups(r"^(-?\d[\d., ]*?)(?:[.,](\d+))?$").struct
        whole, decimals = parts[0].str.replace_all("[., ]", ""), parts[1].fill_null("0")
        return (whole + "." + decimals).cast(pl.Float64, strict=False)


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
