"""The terminal and the report share this wording of a pushover's results."""

import numpy as np

from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.result import Mechanism, PushResult
from quakesift_rules.acceptance import ASSUMED_VERDICTS, VERDICTS

CAVEAT = (
    "A pushover is an estimate, and does not certify a building. The model has a rigid base, and leaves "
    "out the ground, the neighbours, stairs, corrosion and the out-of-plane failure of infills."
)
EMS98_GRADES = {
    1: "negligible to slight damage",
    2: "moderate damage",
    3: "substantial to heavy damage",
    4: "very heavy damage",
    5: "destruction",
}
METHOD_NAMES = {
    "asce41": "ASCE 41",
    "fema356": "FEMA 356",
    "atc40": "ATC-40",
    "fema440": "FEMA 440",
    "n2": "N2",
}
MECHANISMS = {
    "none": "none; no beam, column or wall yields",
    "beam": "beams yield, and columns stay whole above their feet",
    "joint": "joints fail in shear, in place of the beams",
    "mixed": "mixed, in beams and columns or walls",
    "storey": "storey {} sways on hinges at both ends of its columns",
    "shear": "storey {} fails in shear",
}


def verdict(push: PushResult, *, is_assumed: bool = False) -> str:
    subject, verdicts = ("An assumed model of it", ASSUMED_VERDICTS) if is_assumed else ("It", VERDICTS)
    if push.collapses_before_target:
        return f"{subject} collapses before it reaches the target displacement."
    if (level := push.performance_level) is None:
        return "No performance level was found."
    cause = f" That level is set by its {', '.join(push.governed_by)}." if push.governed_by else ""
    return f"{subject} {verdicts[level]} ({level.replace('_', ' ')}).{cause}"


def mechanism_words(mechanism: Mechanism | None) -> str:
    return MECHANISMS[mechanism.kind].format(mechanism.storey) if mechanism else "unknown"


def overloaded_walls_doubt(model: NonlinearModel, is_overloaded: np.ndarray) -> list[str]:
    if not is_overloaded.any():
        return []
    first, rules = model.frame.members[int(is_overloaded.argmax())], model.standards.acceptance.walls
    return [
        f"Walls that carry over {rules.max_crushing_share:.0%} of their axial strength: "
        f"{is_overloaded.sum()}, such as {first.name} in storey {first.storey}. The standard does not count "
        f"on them, so they have no ductility here, and the level is {rules.overloaded_level} at best."
    ]
