"""Totals, repeated headers and notes under the table are no buildings, and are left out."""

import csv
import re
from collections.abc import Iterator

import polars as pl

from quakesift_pipelines.readers.table import ROW, SourceTable

TOTAL = r"(?i)^\s*(.* |sub-?)?(toplam[ıI]?|totals?|ortalama|average)\s*([:(].*)?$"
MAX_NOTES, FIRST_COLUMNS = 20, 3


def without_footers(
    table: SourceTable, id_column: str, left_out: list[tuple[int, str]]
) -> Iterator[pl.DataFrame]:
    """`left_out` gets the number and text of each such row."""
    if not table.has_footers:
        yield from table.batches()
        return
    names = [str(position) for position in range(len(table.headers))]
    # A row with an id of its own is a building, whatever its other cells say.
    opening = pl.coalesce(id_column, *names[:FIRST_COLUMNS])
    is_extra = (opening.str.contains(TOTAL) | (pl.col(id_column) == table.headers[int(id_column)])).fill_null(
        False
    )
    held = None
    for batch in table.batches():
        left_out += batch.filter(is_extra).select(ROW, opening).rows()
        batch = pl.concat([batch.clear() if held is None else held, batch.filter(~is_extra)])
        held = batch.tail(MAX_NOTES + 1)
        yield batch.head(-held.height) if held.height else batch
    if held is None:
        return
    rows = {
        row[-1]: [cell for cell in row[:-1] if cell and cell.strip()]
        for row in held.select(*names, ROW).rows()
    }
    for ragged in table.ragged_rows[-MAX_NOTES:]:
        cells = next(csv.reader([ragged.text.replace("\n", " ")[:1000]], delimiter=table.delimiter or ","))
        rows[ragged.row] = [cell for cell in cells if cell.strip()]
    first = _first_note(dict(sorted((row, cells) for row, cells in rows.items() if cells)), len(names))
    notes = {row for row, cells in rows.items() if cells and (row >= first or re.match(TOTAL, cells[0]))}
    left_out += [(row, rows[row][0]) for row in sorted(notes)]
    table.ragged_rows[:] = [ragged for ragged in table.ragged_rows if ragged.row not in notes]
    yield held.filter(~pl.col(ROW).is_in(notes))


def _first_note(rows: dict[int, list[str]], width: int) -> float:
    """Notes are nearly empty rows at the end that read like prose. The first row is never one."""

    def is_prose(text: str, words: int) -> bool:
        return len(text.split()) >= words or ":" in text or text.lstrip().startswith(("*", "#"))

    numbers, start = list(rows), len(rows)
    while start > 1 and len(rows[numbers[start - 1]]) <= min(2, width // 2):
        start -= 1
    for index in range(start, len(numbers)):
        after_a_gap, text = numbers[index] > numbers[index - 1] + 1, rows[numbers[index]][0]
        ids_are_prose = is_prose(rows[numbers[start - 1]][0], 2)
        if is_prose(text, 2) if after_a_gap else is_prose(text, 3) and not ids_are_prose:
            return numbers[index]
    return float("inf")
