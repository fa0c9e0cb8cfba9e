"""A piece of work changes a building's description and adds its weight. A scheme is one or more of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from quakesift_engine.design.sheet import merged, revised
from quakesift_engine.design.survey_row import Row
from quakesift_engine.frame import Frame
from quakesift_engine.grid import Grid
from quakesift_engine.layout import build_frame
from quakesift_engine.retrofit.measures import Measure
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.risk.retrofit import RetrofitRules
from quakesift_rules.risk.retrofit_remedies import Remedies
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.constants import GRAVITY_M_S2


class NotAllowedError(Exception):
    """The building has what the work treats, but the rules forbid the work there. The message says why."""


@dataclass(frozen=True, eq=False)
class Work:
    kind: str
    measure: Measure
    """This holds its words, its quantities and what it adds to the survey's areas."""
    build: Callable[[BuildingFile], BuildingFile]
    weights_kn: Mapping[int, float]
    """This has the added weight in each storey that is worked in."""
    cures: Row = field(default_factory=dict)
    """These survey fields get a new value."""


@dataclass(frozen=True)
class Job:
    """This is the building to be strengthened, with its era's defaults filled, and the rules to follow."""

    building: BuildingFile
    rules: RetrofitRules
    remedies: Remedies
    standards: Standards
    has_real_plan: bool
    """If the plan was assumed, no work names a place in it."""
    grid: Grid = field(init=False)
    frame: Frame = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "grid", Grid(self.building))
        object.__setattr__(self, "frame", build_frame(self.building, self.standards.stiffness))

    def built(self, works: Sequence[Work]) -> BuildingFile:
        """Return the building with the works done. Half of a storey's new weight goes to each floor."""
        building, weights_kn = self.building, np.zeros(len(self.building.storeys) + 1)
        # New walls come last, because they take the place of whatever infill is in their bays.
        for work in sorted(works, key=lambda work: work.kind == "walls"):
            building = work.build(building)
            for storey, weight_kn in work.weights_kn.items():
                weights_kn[storey - 1] += weight_kn
        if not weights_kn.any():
            return building
        masses_t = self.frame.floor_masses_t + (weights_kn[:-1] + weights_kn[1:]) / 2 / GRAVITY_M_S2
        # The new weight stands on the columns and walls, so the beams carry no more in all than they did.
        share = building.modelling.beam_load_share * float(self.frame.floor_masses_t.sum() / masses_t.sum())
        heavier = revised(building, loads=None, floor_masses_t=masses_t.tolist())
        return merged(heavier, modelling={"beam_load_share": share})


def storeys_in_words(storeys: Sequence[int]) -> str:
    first, last = min(storeys), max(storeys)
    if first == last:
        return f"storey {first}"
    is_unbroken = len(set(storeys)) == last - first + 1
    return f"storeys {first} to {last}" if is_unbroken else f"storeys {', '.join(map(str, sorted(storeys)))}"
