"""Each of a building's values has the file, the row and the date that it came from."""

from collections.abc import Mapping, Sequence
from typing import Any

from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord

Row = Mapping[str, Any]
FIELDS = [name for name in contracts(BuildingRecord) if name not in ("building_id", "survey_date")]


def sources_of(building: Row, value_sources: Sequence[Row]) -> dict[str, dict[str, Any]]:
    """Return the source of each field that a row or an event gives or clears."""
    if not value_sources:
        given = ", ".join(name for name in FIELDS if building[name] is not None)
        value_sources = [{**building, "survey_time": None, "fields": given}]
    return {
        name: {
            "file": row["source_file"],
            "row": row["source_row"],
            "date": row["survey_date"],
            "time": row["survey_time"],
        }
        for row in value_sources
        for name in (row["fields"] or "").split(", ")
        if name
    }
