"""This lays out the built-in rule sets for `quakesift rules`."""

from quakesift.text.page import Page
from quakesift_rules.catalogue import DEFAULTS, built_in


def rule_sets_text() -> str:
    page = Page()
    rows = [
        (name, file.role, name in DEFAULTS.values(), file.rule.verification.status, file.rule.title)
        for name, file in built_in().items()
    ]
    page.table(["rule set", "role", "default", "verification", "title"], rows)
    return str(page)
