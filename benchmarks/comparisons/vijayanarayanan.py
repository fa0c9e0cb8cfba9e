"""Frames proportioned by the method of Vijayanarayanan et al. Each one's own first mode is its test."""

from typing import NamedTuple

import numpy as np

from comparisons.briefs import design
from quakesift_engine.design.proportion import target_shape
from quakesift_engine.design.sheet import Design
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.modes import natural_modes
from support import RULES

OPTION_4_COLUMNS_MM = [800, 870, 880, 880]
"""Its Table 3, from storey 5 down to 2. The last is held at the size above."""
MASS_RATIO = 0.92


class Request(NamedTuple):
    option: int
    base: str
    storeys: int
    bays_m: list[float]


REQUESTS = [
    *(Request(option, base, 5, [6]) for option in (2, 4) for base in ("fixed", "pinned")),
    Request(3, "pinned", 5, [6]),
    Request(2, "fixed", 2, [6, 6]),
    Request(4, "fixed", 9, [6, 5, 6, 7]),
]


def proportioned(request: Request) -> Design:
    return design(
        "proportion",
        base=request.base,
        storey_heights_m=[4.5] + [3.5] * (request.storeys - 1),
        floor_masses_t=[50.0] * (request.storeys - 1) + [40.0],
        bays_x_m=request.bays_m,
        design={"option": request.option, "mass_ratio": MASS_RATIO},
    )


def first_mode_error(made: Design) -> float:
    """The largest difference from the target, in the mass ratio or the shape."""
    modes = natural_modes(ElasticModel(made.building, RULES.standards.stiffness))
    target = target_shape(np.array(made.building.storey_heights_m), made.sheet.results["alpha"])
    errors = [modes.mass_ratios[0, 0] - MASS_RATIO, *(modes.shapes[0] / modes.shapes[0, -1] - target)]
    return float(np.abs(errors).max())
