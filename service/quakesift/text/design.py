"""This lays out the calculation sheet of `quakesift design`."""

from typing import Any

from quakesift.text.page import Page


def design_text(results: dict[str, Any]) -> str:
    def figure(value: Any, unit: str) -> str:
        shown = value if isinstance(value, str) else format(value, ",.0f" if abs(value) >= 1e4 else ".4g")
        return f"{shown} {unit}".strip()

    page, section = Page(), None
    rows: list[list[str]] = []
    page.heading(f"{results['id']}: {results['method']} design")
    for line in results["sheet"]:
        if section != (section := line["section"]):
            rows += [[""] * 5] * bool(rows) + [[section.upper(), "", "", "", ""]]
        limit = f"{line['relation']} {figure(line['limit'], line['unit'])}" if line["relation"] else ""
        verdict = {True: "ok", False: "FAILS", None: ""}[line["passes"]]
        rows.append([line["name"], figure(line["value"], line["unit"]), limit, verdict, line["clause"]])
    page.table(["", "value", "limit", "", "clause"], rows)
    page.line()
    failed = [f"{line['section']}: {line['name']}" for line in results["sheet"] if line["passes"] is False]
    page.line(f"Checks that FAIL: {'; '.join(failed)}." if failed else "Every check passes.")
    for note in results["notes"]:
        page.line(note)
    page.line(
        "Rule sets: " + ", ".join(f"{name} ({status})" for name, status in results["rule_sets"].items()) + "."
    )
    return f"{page}\nWrote {results['building_file']}"
