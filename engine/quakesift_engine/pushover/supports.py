"""When a column or wall stops holding up its floor. A pushover and a time history judge this alike."""

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.kernels.members import FAILS_AT, FALL_OVER
from quakesift_engine.kernels.plasticity import AXIAL, HINGES, NEGATIVE, POSITIVE, Y_START
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.states import MIN_PLASTIC


def gravity_shares(model: NonlinearModel) -> Floats:
    """Return the share of its storey's gravity load that each member carries. A beam's or strut's is 0."""
    frame = model.frame
    loads_kn = (-model.elastic.gravity_forces[:, AXIAL] * frame.is_vertical).clip(min=0)
    return np.asarray(loads_kn / np.bincount(frame.storeys - 1, loads_kn)[frame.storeys - 1])


def failure_deformations(model: NonlinearModel) -> Floats:
    """Return, by member, hinge and sign, the plastic deformation at which the member's support is lost."""
    backbone = model.members.backbone
    fails_at: Floats = backbone[..., FAILS_AT] + backbone[..., FALL_OVER]
    fails_at[:, AXIAL, NEGATIVE] = MIN_PLASTIC
    return fails_at


def lost_gravity_shares(model: NonlinearModel, plastic: Floats, joints: Floats) -> Floats:
    """Return, at each step, the largest share of a storey's gravity load whose supports have failed.

    `plastic` holds the plastic deformations by step, member and hinge, and `joints` those of the hinged
    joints by step. A joint that has failed no longer holds up the column under it.
    """
    frame = model.frame
    every_row = failure_deformations(model)
    above, below = (every_row[: len(frame.members), :, sign].ravel() for sign in (POSITIVE, NEGATIVE))
    by_hinge = plastic.reshape(len(plastic), -1)
    steps, hinges = np.divmod(np.flatnonzero((by_hinge > above) | (by_hinge < -below)), len(above))
    has_failed = np.zeros(plastic.shape[:2], bool)
    has_failed[steps, hinges // HINGES] = True
    steps, failed = np.nonzero(np.abs(joints) > every_row[model.joint_rows, Y_START, POSITIVE])
    has_failed[steps, model.joints.columns[model.joints.hinged[failed]]] = True
    is_in_storey = frame.storeys[:, None] == np.unique(frame.storeys)
    by_storey = (np.logical_or.accumulate(has_failed) * gravity_shares(model)) @ is_in_storey
    return np.asarray(by_storey.max(axis=1))
