"""A check reads surveys as a run would, and reports what is wrong with them."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from quakesift_pipelines.config.settings import resolve_settings
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.register.marked_workbook import findings_of, write_marked_workbook
from quakesift_pipelines.register.survey_set import SurveySet
from quakesift_schemas.errors import InputError

MAX_LISTED = 10_000


def check_surveys(
    surveys: Sequence[str], options: dict[str, Any], workbook: Path | None, with_values: bool
) -> dict[str, Any]:
    settings = resolve_settings(surveys, pushover=False, **options)
    if workbook and workbook.resolve() in {path.resolve() for _, path in settings.input_files()}:
        raise InputError(f"{workbook}: that is one of the inputs. Name another with --workbook.")
    with TemporaryDirectory() as scratch:
        read = SurveySet(settings, read_districts(settings.layers), Path(scratch))
        if workbook:
            write_marked_workbook(read, workbook, Path(scratch))
        findings = findings_of(read).head(MAX_LISTED)
        values = read.rows_as_read(MAX_LISTED if with_values else 0).cast({"survey_date": str})
    rejected, doubtful = (
        read.faults.filter(rejects=rejects).n_unique(["file", "row"]) for rejects in (True, False)
    )
    return {
        "rows": {
            "read": read.rows_read,
            "accepted": read.rows_ranked,
            "superseded": read.superseded.height,
            "rejected": rejected,
            "set_aside": sum(read.set_aside_counts.values()),
        },
        "set_aside": read.set_aside_counts,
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
        "findings": findings.to_dicts(),
        "values": [
            {name: value for name, value in row.items() if value is not None} for row in values.to_dicts()
        ],
    }
