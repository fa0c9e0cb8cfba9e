"""This module opens each survey file, and finds the tables in it that hold survey rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.readers.headers import Headers, Located
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_pipelines.readers.table import SourceTable
from quakesift_pipelines.surveys.axes import settle_axes
from quakesift_pipelines.surveys.files import SurveyFiles, is_survey
from quakesift_pipelines.surveys.id_columns import doubt_ids
from quakesift_schemas.contracts import Contract
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.vocabulary import plain

TEMPLATE_SHEETS = ("[Guide]", "[Lists]")


class SurveyTables:
    def __init__(self, files: SurveyFiles, notes: list[str], districts: Districts | None) -> None:
        self._files, self._notes, self._districts = files, notes, districts

    def of(
        self, path: Path, label: str, fields: Mapping[str, Contract], mapping: SurveyMapping
    ) -> list[tuple[SourceTable, Located]]:
        headers = Headers(fields, mapping.columns)
        if not (tables := self._files.tables(path, label, mapping, headers)):
            return []
        if any(
            table.label.endswith("[Findings]") and table.headers[:2] == ["file", "row"] for table in tables
        ):
            self._notes.append(
                f"{label} is the report of a check, and was not read. Correct the survey itself."
            )
            return []
        tables = [table for table in tables if not table.label.endswith(TEMPLATE_SHEETS)]
        found = []
        for table in tables:
            # One sheet or layer of several may be a key or a summary. One with survey columns must have ids.
            if len(tables) > 1 and not is_survey(table, headers):
                self._notes.append(f"{table.label} has no survey columns, and was not read.")
                continue
            located = _located(table, headers, fields, mapping)
            if "storeys" in fields:
                settle_axes(table, located, mapping.crs, self._districts)
                doubt_ids(table, located)
            found.append((table, located))
        if not found:
            raise InputError(f"{label}: no sheet or layer of it has a building_id column.")
        return found


def _located(
    table: SourceTable, known: Headers, fields: Mapping[str, Contract], mapping: SurveyMapping
) -> Located:
    ignored = set(map(plain, mapping.ignore))
    headers = ["" if plain(header) in ignored else header for header in table.headers]
    located = known.locate(replace(table, headers=headers) if ignored else table)
    required = [name for name, field in fields.items() if field.required]
    # A column of this very name lets a later file add to the buildings that were numbered.
    if mapping.ids == "row" and "building_id" not in (*mapping.columns, *map(str.strip, headers)):
        required.remove("building_id")
        located.recognised.discard("building_id")
        located.sources.pop("building_id", None)
    if absent := [name for name in required if name not in located.sources]:
        others = f" Its other columns are {some(located.unread)}." if located.unread else ""
        numbering = ' To number the rows, say ids = "row" in a mapping.' if "survey_date" in fields else ""
        raise InputError(
            f"{table.label}: there is no {absent[0]} column. Add one, or name it in a "
            f"mapping's [columns].{numbering}{others}"
        )
    if not located.sources:
        raise InputError(f"{table.label}: none of its columns is a survey field: {some(located.unread)}.")
    return located


def labels_of(paths: Sequence[Path]) -> list[str]:
    names = Counter(path.name for path in paths)
    return [path.name if names[path.name] == 1 else str(path) for path in paths]
