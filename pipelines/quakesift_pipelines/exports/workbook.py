"""These functions write frames as Excel sheets."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from quakesift_pipelines.exports.palette import CLASS_COLOURS, CLASS_INKS
from quakesift_schemas import warehouse as tables

WORKBOOK_FILE = "priority_list.xlsx"
WIDE_COLUMNS = {
    "reason": 120,
    "flags": 40,
    "measurements": 60,
    "building_id": 20,
    "district": 18,
    "address": 36,
}
RISK_PREFIXES = ("annual_", "individual_risk", "p_severe", "p_collapse", "design_", "deaths_to_settle")


def write_workbook(path: Path, sheets: Mapping[str, pl.DataFrame], notes: Sequence[tuple[str, str]]) -> None:
    """The first sheet holds rows of the priority list, and the last gets the notes."""
    with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent}) as book:
        for position, (title, rows) in enumerate(sheets.items()):
            (write_sheet if position else _write_list_sheet)(book, title, rows)
        _write_about(book, notes)


def _write_about(book: Any, notes: Sequence[tuple[str, str]]) -> None:
    meanings = [(column.name, column.comment) for column in tables.PRIORITY_LIST.columns]
    rows = [("Read this first", tables.CAVEAT), *notes, *meanings]
    about = write_sheet(book, "About", pl.DataFrame(rows, schema=["item", "meaning"], orient="row"))
    about.set_column(0, 0, 30)
    about.set_column(1, 1, 120, book.add_format({"text_wrap": True, "valign": "top"}))


def write_sheet(
    book: Any, title: str, rows: pl.DataFrame, formats: Mapping[str, tuple[int, Any]] | None = None
) -> Any:
    """`formats` gives some columns their own width and style."""
    sheet = book.add_worksheet(title)
    sheet.write_row(0, 0, rows.columns, book.add_format({"bold": True, "bottom": 1}))
    decimals, two_figures = (book.add_format({"num_format": form}) for form in ("0.000", "0.0E+00"))
    writers = []
    for position, (name, dtype) in enumerate(rows.schema.items()):
        is_measure = dtype == pl.Float64 and name not in ("longitude", "latitude", "storeys")
        style = two_figures if name.startswith(RISK_PREFIXES) else decimals if is_measure else None
        sheet.set_column(
            position, position, *(formats or {}).get(name, (WIDE_COLUMNS.get(name, len(name) + 4), style))
        )
        # Chosen by type, never by content, so that text cannot become a formula or a link.
        by_type = {pl.String(): sheet.write_string, pl.Boolean(): sheet.write_boolean}
        writers.append(by_type.get(dtype, sheet.write_number))
    for number, row in enumerate(rows.iter_rows(), start=1):
        for position, value in enumerate(row):
            if value is not None:
                writers[position](number, position, value)
    sheet.autofilter(0, 0, rows.height, rows.width - 1)
    sheet.freeze_panes(1, 0)
    return sheet


def _write_list_sheet(book: Any, title: str, rows: pl.DataFrame) -> None:
    sheet = write_sheet(book, title, rows)
    sheet.freeze_panes(1, 2)
    position = tables.PRIORITY_LIST.column_names.index("priority_class")
    for name, colour in CLASS_COLOURS.items():
        style = book.add_format({"bg_color": colour, "font_color": CLASS_INKS[name]})
        rule = {"type": "cell", "criteria": "==", "value": f'"{name}"', "format": style}
        sheet.conditional_format(1, position, rows.height, position, rule)
