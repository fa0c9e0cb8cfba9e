"""Workbooks are read with openpyxl, which is slow but alone shows how a cell is formatted."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import openpyxl

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.archive import open_archive
from quakesift_pipelines.readers.formats.sheets import sheet_table, shown_number
from quakesift_pipelines.readers.table import Cells, HeaderScore, SourceTable, cell_text
from quakesift_schemas.errors import InputError

NEVER_CALCULATED = re.compile(rb"</f>(<v ?/>|<v></v>)?</c>")


def open_workbook(path: Path, label: str, score: HeaderScore) -> list[SourceTable]:
    """Return a table for each sheet that is not empty."""
    has_bare_formulas = _has_bare_formulas(path, label)
    with _book(path, label, data_only=True) as book:
        tables = [
            sheet_table(
                f"{label} [{sheet.title}]",
                _rows(sheet, None),
                partial(_sheet_rows, path, label, sheet.title, has_bare_formulas),
                score,
                is_hidden=sheet.sheet_state != "visible",
            )
            for sheet in book.worksheets
        ]
    return list(filter(None, tables))


def _has_bare_formulas(path: Path, label: str) -> bool:
    """A program that writes a formula without its value would leave a cell that looks blank."""
    with open_archive(path, label, limits.MAX_WORKBOOK_BYTES) as archive:
        sheets = [entry for entry in archive.infolist() if "worksheets/" in entry.filename]
        whole = sum(
            entry.file_size
            for entry in archive.infolist()
            if entry.filename.endswith(".xml") and entry not in sheets
        )
        limits.require_at_most(label, whole, limits.MAX_WHOLE_BYTES, "bytes of shared text and styles")
        for entry in sheets:
            with archive.open(entry) as stream:
                tail = b""
                while chunk := stream.read(limits.MIB):
                    if NEVER_CALCULATED.search(tail + chunk):
                        return True
                    tail = chunk[-20:]
    return False


@contextmanager
def _book(path: Path, label: str, *, data_only: bool) -> Iterator[Any]:
    # It warns of each Excel feature that it would drop on saving.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        with path.open("rb") as stream:
            yield openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
    except (KeyError, ValueError, TypeError, SyntaxError, IndexError) as error:
        raise InputError(f"{label}: the workbook is damaged ({error}). Open it and save it again.") from error


def _sheet_rows(path: Path, label: str, title: str, has_bare_formulas: bool, width: int) -> Iterator[Cells]:
    with _book(path, label, data_only=True) as book:
        rows = _rows(book[title], width)
        yield from _with_formulas(rows, path, label, title, width) if has_bare_formulas else rows


def _with_formulas(rows: Iterator[Cells], path: Path, label: str, title: str, width: int) -> Iterator[Cells]:
    with _book(path, label, data_only=False) as book:
        for values, formulas in zip(rows, _rows(book[title], width), strict=True):
            yield [value or formula for value, formula in zip(values, formulas, strict=True)]


def _rows(sheet: Any, width: int | None) -> Iterator[Cells]:
    sheet.reset_dimensions()  # some programs declare too few rows, and the rest would be dropped
    for row in sheet.iter_rows(max_col=width):
        yield list(map(_shown, row))


def _shown(cell: Any) -> str | None:
    value = cell.value
    if value is None and cell.data_type == "str":
        return " "  # a formula whose value is empty text
    if isinstance(value, int | float) and not isinstance(value, bool):
        return shown_number(value, cell.number_format)
    return cell_text(value)
