"""Reads surveys as a run would, and reports what is wrong with them."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from quakesift.text import Page
from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.intake.survey_set import SurveySet
from quakesift_pipelines.publishing.marked_workbook import findings_of, write_marked_workbook
from quakesift_pipelines.settings import resolve_settings
from quakesift_schemas.errors import InputError

MOST_LISTED, MOST_PRINTED = 10_000, 15


def check_surveys(
    surveys: Sequence[str],
    options: dict[str, Any],
    workbook: Path | None,
) -> dict[str, Any]:
    settings = resolve_settings(surveys, pushover=False, **options)
    if workbook and workbook.resolve() in {path.resolve() for _, path in settings.input_files()}:
        raise InputError(f"{workbook}: that is one of the inputs. Name another with --workbook.")
    with TemporaryDirectory() as scratch:
        districts = Districts(settings.layers.districts) if settings.layers.districts else None
        read = SurveySet(settings, districts, Path(scratch))
        if workbook:
            write_marked_workbook(read, workbook, Path(scratch))
    rejected, doubtful = (
        read.faults.filter(rejects=rejects).n_unique(["file", "row"]) for rejects in (True, False)
    )
    return {
        "rows": {
            "read": read.rows_read,
            "accepted": read.rows_ranked,
            "superseded": read.superseded.height,
            "rejected": rejected,
        },
        "rows_with_warnings": doubtful,
        "tables": [
            {
                "name": reader.table.label,
                "rows": reader.rows_read,
                "columns": {
                    name: {
                        "headers": [reader.table.headers[index] for index in positions],
                        "unit": source.unit,
                    }
                    for name, (source, positions) in reader.located.sources.items()
                },
            }
            for reader in read.readers
        ],
        "notes": read.notes,
        "findings": findings_of(read).head(MOST_LISTED).to_dicts(),
    }


def check_text(report: dict[str, Any]) -> str:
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
    page.line()
    for note in report["notes"]:
        page.line(f"Note: {note}")
    page.first_rows(
        MOST_PRINTED,
        ["row", "building", "", "cell", "problem"],
        [
            (
                f"{f['file']}, {f['row']}",
                f["building_id"],
                f["outcome"],
                f"{f['column']}: {f['value']}",
                f"{f['problem']}. {f['remedy']}",
            )
            for f in report["findings"]
        ],
    )
    page.line()
    counts = (
        "Rows read: {read:,}. Accepted: {accepted:,}. Superseded: {superseded:,}. Rejected: {rejected:,}."
    )
    page.line(f"{counts.format(**report['rows'])} With warnings: {report['rows_with_warnings']:,}.")
    return str(page)
