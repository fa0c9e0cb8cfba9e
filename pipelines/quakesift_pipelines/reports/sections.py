"""Later stages add their sections to a building's report, each at its own mark."""

import re
from collections.abc import Mapping

from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.stored_inputs import share_with_previous

REPORTS_FOLDER = "reports"
HISTORY_LEAD_MARK, HISTORY_MARK, RETROFIT_MARK = "history lead", "history", "retrofit"
RISK_MARK = "risk"


def filled(page: str, sections: Mapping[str, str]) -> str:
    """Put each section after its mark, in place of any that is there."""
    for mark, section in sections.items():
        start, end = f"<!-- {mark} -->", f"<!-- end of {mark} -->"
        page = re.sub(f"(?s){start}.*{end}", start, page).replace(start, start + (section and section + end))
    return page


def write_report(run: RunContext, name: str, text: str) -> None:
    path = run.folder / name
    path.parent.mkdir(exist_ok=True)
    path.unlink(missing_ok=True)  # an earlier run may share the file
    path.write_text(text, encoding="utf-8")
    share_with_previous(run, name)


def fill_report(run: RunContext, name: str, sections: Mapping[str, str]) -> None:
    write_report(run, name, filled((run.folder / name).read_text(encoding="utf-8"), sections))
