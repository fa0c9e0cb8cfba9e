"""Workbooks of Excel 97 to 2003 are read with xlrd."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.sheets import sheet_table, shown_number
from quakesift_pipelines.readers.table import Cells, HeaderScore, SourceTable, cell_text
from quakesift_schemas.errors import InputError

DAMAGE = (xlrd.XLRDError, xlrd.compdoc.CompDocError, struct.error, LookupError, ValueError, AssertionError)


def open_xls(path: Path, label: str, score: HeaderScore) -> list[SourceTable]:
    limits.require_at_most(label, path.stat().st_size, limits.MAX_WHOLE_BYTES, "bytes")
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except DAMAGE as error:
        raise InputError(
            f"{label}: it is an Office file that is damaged, locked with a password or no workbook "
            f"({error}). Save it as .xlsx, without a password."
        ) from error
    tables = (
        sheet_table(
            f"{label} [{sheet.name}]",
            _rows(book, sheet, None),
            partial(_rows, book, sheet),
            score,
            is_hidden=bool(sheet.visibility),
        )
        for sheet in book.sheets()
    )
    return list(filter(None, tables))


def _rows(book: Any, sheet: Any, width: int | None) -> Iterator[Cells]:
    for row in sheet.get_rows():
        yield [_shown(book, cell) for cell in row[:width]]


def _shown(book: Any, cell: Any) -> str | None:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_text(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        try:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        except (OverflowError, ValueError):
            return "#VALUE!"
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return shown_number(cell.value, (style and style.format_str) or "")
    return cell_text(cell.value)
