"""A pushover and a time history judge the state of a joint alike, by this module."""

import numpy as np

from quakesift_engine.frame import Floats, Integers
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.states import ELASTIC, MIN_PLASTIC, STATES
from quakesift_rules.acceptance.tables import CP, IO


def joint_states(model: NonlinearModel, usage: Floats, rotations: Floats, compression_kn: Floats) -> Integers:
    """Return indices of `STATES`, from the joints' shear over strength and the hinged ones' rotations.

    The last index of `usage` and of `rotations` is the joint. Both hold the largest values so far.
    """
    joints = model.joints
    states = np.where(usage > 1, STATES.index(model.standards.acceptance.joint_failure_level), ELASTIC)
    limits = joints.figures(compression_kn)[:, IO : CP + 1]
    states[..., joints.hinged] = (rotations > MIN_PLASTIC) * (
        1 + (rotations[..., None] > limits).sum(axis=-1)
    )
    return states
