"""This lays out the built-in rule sets for `quakesift rules`."""

from quakesift.text.page import Page
from quakesift_rules.catalogue import EDITIONS, built_in


def rule_sets_text() -> str:
    page = Page()
    rows = [
        (name, file.role, _editions(name), file.rule.verification.status, file.rule.title)
        for name, file in built_in().items()
    ]
    page.table(["rule set", "role", "default in edition", "verification", "title"], rows)
    return str(page)


def _editions(name: str) -> str | None:
    return (
        ", ".join(str(edition) for edition, defaults in EDITIONS.items() if name in defaults.values()) or None
    )
