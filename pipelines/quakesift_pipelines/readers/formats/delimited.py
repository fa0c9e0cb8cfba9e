"""This module reads CSV and TSV files in batches."""

import codecs
import csv
import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from pyarrow import csv as arrow_csv

from quakesift_pipelines.readers.formats.encoding import SETTING, detect_encoding
from quakesift_pipelines.readers.header_rows import find_header
from quakesift_pipelines.readers.limits import MAX_ROWS, MIB, require_at_most
from quakesift_pipelines.readers.mapping import FileOptions
from quakesift_pipelines.readers.table import (
    ROW,
    SAMPLE_ROWS,
    TITLE_ROWS,
    HeaderScore,
    RaggedRow,
    SourceTable,
    batches_of_rows,
)
from quakesift_schemas.errors import InputError

HEADER_BYTES, BLOCK_BYTES = 2**17, 16 * MIB
DELIMITERS = ",;\t|"


def file_chunks(path: Path, start: int = 0) -> Iterator[bytes]:
    with path.open("rb") as stream:
        stream.seek(start)
        yield from iter(lambda: stream.read(4 * MIB), b"")


def open_delimited(path: Path, label: str, options: FileOptions, score: HeaderScore) -> SourceTable:
    lines = 0
    for chunk in file_chunks(path) if path.stat().st_size > MAX_ROWS else ():
        lines += max(chunk.count(b"\n"), chunk.count(b"\r"))
        require_at_most(label, lines, MAX_ROWS, "rows")
    encoding = detect_encoding(label, lambda: file_chunks(path), options.encoding)
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(next(file_chunks(path), b"")[:HEADER_BYTES])
    except UnicodeError as error:
        raise _wrong_encoding(label, encoding) from error
    if "\0" in text:
        raise InputError(f"{label}: it is not text, nor any other format that a survey may have.")
    if not text.strip():
        raise InputError(f"{label}: the file is empty.")

    def header_by(delimiter: str) -> tuple[list[str], int]:
        rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
        return find_header(list(islice(rows, TITLE_ROWS + 1)), score)

    found = {delimiter: header_by(delimiter) for delimiter in options.delimiter or DELIMITERS}
    delimiter = max(found, key=lambda mark: (score(found[mark][0]), len(found[mark][0])))
    headers, header_rows = found[delimiter]

    def first_batches() -> Iterator[pl.DataFrame]:
        # The text may end in the middle of a row.
        whole = text if path.stat().st_size <= HEADER_BYTES else text.rpartition("\n")[0]
        rows = enumerate(csv.reader(io.StringIO(whole, newline=None), delimiter=delimiter), start=1)
        first = islice(rows, header_rows, header_rows + SAMPLE_ROWS)
        return batches_of_rows((row for row in first if len(row[1]) == len(headers)), len(headers))

    table = _Reader(path, label, encoding, delimiter, headers, header_rows).table
    table.first_batches = first_batches
    return table


class _Reader:
    def __init__(
        self, path: Path, label: str, encoding: str, delimiter: str, headers: list[str], header_rows: int
    ) -> None:
        self._path = path
        self._encoding = encoding
        self._delimiter = delimiter
        self._header_rows = header_rows
        self._names, self._skipped = [str(position) for position in range(len(headers))], list[int]()
        self.table = SourceTable(label, headers, self._batches, delimiter, has_footers=True)
        if encoding.startswith("cp"):
            self.table.notes.append(f"It is not UTF-8, and was read as {encoding}.")

    def _batches(self) -> Iterator[pl.DataFrame]:
        next_row, self._skipped[:], self.table.ragged_rows[:] = 1, [], []
        try:
            for batch in self._reader():
                cells = pl.DataFrame(batch)
                rows = self._row_numbers(next_row, cells.height)
                next_row = int(rows[-1]) + 1 if len(rows) else next_row
                cells = cells.with_columns(pl.Series(ROW, rows)).filter(pl.col(ROW) > self._header_rows)
                self._refuse_runaway_quote(cells)
                yield cells.filter(pl.any_horizontal(pl.col(self._names).is_not_null()))
        except UnicodeError as error:
            raise _wrong_encoding(self.table.label, self._encoding) from error
        except pa.ArrowInvalid as error:
            if "straddl" in str(error):
                raise self._open_quote(next_row) from error
            raise InputError(f"{self.table.label}: it cannot be read as CSV: {error}") from error
        for ragged in self.table.ragged_rows:
            if ragged.text.count(self._delimiter) >= ragged.cells and "\n" in ragged.text:
                raise self._open_quote(ragged.row)

    def _reader(self) -> Any:
        def note_ragged(row: Any) -> str:
            if row.text.strip(f" \t{self._delimiter}") and row.number > self._header_rows:
                self.table.ragged_rows.append(RaggedRow(row.number, row.actual_columns, row.text))
            self._skipped.append(row.number)
            return "skip"

        return arrow_csv.open_csv(
            # Decoded by Python, so that a bad byte is an error wherever it falls.
            io.BufferedReader(_Utf8Stream(self._path, self._encoding)),
            # Row numbers are reported only by the single-threaded reader.
            arrow_csv.ReadOptions(use_threads=False, block_size=BLOCK_BYTES, column_names=self._names),
            arrow_csv.ParseOptions(
                delimiter=self._delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=note_ragged,
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(self._names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )

    def _row_numbers(self, first: int, count: int) -> np.ndarray:
        candidates = np.arange(first, first + count + len(self._skipped))
        return np.setdiff1d(candidates, self._skipped, assume_unique=True)[:count]

    def _refuse_runaway_quote(self, cells: pl.DataFrame) -> None:
        """A stray quote swallows the rows after it, which would then vanish without a rejection."""
        has_break = cells.select(pl.col(self._names).str.contains("\n", literal=True).any()).row(0)
        for name in (name for name, found in zip(self._names, has_break, strict=True) if found):
            cell = pl.col(name)
            holds_a_row = cell.str.count_matches(self._delimiter, literal=True) >= len(self._names) - 1
            swallowed = cells.filter(cell.str.contains("\n", literal=True) & holds_a_row)
            if not swallowed.is_empty():
                raise self._open_quote(swallowed[ROW][0])

    def _open_quote(self, row: int) -> InputError:
        return InputError(
            f"{self.table.label}: a quote opened at or after row {row} runs over later rows. Close or "
            "remove it."
        )


class _Utf8Stream(io.RawIOBase):
    """Yield a file's text as UTF-8, with LF line ends and a line end at its close."""

    def __init__(self, path: Path, encoding: str) -> None:
        self._text = path.open(encoding=encoding)
        self._pending = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._pending and not self._text.closed:
            text = self._text.read(2**20)
            if not text:
                self._text.close()
            self._pending = memoryview((text or "\n").encode())
        count = min(len(buffer), len(self._pending))
        buffer[:count], self._pending = self._pending[:count], self._pending[count:]
        return count

    def close(self) -> None:
        self._text.close()
        super().close()


def _wrong_encoding(label: str, encoding: str) -> InputError:
    return InputError(f"{label}: not {encoding.upper()} text throughout. {SETTING}")
