"""The terminal and the report share this wording of an assessment by TBDY 2018."""

from quakesift_engine.tbdy.result import StoreyResult, TbdyResult

LEVEL_NAMES = {
    "SH": "limited damage (SH)",
    "KH": "controlled damage (KH)",
    "GÖ": "collapse prevention (GÖ)",
    "collapse": "the state of collapse (göçme durumu)",
}
LAW_6306 = (
    "Send the building for the assessment of risky buildings under Law 6306. Only a licensed body may make "
    "that finding, and this is not it."
)
CAVEAT = (
    "This is a calculation for an engineer to check. It is no legal finding, and does not certify a building."
)
STOREY_HEADINGS = (
    *("storey", "level", "drift, %", "beams, %", "columns and walls", "their shear, %"),
    *("both ends, %", "brittle", "why not better"),
)
STOREY_KEY = (
    "Each group of four figures is for the limited, marked, advanced and collapse zones. Both ends is the "
    "share of the shear on members damaged at both. Brittle counts beams, then columns, walls and joints."
)


def verdict(result: TbdyResult) -> list[str]:
    """Return the sentences of the verdict, the main one first."""
    found, mended = result.indicative_level, result.level_if_brittle_strengthened
    if result.level:
        sentences = [f"By TBDY 2018 its level is {LEVEL_NAMES[result.level]}."]
    else:
        sentences = [
            "It has no level by TBDY 2018, which does not let this pushover decide.",
            *result.barred_by,
        ]
        sentences += [f"For guidance only, the pushes give {LEVEL_NAMES[found]}."] if found else []
    outcome = {True: ", which this model reaches", False: ", which it misses", None: ""}[
        result.meets_requirement
    ]
    sentences.append(f"In design class {result.design_class} the code asks for {result.required}{outcome}.")
    if mended and mended != found:
        sentences.append(
            f"With its brittle members strengthened in shear, the pushes give {LEVEL_NAMES[mended]}."
        )
    return sentences + [LAW_6306] * (found in ("GÖ", "collapse"))


def basis(result: TbdyResult) -> str:
    return (
        f"Knowledge is {result.knowledge}, so strengths are multiplied by {result.capacity_factor:g}. The "
        f"existing concrete is {result.concrete_mpa:.1f} MPa. A member is damaged at both ends once both "
        f"pass the {result.both_ends_limit} limit."
    )


def storey_row(storey: StoreyResult) -> tuple[str, ...]:
    """Return a storey's cells, under `STOREY_HEADINGS`."""
    damage = storey.damage
    return (
        str(storey.storey),
        storey.level,
        f"{100 * storey.drift_ratio:.2f}",
        "/".join(f"{100 * count / max(sum(damage.beams), 1):.0f}" for count in damage.beams),
        "/".join(map(str, damage.verticals)),
        "/".join(f"{100 * share:.0f}" for share in damage.shear_shares),
        f"{100 * damage.both_ends_shear_share:.0f}",
        f"{damage.brittle_beams}, {damage.brittle_verticals}",
        storey.reason or "",
    )
