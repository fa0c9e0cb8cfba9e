"""XlsxWriter lays a workbook out. Its rows are then put in a column at a time, which is ten times as fast."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter
from polars import col, lit
from xlsxwriter.utility import xl_rowcol_to_cell

from quakesift_schemas.language import translate

WIDE_COLUMNS = {
    "reason": 120,
    "flags": 40,
    "measurements": 60,
    "building_id": 20,
    "district": 18,
    "address": 36,
}
WIDE_COLUMNS |= {"file": 24, "column": 24, "value": 24, "problem": 70, "remedy": 70}
RISK_PREFIXES = ("annual_", "individual_risk", "p_severe", "p_collapse", "design_", "deaths_to_settle")
MAX_CELL_LETTERS, BATCH_ROWS = 32_767, 10_000
CONTROLS = [*(code for code in range(32) if code not in (9, 10)), 0xFFFE, 0xFFFF]
ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {chr(code): f"_x{code:04X}_" for code in CONTROLS}
"""XML cannot hold control characters, so ECMA-376 part 1, 22.9.2.19, writes their codes."""


@dataclass(frozen=True)
class Book:
    layout: Any
    """This is XlsxWriter's workbook, for styles and for sheets that are written by hand."""
    frames: dict[str, pl.DataFrame] = field(default_factory=dict)

    def add_sheet(
        self, title: str, rows: pl.DataFrame, formats: Mapping[str, tuple[int, Any]] | None = None
    ) -> Any:
        """`formats` gives some columns their own width and style."""
        sheet, style_of = self.layout.add_worksheet(translate(title)), self.layout.add_format
        sheet.write_row(0, 0, rows.columns, style_of({"bold": True, "bottom": 1}))
        decimals, two_figures = (style_of({"num_format": form}) for form in ("0.000", "0.0E+00"))
        for position, (name, dtype) in enumerate(rows.schema.items()):
            is_measure = dtype == pl.Float64 and name not in ("longitude", "latitude", "storeys")
            style = two_figures if name.startswith(RISK_PREFIXES) else decimals if is_measure else None
            sheet.set_column(
                position, position, *(formats or {}).get(name, (WIDE_COLUMNS.get(name, len(name) + 4), style))
            )
        sheet.autofilter(0, 0, rows.height, rows.width - 1)
        sheet.freeze_panes(1, 0)
        self.frames[f"xl/worksheets/sheet{len(self.layout.worksheets())}.xml"] = rows
        return sheet


@contextmanager
def new_book(path: Path, scratch: Path | None = None) -> Iterator[Book]:
    """Sheets that are written by hand wait in `scratch`, or else in memory."""
    options = {"constant_memory": True, "tmpdir": scratch} if scratch else {"in_memory": True}
    with xlsxwriter.Workbook(laid_out := io.BytesIO(), options) as layout:
        yield (book := Book(layout))
    with (
        zipfile.ZipFile(laid_out) as parts,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file,
    ):
        for name in parts.namelist():
            with file.open(name, "w") as part:
                content = parts.read(name)
                part.writelines(
                    _filled(content.decode(), book.frames[name]) if name in book.frames else [content]
                )


def _filled(sheet: str, rows: pl.DataFrame) -> Iterator[bytes]:
    styles = {
        position: f' s="{style}"'
        for first, last, style in re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', sheet)
        for position in range(int(first) - 1, int(last))
    }
    extent = f'<dimension ref="A1:{xl_rowcol_to_cell(rows.height, rows.width - 1)}"/>'
    head, end, tail = re.sub("<dimension [^>]*>", extent, sheet).partition("</sheetData>")
    cells = [_cell(values, styles.get(position, "")) for position, values in enumerate(rows)]
    yield head.encode()
    for batch in rows.with_row_index("row number", 2).iter_slices(BATCH_ROWS):
        line = pl.concat_str(lit('<row r="'), "row number", lit('">'), *cells, lit("</row>"))
        batch.select(line).write_csv(text := io.BytesIO(), include_header=False, quote_style="never")
        yield text.getvalue()
    yield (end + tail).encode()


def _cell(values: pl.Series, style: str) -> pl.Expr:
    """A cell's kind is chosen by type, never by content, so that text cannot become a formula or a link."""
    value = col(values.name)
    if values.null_count() == len(values):
        return lit("<c/>")
    if values.dtype == pl.Boolean:
        cell = pl.format('<c t="b"><v>{}</v></c>', value.cast(pl.UInt8))
    elif values.dtype.is_numeric():
        cell = pl.format(f"<c{style}><v>{{}}</v></c>", pl.when(value.is_finite()).then(value))
    else:
        text = (
            value.cast(pl.String).str.head(MAX_CELL_LETTERS).str.replace_all("_x[0-9a-fA-F]{4}_", "_x005F$0")
        )
        form = f'<c{style} t="inlineStr"><is><t xml:space="preserve">{{}}</t></is></c>'
        cell = pl.format(form, text.str.replace_many(ESCAPES))
    return cell.fill_null("<c/>")
