"""The CSV files and the workbook."""

import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from quakesift_pipelines.publishing.palette import CLASS_COLOURS, CLASS_INKS
from quakesift_pipelines.run import Run
from quakesift_rules.street import ryteie
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import Table

LIST_FILE = "priority_list.csv"
WORKBOOK_FILE = "priority_list.xlsx"
REJECTED_FILE, WARNINGS_FILE = "rejected.csv", "survey_warnings.csv"
CSV_FILES = {
    LIST_FILE: tables.PRIORITY_LIST,
    "survey_next.csv": tables.SURVEY_NEXT,
    "district_totals.csv": tables.DISTRICT_TOTALS,
    "class_changes.csv": tables.CLASS_CHANGES,
    REJECTED_FILE: tables.REJECTED,
    WARNINGS_FILE: tables.SURVEY_WARNINGS,
}
WIDE_COLUMNS = {"reason": 120, "flags": 40, "measurements": 60, "building_id": 20, "district": 18}


def write_lists(run: Run) -> None:
    for name, table in CSV_FILES.items():
        write_csv(run.warehouse.batches(table), run.folder / name, table)


def write_csv(batches: Iterable[pl.DataFrame], path: Path, table: Table, *, append: bool = False) -> None:
    with path.open("ab" if append else "wb") as stream:
        stream.writelines(csv_bytes(batches, table, with_header=not stream.tell()))


def csv_bytes(batches: Iterable[pl.DataFrame], table: Table, *, with_header: bool = True) -> Iterator[bytes]:
    if with_header:
        yield ",".join(table.column_names).encode() + b"\n"
    for rows in batches:
        buffer = io.BytesIO()
        rows.select(table.column_names).with_columns(_defused(pl.col(pl.String))).write_csv(
            buffer, include_header=False
        )
        yield buffer.getvalue()


def _defused(text: pl.Expr) -> pl.Expr:
    """A spreadsheet runs a CSV cell that starts like a formula. A leading apostrophe stops that."""
    is_formula = text.str.contains(r"^[=+\-@\t\r]") & ~text.str.contains(r"^[+-]\d+([.,]\d+)?$")
    return pl.when(is_formula).then(text.str.replace("^", "'")).otherwise(text)


def write_workbook(run: Run) -> None:
    warehouse, limit = run.warehouse, run.settings.top_rows
    total = warehouse.count(tables.PRIORITY_LIST)
    options = {"constant_memory": True, "tmpdir": run.folder}
    with xlsxwriter.Workbook(run.folder / WORKBOOK_FILE, options) as book:
        title = "Priority list" if total <= limit else f"Top {limit:,} of {total:,}"
        write_list_sheet(book, title, warehouse.read(tables.PRIORITY_LIST, rows=limit))
        write_sheet(book, "District totals", warehouse.read(tables.DISTRICT_TOTALS, rows=limit))
        write_sheet(book, "Survey next", warehouse.read(tables.SURVEY_NEXT, rows=limit))
        extent = (
            f"All {total:,} ranked buildings."
            if total <= limit
            else f"Only the top {limit:,} of {total:,} buildings; the district totals count them all. "
            f"{LIST_FILE} has the whole list."
        )
        notes = [
            ("This workbook holds", extent),
            ("Not ranked", f"{warehouse.count(tables.REJECTED):,} rejected rows, listed in {REJECTED_FILE}."),
            ("Street scores", ryteie.LIMIT),
            ("Run", run.run_id),
            *(("Warning", warning) for warning in run.warnings),
            *((file.rule.identity, file.rule.citation) for file in run.settings.rules.files.values()),
        ]
        write_about(book, notes)


def write_about(book: Any, notes: Sequence[tuple[str, str]]) -> None:
    meanings = [(column.name, column.comment) for column in tables.PRIORITY_LIST.columns]
    rows = [("Read this first", tables.CAVEAT), *notes, *meanings]
    about = write_sheet(book, "About", pl.DataFrame(rows, schema=["item", "meaning"], orient="row"))
    about.set_column(0, 0, 30)
    about.set_column(1, 1, 120, book.add_format({"text_wrap": True, "valign": "top"}))


def write_sheet(book: Any, title: str, rows: pl.DataFrame) -> Any:
    sheet = book.add_worksheet(title)
    sheet.write_row(0, 0, rows.columns, book.add_format({"bold": True, "bottom": 1}))
    decimals = book.add_format({"num_format": "0.000"})
    writers = []
    for position, (name, dtype) in enumerate(rows.schema.items()):
        is_measure = dtype == pl.Float64 and name not in ("longitude", "latitude", "storeys")
        sheet.set_column(
            position, position, WIDE_COLUMNS.get(name, len(name) + 4), decimals if is_measure else None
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


def write_list_sheet(book: Any, title: str, rows: pl.DataFrame) -> None:
    sheet = write_sheet(book, title, rows)
    sheet.freeze_panes(1, 2)
    position = tables.PRIORITY_LIST.column_names.index("priority_class")
    for name, colour in CLASS_COLOURS.items():
        style = book.add_format({"bg_color": colour, "font_color": CLASS_INKS[name]})
        rule = {"type": "cell", "criteria": "==", "value": f'"{name}"', "format": style}
        sheet.conditional_format(1, position, rows.height, position, rule)
