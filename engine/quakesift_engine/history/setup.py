"""This module builds the damping, hinge memory, gauges and collapse limits for the dynamic kernel."""

import math

import numpy as np
from scipy import sparse

from quakesift_engine.frame import Floats
from quakesift_engine.kernels.dynamics import Gauges, Limits, Memory
from quakesift_engine.kernels.members import BEAM, COLUMN, JOINT
from quakesift_engine.kernels.plasticity import HINGES, Y_END, Y_START
from quakesift_engine.pushover.joints import RIGID_FACTOR
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.strengths import PLANES
from quakesift_engine.pushover.supports import failure_deformations, gravity_shares
from quakesift_rules.analysis.history import HistoryRules

MIN_SHEAR_FLEXIBILITY = 1e-9
"""If a model omits shear strain, its shear flexibility is this share of the bending flexibility."""


def first_period_s(model: NonlinearModel, axis: int) -> float:
    """Return the longest period whose mode has at least half the dominant mode's mass along the axis.

    Where a floor twists, the mode with the most mass can be that of its stiff side alone.
    """
    ratios = model.modes.mass_ratios[:, axis]
    return float(model.modes.periods_s[(ratios >= ratios.max() / 2).argmax()])


def rayleigh(periods_s: list[float], rules: HistoryRules) -> tuple[float, float]:
    """Return the Rayleigh factors on mass and stiffness, from the first periods of the shaken axes."""
    slow, fast = 2 * math.pi / max(periods_s), 2 * math.pi / (rules.short_period_share * min(periods_s))
    return 2 * rules.damping_ratio * slow * fast / (slow + fast), 2 * rules.damping_ratio / (slow + fast)


def memory(model: NonlinearModel, forces: Floats, rules: HistoryRules) -> Memory:
    """Return the hinges' initial memory. An end's flexibility is L/6EI, and a shear hinge's is 1/GAL."""
    members = model.members
    flexibility = np.ones((len(members.behaviour), HINGES))
    bends = np.isin(members.behaviour, (COLUMN, BEAM))
    for start, end, slip in PLANES:
        diagonal, cross = members.stiffness[bends, start, start], members.stiffness[bends, start, end]
        flexibility[bends, start] = flexibility[bends, end] = bending = 1 / (3 * (diagonal - cross))
        flexibility[bends, slip] = np.maximum(
            (1 / (diagonal + cross) - bending) / 2, MIN_SHEAR_FLEXIBILITY * bending
        )
    # A joint is rigid only for the model's sake. It unloads as one that is as flexible as its beams would.
    flexibility[members.behaviour == JOINT, Y_START] = RIGID_FACTOR / model.joints.stiffness_knm
    return Memory(
        flexibility=flexibility,
        unloading_exponent=float(rules.unloading_exponent),
        peaks=np.zeros((*flexibility.shape, 2)),
        unloading=np.zeros((*flexibility.shape, 2)),
        reached=np.zeros(flexibility.shape),
        forces_before=forces.copy(),
        work_knm=np.zeros(len(flexibility)),
    )


def gauges(model: NonlinearModel) -> Gauges:
    """Return gauges for each member's axial force and two end-moment sums, then for each joint's shear."""
    member_rows = [[1, 0, 0, 0, 0, 0], [0, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 0]]
    members = sparse.kron(sparse.eye_array(len(model.frame.members)), member_rows, "csr")
    rows = sparse.vstack([members, model.joints.shear], "csr")
    rows.eliminate_zeros()
    places = np.column_stack(np.divmod(rows.indices.astype(np.int64), 6))
    return Gauges(rows.indptr.astype(np.int64), places, rows.data, np.zeros((rows.shape[0], 2)))


def limits(model: NonlinearModel, rules: HistoryRules, beam_limit_rad: float | None) -> Limits:
    frame, members = model.frame, model.members
    count, real = len(members.behaviour), slice(len(frame.members))
    edges = np.hstack([frame.slip_rows(axis)[:, :2] for axis in range(1 if frame.is_plane else 2)])
    supports = np.arange(count)
    supports[model.joint_rows] = model.joints.columns[model.joints.hinged]
    storeys, shares = np.zeros(count, np.int64), np.zeros(count)
    storeys[real] = frame.storeys - 1
    shares[real] = gravity_shares(model)
    rotations = np.full((count, HINGES), np.inf)
    rotations[members.behaviour == BEAM, Y_START : Y_END + 1] = beam_limit_rad or np.inf
    return Limits(
        edges=np.ascontiguousarray(edges),
        slips_m=rules.collapse_drift_ratio * frame.storey_heights_m,
        fails_at=failure_deformations(model),
        supports=supports,
        shares=shares,
        storeys=storeys,
        is_lost=np.zeros(count, bool),
        lost_shares=np.zeros(len(frame.storey_heights_m)),
        max_lost_share=rules.collapse_gravity_share - 1e-9,
        rotations=rotations,
    )
