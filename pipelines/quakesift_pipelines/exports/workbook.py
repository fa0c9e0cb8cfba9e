"""The priority list's workbook has a sheet for each table, and one that explains them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from quakesift_pipelines.exports.palette import CLASS_COLOURS, CLASS_INKS
from quakesift_pipelines.exports.sheets import Book, new_book
from quakesift_schemas import warehouse as tables
from quakesift_schemas.language import translate

WORKBOOK_FILE = "priority_list.xlsx"


def write_workbook(path: Path, sheets: Mapping[str, pl.DataFrame], notes: Sequence[tuple[str, str]]) -> None:
    """The first sheet holds rows of the priority list, and the last gets the notes."""
    meanings = [(column.name, column.comment) for column in tables.PRIORITY_LIST.columns]
    with new_book(path) as book:
        for position, (title, rows) in enumerate(sheets.items()):
            (_add_list_sheet if position == 0 else Book.add_sheet)(book, title, rows)
        add_notes(book, "About", [("Read this first", tables.CAVEAT), *notes], meanings)


def add_notes(
    book: Book, title: str, notes: Sequence[tuple[str, str]], meanings: Sequence[tuple[str, str]]
) -> None:
    """`meanings` are those of columns, whose names are the same in any language."""
    rows = [(translate(item), translate(text)) for item, text in notes]
    rows += [(name, translate(text)) for name, text in meanings]
    wrapped = book.layout.add_format({"text_wrap": True, "valign": "top"})
    frame = pl.DataFrame(rows, schema=["item", "meaning"], orient="row")
    book.add_sheet(title, frame, {"item": (30, None), "meaning": (120, wrapped)})


def _add_list_sheet(book: Book, title: str, rows: pl.DataFrame) -> None:
    sheet = book.add_sheet(title, rows)
    sheet.freeze_panes(1, 2)
    position = tables.PRIORITY_LIST.column_names.index("priority_class")
    for name, colour in CLASS_COLOURS.items():
        style = book.layout.add_format({"bg_color": colour, "font_color": CLASS_INKS[name]})
        rule = {"type": "cell", "criteria": "==", "value": f'"{name}"', "format": style}
        sheet.conditional_format(1, position, rows.height, position, rule)
