"""This module streams an OpenDocument spreadsheet, keeping the per cent signs and zeros that cells show."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby, repeat
from operator import itemgetter
from pathlib import Path
from xml.etree.ElementTree import Element

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.archive import open_archive
from quakesift_pipelines.readers.formats.sheets import sheet_table, shown_number
from quakesift_pipelines.readers.formats.xml_stream import elements
from quakesift_pipelines.readers.table import Cells, HeaderScore, SourceTable, cell_text
from quakesift_schemas.errors import InputError

OFFICE, TABLE, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("office", "table", "style")
)
CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
MAX_SHEET_ROWS = 2**24
"""No spreadsheet program has more."""
Run = tuple[tuple[str, bool], Cells, int]
"""This holds a sheet's name and whether it is hidden, a row's cells, and how often the row is repeated."""


def open_ods(path: Path, label: str, score: HeaderScore) -> list[SourceTable]:
    tables = (
        sheet_table(
            f"{label} [{name}]",
            _expanded(runs, label),
            partial(_rows, path, label, name),
            score,
            is_hidden=is_hidden,
        )
        for (name, is_hidden), runs in groupby(_runs(path, label), itemgetter(0))
    )
    return list(filter(None, tables))


def _rows(path: Path, label: str, name: str, width: int) -> Iterator[Cells]:
    runs = (run for run in _runs(path, label) if run[0][0] == name)
    return (row[:width] for row in _expanded(runs, label))


def _expanded(runs: Iterator[Run], label: str) -> Iterator[Cells]:
    """A sheet ends in a million empty rows, so empty rows count only once a filled one follows."""
    total = empty = 0
    for _, cells, count in runs:
        total += count
        if not cells:
            empty += count
            continue
        limits.require_at_most(label, total, MAX_SHEET_ROWS, "rows in a sheet")
        yield from repeat([], empty)
        yield from repeat(cells, count)
        empty = 0


def _runs(path: Path, label: str) -> Iterator[Run]:
    hidden_styles = set()
    with open_archive(path, label, limits.MAX_WORKBOOK_BYTES) as archive:
        try:
            with archive.open("content.xml") as stream:
                for element, ancestors in elements(stream, label, ("table-properties", "table-row")):
                    if element.tag == "table-row":
                        sheet = next((each for each in ancestors if each.tag == "table"), element)
                        is_hidden = sheet.get(f"{TABLE}style-name") in hidden_styles
                        name = sheet.get(f"{TABLE}name", "")
                        yield (name, is_hidden), _cells(element, label), _repeats(element, "rows")
                    elif element.get(f"{TABLE}display") == "false":
                        hidden_styles.add(ancestors[-1].get(f"{STYLE}name"))
        except (KeyError, ValueError, OverflowError) as error:
            raise InputError(
                f"{label}: the workbook is damaged ({error}). Open it and save it again."
            ) from error


def _repeats(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{TABLE}number-{what}-repeated", 1)))


def _cells(row: Element, label: str) -> Cells:
    cells: list[str | None] = []
    column = 0
    for cell in row:
        count = _repeats(cell, "columns")
        if cell.tag == "table-cell" and (text := _shown(cell)):
            limits.require_at_most(label, column + count, limits.MAX_COLUMNS, "columns")
            cells += [None] * (column - len(cells)) + [text] * count
        column += count
    return cells


def _shown(cell: Element) -> str | None:
    # A comment's paragraphs lie deeper, and are left out.
    text, kind = "\n".join(map(_text, cell.findall("p"))), cell.get(f"{OFFICE}value-type")
    if cell.get(CALC_TYPE) == "error":
        return text or "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        has_zeros = (
            text.startswith("0") and text.isdigit() and float(text) == float(cell.attrib[f"{OFFICE}value"])
        )
        style = "%" if kind == "percentage" else "0" * len(text) * has_zeros
        return shown_number(float(cell.attrib[f"{OFFICE}value"]), style)
    if kind == "date":
        return cell.attrib[f"{OFFICE}date-value"]
    if kind == "boolean":
        return cell_text(cell.get(f"{OFFICE}boolean-value") == "true")
    # A formula that was never calculated must not look blank.
    return text or (cell.get(f"{TABLE}formula") if kind is None and cell.find("p") is None else None)


def _text(element: Element) -> str:
    if element.tag in ("s", "tab", "line-break"):
        return " "
    return (element.text or "") + "".join(_text(child) + (child.tail or "") for child in element)
