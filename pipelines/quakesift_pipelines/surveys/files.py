"""This module opens the files of a run as tables, and tells of whatever in them is not read."""

import re
from collections.abc import Sequence
from pathlib import Path

from quakesift_pipelines.readers.formats import SIDE_SUFFIXES, Opener
from quakesift_pipelines.readers.formats.features import Features
from quakesift_pipelines.readers.formats.pages import Page
from quakesift_pipelines.readers.headers import Headers
from quakesift_pipelines.readers.mapping import FileOptions
from quakesift_pipelines.readers.table import SourceTable
from quakesift_pipelines.readers.taxonomy import with_taxonomy
from quakesift_schemas.errors import InputError

PARENT_KEYS = ("_parent_index", "PARENT_KEY")
"""Kobo and ODK Central put these in the table of a form's repeat group."""
SIDE_MEMBER = re.compile(rf"(?i)^/.*({'|'.join(map(re.escape, ('.txt', *SIDE_SUFFIXES)))})($| \[|/)")
"""This matches the end of the label of an archive's side file, such as a README.txt."""


class SurveyFiles:
    """`pages` must be checked once every file is open, because one export may come as several."""

    def __init__(self, scratch: Path, notes: list[str], surveys: Sequence[Path]) -> None:
        self._scratch, self._notes = scratch, notes
        self._side_files = {
            path for path in surveys if path.suffix.lower() in SIDE_SUFFIXES and len(surveys) > 1
        }
        self.pages: list[Page] = []

    def tables(self, path: Path, label: str, options: FileOptions, headers: Headers) -> list[SourceTable]:
        """Return no table only if a note says why."""
        opened = Opener(options, headers.score, self._scratch, notes=self._notes).open(path, label)
        self.pages += [each.page for each in opened if isinstance(each, Features) and each.page]
        tables = [
            with_taxonomy(each.table(options) if isinstance(each, Features) else each) for each in opened
        ]
        if not tables:
            raise InputError(f"{label}: every sheet or layer of it is empty.")
        if path in self._side_files and not any(is_survey(table, headers) for table in tables):
            self._notes.append(f"{label} has no survey columns, and was not read.")
            return []
        has_survey = any(is_survey(table, headers) for table in tables)
        kept = []
        for table in tables:
            is_repeat = any(key in table.headers for key in PARENT_KEYS) and not headers.has_id(table.headers)
            if is_repeat and len(tables) > 1:
                self._notes.append(f"{table.label} is a form's repeat group with no ids, and was not read.")
            elif (
                has_survey
                and SIDE_MEMBER.search(table.label.removeprefix(label))
                and not is_survey(table, headers)
            ):
                self._notes.append(f"{table.label} has no survey columns, and was not read.")
            else:
                kept.append(table)
        return kept


def is_survey(table: SourceTable, headers: Headers) -> bool:
    """A file of ids alone lists buildings, but such a sheet is more often a summary of another."""
    is_sheet = table.label.endswith("]")
    return headers.score(table.headers) >= 2 or (headers.has_id(table.headers) and not is_sheet)
