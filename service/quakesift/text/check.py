"""This lays out what `quakesift check` found."""

from pathlib import Path
from typing import Any

from quakesift.text.page import Page, shown
from quakesift.text.summary import set_aside_line
from quakesift_schemas.language import translate

MAX_PRINTED = 15


def check_text(report: dict[str, Any], workbook: Path) -> str:
    page = Page()
    for table in report["tables"]:
        page.heading(f"{table['name']}: {table['rows']:,} rows, {len(table['columns'])} fields")
        renamed = [
            (" + ".join(column["headers"]), name, column["unit"])
            for name, column in table["columns"].items()
            if column["headers"] != [name]
        ]
        if renamed:
            page.table(["header", "read as", "unit in the file"], renamed)
    values = [
        (
            f"{row['source_file']}, {row['source_row']}",
            "; ".join(
                f"{name} {shown(value)}" for name, value in row.items() if not name.startswith("source_")
            ),
        )
        for row in report["values"]
    ]
    page.first_rows(MAX_PRINTED, ["row", "values as read"], values)
    page.line()
    for note in report["notes"]:
        page.line(f"Note: {note}")
    cells = ("{file}, {row}", "{building_id}", "{outcome}", "{column}: {value}", "{problem}. {remedy}")
    findings = ({name: shown(value) for name, value in row.items()} for row in report["findings"])
    rows = [[cell.format(**finding) for cell in cells] for finding in findings]
    page.first_rows(MAX_PRINTED, ["row", "building", "outcome", "cell", "problem"], rows)
    page.line()
    set_aside_line(page, report["set_aside"])
    counts = (
        "Rows read: {read:,}. Accepted: {accepted:,}. Superseded: {superseded:,}. Rejected: {rejected:,}."
    )
    page.line(f"{counts.format(**report['rows'])} With warnings: {report['rows_with_warnings']:,}.")
    return f"{page}\n" + translate(f"Marked cells: {workbook}")
