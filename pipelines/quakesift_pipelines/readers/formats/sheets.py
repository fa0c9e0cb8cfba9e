"""This module makes a table of a sheet's rows, whichever kind of workbook they come from."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

import polars as pl

from quakesift_pipelines.readers.header_rows import find_header
from quakesift_pipelines.readers.table import (
    SAMPLE_ROWS,
    TITLE_ROWS,
    Cells,
    HeaderScore,
    SourceTable,
    batches_of_rows,
    cell_text,
)


def sheet_table(
    label: str,
    rows: Iterator[Cells],
    read_again: Callable[[int], Iterator[Cells]],
    score: HeaderScore,
    *,
    is_hidden: bool,
) -> SourceTable | None:
    """Return None for an empty sheet. `read_again` takes the number of columns that are wanted."""
    top = list(islice(rows, TITLE_ROWS + SAMPLE_ROWS))
    if not any(map(any, top)) and not any(map(any, rows)):
        return None
    headers, header_rows = find_header(top, score)
    while headers and not headers[-1]:
        headers.pop()
    width = len(headers)

    def under_header(rows: Iterator[Cells]) -> Iterator[pl.DataFrame]:
        return batches_of_rows(islice(enumerate(rows, start=1), header_rows, None), width)

    table = SourceTable(
        label,
        headers,
        lambda: under_header(read_again(width)),
        has_footers=True,
        first_batches=lambda: under_header(iter(top)),
    )
    if is_hidden:
        table.notes.append("The sheet is hidden, and was read all the same.")
    if any(cell and cell.strip() for row in top[header_rows:] for cell in row[width:]):
        table.notes.append("Cells to the right of the last header were not read.")
    return table


def shown_number(value: float, style: str) -> str | None:
    """Keep what Excel's number format adds to a value: a per cent sign, or an id's leading zeros."""
    if "%" in style and not re.search(r'"[^"]*%|\\%', style):
        return f"{cell_text(round(100.0 * value, 10))}%"
    if set(style) == {"0"} and value == int(value):
        return str(int(value)).zfill(len(style))
    return cell_text(value)
