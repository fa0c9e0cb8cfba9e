"""A released rule set never changes, so a config that names one goes on getting its faults. This says so."""

from quakesift_rules.catalogue import Rules

CORRECTED = {
    f"{name}@1": f"{name}@2"
    for name in ("asce41_17_acceptance", "asce41_13_acceptance", "fema356_acceptance", "member_strength")
}


def uncorrected(rules: Rules) -> list[str]:
    """Return a warning if an analysis would use rule sets whose unsafe results a later version corrects."""
    used = (file.rule.identity for file in rules.files.values())
    changes = ", and ".join(f"{name} to {CORRECTED[name]}" for name in used if name in CORRECTED)
    warning = (
        "The config names rule sets that overrate weak joints, short laps and heavily loaded walls, so an "
        f"analysis can pass an unsafe building. In its [rules], change {changes}."
    )
    return [warning] if changes else []
