"""This lays out what `quakesift diff` found."""

from typing import Any

from quakesift.text.page import Page

MAX_PRINTED = 30


def diff_text(report: dict[str, Any]) -> str:
    page, changes = Page(), report["changes"]
    page.line(f"From {report['before']} to {report['after'] or 'a trial on the same data, not published'}.")
    page.line(f"Rule sets: {'; '.join(report['rule_sets'].values()) or 'the same'}.")
    for warning in report["warnings"]:
        page.line(f"Warning: {warning}")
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
