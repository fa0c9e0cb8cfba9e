"""Virtual work gives the base shear strength, over the mechanisms of Matamoros et al. (2004), Fig. 4.

Hinges keep the strength that they have under gravity load. Column hinges lie on the floors' centre lines.
"""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.kernels.plasticity import NEGATIVE, POSITIVE, Y_START, Z_START
from quakesift_engine.pushover.model import NonlinearModel


class Collapse(NamedTuple):
    base_shear_kn: float
    lowest: int
    highest: int
    """The storeys from `lowest` to `highest` sway."""


def weakest_mechanism(model: NonlinearModel, axis: int) -> Collapse:
    """Return the mechanism with the lowest base shear, under loads proportional to mass times height."""
    frame, hinges = model.frame, model.strengths.hinges
    levels, count = np.array([node.level for node in frame.nodes]), len(frame.storey_heights_m)
    # A column in a wall is part of the wall's section in its plane.
    is_flange = (frame.hosts != np.arange(len(frame.members))) & (frame.axes[frame.hosts] == axis)
    uprights = np.flatnonzero(frame.is_vertical & ~is_flange)
    above_knm, below_knm = (
        np.bincount(nodes, hinges[uprights, (Z_START, Y_START)[axis], 0], len(levels)).astype(float)
        for nodes in frame.member_nodes[uprights].T
    )
    above_knm[[node.is_pinned for node in frame.nodes]] = 0
    heights_m = np.concatenate([[0], frame.storey_heights_m.cumsum()])
    shares = frame.floor_masses_t * heights_m[1:] / (frame.floor_masses_t @ heights_m[1:])

    def collapse(lowest: int, highest: int, beams_knm: Floats) -> Collapse:
        # Each joint turns with the storey above, the one below, or neither, whichever takes least work.
        work_knm = (
            np.minimum(above_knm, below_knm + beams_knm + np.where(levels == 0, np.inf, 0))[
                levels == lowest - 1
            ].sum()
            + np.minimum(beams_knm, above_knm + below_knm)[(levels >= lowest) & (levels < highest)].sum()
            + np.minimum(below_knm, above_knm + beams_knm)[levels == highest].sum()
        )
        moved_m = heights_m[1:].clip(heights_m[lowest - 1], heights_m[highest]) - heights_m[lowest - 1]
        return Collapse(float(work_knm / (shares @ moved_m)), lowest, highest)

    return min(
        collapse(lowest, highest, beams_knm)
        for beams_knm in _beam_work_knm(model, axis)
        for lowest, highest in combinations_with_replacement(range(1, count + 1), 2)
    )


def _beam_work_knm(model: NonlinearModel, axis: int) -> Floats:
    """Return the beams' work for a unit rotation of each node, by sense of sway and node."""
    frame, hinges = model.frame, model.strengths.hinges
    beams = np.flatnonzero((frame.kinds == "beam") & (frame.axes == axis))
    positions_m = np.array([node.position_m[axis] for node in frame.nodes])
    # A hinge away from the node, as at a wall's edge, is lifted as the node turns, so it rotates further.
    offsets_m = frame.ends_m[beams, :, axis] - positions_m[frame.member_nodes[beams]]
    arms = np.abs(offsets_m) / frame.lengths_m[beams, None]
    lifts_knm = offsets_m * model.elastic.spread_kn[beams, None] / 2
    strengths_knm, work = hinges[beams, Y_START][:, [NEGATIVE, POSITIVE]], np.zeros((2, len(frame.nodes)))
    for by_node, by_end, sign in zip(work, (strengths_knm, strengths_knm[:, ::-1]), (1, -1), strict=True):
        at_ends_knm = by_end + arms * by_end.sum(axis=1, keepdims=True) + sign * lifts_knm
        np.add.at(by_node, frame.member_nodes[beams], at_ends_knm)
    return work
