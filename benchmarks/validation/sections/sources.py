"""How well each built-in rule set is confirmed, in its own words."""

from typing import Any

from quakesift_rules.catalogue import DEFAULTS, built_in
from validation.context import Context

WEAKEST_FIRST = (
    "unconfirmed",
    "secondary source",
    "one transcription",
    "two transcriptions",
    "primary source",
    "policy",
)


def measure(context: Context) -> dict[str, Any]:
    rules = [file.rule for file in built_in().values()]
    return {
        "rules": sorted(
            rules, key=lambda rule: (WEAKEST_FIRST.index(rule.verification.status), rule.identity)
        ),
        "defaults": set(DEFAULTS.values()),
        "acceptance": built_in()[DEFAULTS["acceptance"]].rule,
    }
