"""The workbook of `quakesift check` shows each table as it was written, with its bad cells marked."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.exports.sheets import new_book
from quakesift_pipelines.readers.table import ROW, TYPED
from quakesift_pipelines.register.survey_set import SurveySet
from quakesift_pipelines.surveys.record_reader import RecordReader
from quakesift_schemas.errors import InputError
from quakesift_schemas.language import translate
from quakesift_schemas.language.columns import translate_rows

MAX_ROWS, MAX_SHEETS = 50_000, 100
"""Of a longer table, only the rows with a finding are shown."""
MAX_COMMENTS = 5_000
COLOURS = {True: "#f4b6ad", False: "#ffe699"}
FINDING_COLUMNS = ["file", "row", "building_id", "outcome", "column", "value", "problem", "remedy"]


def findings_of(surveys: SurveySet) -> pl.DataFrame:
    outcome = pl.when("rejects").then(pl.lit("rejected")).otherwise(pl.lit("warning"))
    aside = (
        rows.select(
            "building_id",
            file="source_file",
            row="source_row",
            outcome=pl.lit("set aside"),
            column=pl.when(pl.col("set_aside_as") == "demolished")
            .then(pl.lit("status"))
            .otherwise(pl.lit("material")),
            value="set_aside_as",
            problem=pl.col("reason").str.strip_suffix("."),
            remedy=pl.lit("It is counted, and not ranked. If that is right, nothing needs correcting."),
        )
        for rows in surveys.set_aside()
    )
    return pl.concat(
        rows.select(FINDING_COLUMNS) for rows in (surveys.faults.with_columns(outcome=outcome), *aside)
    )


def write_marked_workbook(surveys: SurveySet, path: Path, scratch: Path) -> None:
    with suppress(OSError):  # writing then fails, and says why
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with new_book(path, scratch) as book:
            notes = pl.DataFrame({"problem": surveys.notes}, {"problem": pl.String})
            notes = notes.with_columns(outcome=pl.lit("note"))
            findings = pl.concat([notes, findings_of(surveys).head(MAX_ROWS)], how="diagonal")
            wrapped = 70, book.layout.add_format({"text_wrap": True, "valign": "top"})
            formats = dict.fromkeys(("problem", "remedy"), wrapped)
            book.add_sheet("Findings", translate_rows(findings.select(FINDING_COLUMNS)), formats)
            for number, reader in enumerate(surveys.readers[:MAX_SHEETS], start=1):
                title = re.sub(r"[^\w .-]", " ", reader.table.label)[-26:].strip()
                sheet = book.layout.add_worksheet(f"{number} {title}")
                faults = translate_rows(surveys.faults.filter(file=reader.table.label))
                _write_table(book.layout, sheet, reader, faults)
    except OSError as error:
        raise InputError(f"{path}: it cannot be written. Is it open in another program? ({error})") from error


def _write_table(book: Any, sheet: Any, reader: RecordReader, faults: pl.DataFrame) -> None:
    """Every cell is written as text, so that none becomes a formula, a link or another number."""
    table = reader.table
    styles = {rejects: book.add_format({"bg_color": colour}) for rejects, colour in COLOURS.items()}
    marks: dict[int, dict[int, tuple[bool, str]]] = {}
    for fault in faults.sort("row").head(MAX_ROWS).iter_rows(named=True):
        for position in reader.located.sources.get(fault["field"], (None, [-1]))[1]:
            earlier = marks.setdefault(fault["row"], {}).get(position, (False, ""))[1]
            text = f"{earlier}{fault['problem']}. {fault['remedy']}\n"
            marks[fault["row"]][position] = fault["rejects"], text
    bold = book.add_format({"bold": True, "bottom": 1})
    for column, header in enumerate([translate("Row in the file"), *table.headers]):
        sheet.write_string(0, column, header, bold)
        sheet.set_column(column, column, min(max(len(header), 10) + 2, 30))
    sheet.freeze_panes(1, 1)
    names = [ROW, *map(str, range(len(table.headers)))]
    is_shown = pl.col(ROW).is_in(list(marks)) | (reader.rows_read <= MAX_ROWS)
    rows = [row for batch in table.batches() for row in batch.filter(is_shown).select(names).rows()]
    rows += [(ragged.row, ragged.text) for ragged in table.ragged_rows if ragged.row in marks]
    for line, (number, *cells) in enumerate(sorted(rows, key=lambda row: row[0]), start=1):
        own = marks.get(number, {})
        sheet.write_number(line, 0, number, styles[any(mark[0] for mark in own.values())] if own else None)
        for position, cell in enumerate(cells):
            if cell or position in own:
                style = styles[own[position][0]] if position in own else None
                sheet.write_string(line, position + 1, (cell or "").removeprefix(TYPED), style)
        for position, (_, text) in own.items() if len(marks) <= MAX_COMMENTS else ():
            sheet.write_comment(line, position + 1, text.strip(), {"x_scale": 2.5, "y_scale": 1.5})
