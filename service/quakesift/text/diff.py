"""This lays out what `quakesift diff` found."""

from typing import Any

from quakesift.text.events import events_table
from quakesift.text.page import Page

MAX_PRINTED = 30


def diff_text(report: dict[str, Any]) -> str:
    page, changes = Page(), report["changes"]
    page.line(f"From {report['before']} to {report['after'] or 'a trial on the same data, not published'}.")
    page.line(f"Rule sets: {'; '.join(report['rule_sets'].values()) or 'the same'}.")
    for warning in report["warnings"]:
        page.line(f"Warning: {warning}")
    if report["events"]:
        events_table(page, report["events"])
        page.line()
    if (top := report["top"])["entered"]:
        _top(page, top)
    if not changes:
        page.line("No building changed class.")
        return str(page)
    page.line("Buildings " + ", ".join(f"{name} {count:,}" for name, count in report["counts"].items()) + ".")
    page.line()
    page.table(["cause", "buildings"], [(cause, f"{count:,}") for cause, count in report["causes"].items()])
    page.line()
    shown = ("building_id", "class_before", "class_after", "causes", "details")
    page.table(
        ["building", "before", "after", "cause", "what differs"],
        [[row[name] for name in shown] for row in changes[:MAX_PRINTED]],
    )
    if len(changes) > MAX_PRINTED:
        page.line(
            f"Only the first {MAX_PRINTED} of {len(changes):,} are shown. --csv or --json gives them all."
        )
    return str(page)


def _top(page: Page, top: dict[str, Any]) -> None:
    page.line(f"Buildings that enter the top {top['buildings']:,} of the list: {len(top['entered']):,}.")
    if top["share_of_deaths_after"] is not None:
        page.line(
            "By the later figures, the old top holds {share_of_deaths_before:.0%} of the expected deaths, "
            "and the new one {share_of_deaths_after:.0%}.".format(**top)
        )
    page.first_rows(
        MAX_PRINTED, ["building", "rank before", "rank after"], [[*row.values()] for row in top["entered"]]
    )
    page.line()
