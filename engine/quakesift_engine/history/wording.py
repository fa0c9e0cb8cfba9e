"""The terminal and the report share this wording of a time history's results."""

from collections.abc import Sequence

from quakesift_engine.history.curves import Study, governing
from quakesift_schemas.building_file import BuildingFile

CAVEAT = (
    "A time history is an estimate, and does not certify a building. It has the pushover's model and its "
    "omissions. Its hinges do not pinch or weaken with repeated cycles, so an old frame can do worse."
)
BOUNDS = {None: "", "at_least": "at least ", "at_most": "at most "}


def model_doubts(building: BuildingFile) -> list[str]:
    doubts = {
        "Its hinges are elastic-plastic: they never fail, so collapse comes too late.": (
            building.modelling.hinges != "degrading"
        ),
        "The file leaves P-delta out, so collapse comes too late.": not building.modelling.p_delta,
    }
    return [doubt for doubt, applies in doubts.items() if applies]


def percent(chance: float) -> str:
    return "under 0.1%" if chance < 0.001 else "over 99%" if chance > 0.99 else f"{100 * chance:.2g}%"


def collapse_verdict(studies: Sequence[Study]) -> str:
    worst = governing(studies)
    if (fit := worst.fragility) is None:
        return "No collapse fragility was found."
    median = f"{BOUNDS[fit.bound]}{fit.median_g:.2f} g at {worst.period_s:.2f} s"
    words = f"Along {worst.direction}, the median collapse intensity is {median}."
    if (chance := worst.collapse_probability) is None:
        return words
    return f"{words} At the site's {worst.site_sa_g:.2f} g, the chance of collapse is {percent(chance)}."


def study_doubts(studies: Sequence[Study]) -> list[str]:
    """Return each doubt once, naming its direction unless it applies to all directions."""
    return list(
        dict.fromkeys(
            doubt
            if all(doubt in other.doubts for other in studies)
            else f"Along {study.direction}: {doubt[0].lower()}{doubt[1:]}"
            for study in studies
            for doubt in study.doubts
        )
    )
