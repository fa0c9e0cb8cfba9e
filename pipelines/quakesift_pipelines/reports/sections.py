"""Later stages add their sections to a building's report, each at its own mark."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from quakesift_pipelines.reports import template
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas.language.pages import translate_page

REPORTS_FOLDER = "reports"
HISTORY_LEAD_MARK, HISTORY_MARK, RETROFIT_MARK = "history lead", "history", "retrofit"
RISK_MARK = "risk"
STYLE = re.compile(r"(?s)(?<=<style>).*?(?=</style>)")


def filled(page: str, sections: Mapping[str, str]) -> str:
    """Put each section after its mark, in place of any that is there."""
    for mark, section in sections.items():
        start, end = f"<!-- {mark} -->", f"<!-- end of {mark} -->"
        before, found, rest = page.partition(start)
        page = before + found + (found and section and section + end) + rest.rpartition(end)[2]
    return page


def report_files(run_folder: Path | None) -> set[str]:
    """Return the names of a run's reports, from its folder. Paths would be too slow for a city."""
    if run_folder is None or not (run_folder / REPORTS_FOLDER).is_dir():
        return set()
    with os.scandir(run_folder / REPORTS_FOLDER) as entries:
        return {f"{REPORTS_FOLDER}/{entry.name}" for entry in entries}


def write_report(run: RunContext, name: str, text: str) -> None:
    path = run.folder / name
    path.parent.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)  # an earlier run may share the file
    path.write_text(text, encoding="utf-8")


def fill_report(run: RunContext, name: str, sections: Mapping[str, str]) -> None:
    """A page that this run has not written is that of a building carried forward from the last."""
    folder = run.folder if (run.folder / name).exists() or not run.previous else run.previous
    page = (folder / name).read_text(encoding="utf-8")
    page = STYLE.sub(lambda _: template("report.css").render(), page, count=1)
    write_report(run, name, filled(page, {mark: translate_page(text) for mark, text in sections.items()}))
