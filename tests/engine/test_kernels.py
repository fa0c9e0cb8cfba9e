"""The compiled kernels against numpy and scipy."""

import tomllib
from copy import deepcopy

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import nnls

from quakesift_engine.kernels import plasticity, skyline
from quakesift_engine.kernels.members import resist, update_strengths
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.push import Push
from quakesift_schemas.building_file import BuildingFile
from support import RULES, SAMPLES


@pytest.mark.parametrize("count", [13, 14, 15, 40])
def test_the_skyline_solves_as_numpy_does_also_after_a_partial_update(count):
    random = np.random.default_rng(count)
    freedoms = np.array([start + random.permutation(12) for start in range(count - 11)] * 3, np.uint64)
    shapes, blocks = random.normal(size=(len(freedoms), 12, 6)), np.tile(np.eye(6), (len(freedoms), 1, 1))
    matrix, dense = skyline.empty_skyline(freedoms, count), np.zeros((count, count))
    # The second change makes the matrix indefinite, as P-delta does past the peak.
    for members, scale, first in [(slice(None), 1, 0), (slice(-1, None), -30, count - 12)]:
        skyline.add_members(matrix, freedoms[members], shapes[members], scale * blocks[members])
        for own, shape in zip(freedoms[members].astype(int), shapes[members], strict=True):
            dense[np.ix_(own, own)] += scale * shape @ shape.T
        skyline.factorise(matrix, first)
        loads = np.pad(random.normal(size=count), (0, len(matrix.pivots) - count))
        expected = np.linalg.solve(dense, loads[:count])
        skyline.solve(matrix, loads, False)
        assert loads[:count] == approx(expected, abs=1e-8)
        assert (matrix.pivots < 0).sum() == (np.linalg.eigvalsh(dense) < 0).sum()


def random_member(random):
    stiffness = np.eye(6)
    for at in (1, 3):
        phi = 10 ** random.uniform(-2, 1.5)
        stiffness[at : at + 2, at : at + 2] = 10 ** random.uniform(3, 5) * np.array(
            [[4 + phi, 2 - phi], [2 - phi, 4 + phi]]
        )
        # One end may be softer, as after a Takeda hinge has yielded.
        stiffness[at : at + 2, at : at + 2] += np.diag([0, stiffness[at, at] * random.choice([0, 30])])
    return (
        stiffness,
        10 ** random.uniform(0, 2.5, (8, 2)),
        random.normal(size=4) * 10 ** random.uniform(-4, -1.5),
    )


def return_column(stiffness, limits, trial, multipliers):
    forces, plastic, tangent = np.zeros(6), np.zeros(8), stiffness.copy()
    assert plasticity.return_column(
        tuple(trial), stiffness, limits, multipliers, forces, plastic, tangent, np.zeros((7, 6))
    )
    return forces[1:5], plastic[1:5] + plastic[6:].repeat(2), tangent[1:5, 1:5]


def test_a_columns_return_meets_the_kuhn_tucker_conditions():
    """They are sufficient, because the problem is convex."""
    random, multipliers = np.random.default_rng(1), np.zeros(4)
    for _ in range(3000):
        stiffness, limits, trial = random_member(random)
        moments, flow, _ = return_column(stiffness, limits, trial, multipliers)  # from the last one's
        shares = moments / limits[1:5, 0] ** 2, moments.reshape(2, 2).sum(axis=1) / limits[6:, 0] ** 2
        normals = np.array(
            [shares[0] * [1, 0, 1, 0], shares[0] * [0, 1, 0, 1], *np.diag(shares[1]).repeat(2, axis=1)]
        )
        usage = normals @ moments
        assert usage.max() < 1 + 1e-8
        assert stiffness[1:5, 1:5] @ (trial - flow) == approx(moments, abs=1e-5)
        assert nnls(normals.T * (usage > 1 - 1e-8), flow)[1] < 1e-8 * np.abs(trial).max()


def test_a_columns_tangent_is_the_derivative_of_its_return():
    random = np.random.default_rng(2)
    for _ in range(100):
        stiffness, limits, trial = random_member(random)
        nudge = 1e-5 * np.abs(trial).max() * random.normal(size=4)
        low, middle, high = (
            return_column(stiffness, limits, trial + side * nudge, np.zeros(4)) for side in (-1, 0, 1)
        )
        assert (high[0] - low[0]) / 2 == approx(
            middle[2] @ nudge, abs=1e-3 * np.abs(stiffness[1:5, 1:5] @ nudge).max()
        )


def test_a_beams_return_meets_the_kuhn_tucker_conditions():
    random, normals, hinges = np.random.default_rng(3), np.array([[1, 0], [0, 1], [1, 1]]), [3, 4, 7]
    for _ in range(3000):
        stiffness, limits, trial = random_member(random)
        forces, plastic = stiffness @ [0, 0, 0, *trial[:2], 0], np.zeros(8)
        if not any(
            plasticity.overshoot(f, limits, h) for f, h in zip(normals @ forces[3:5], hinges, strict=True)
        ):
            continue
        plasticity.return_beam(forces, limits, plastic, stiffness.copy())
        assert stiffness[3:5, 3:5] @ (trial[:2] - plastic[hinges] @ normals) == approx(forces[3:5], abs=1e-6)
        for force, flow, (negative, positive) in zip(
            normals @ forces[3:5], plastic[hinges], limits[hinges], strict=True
        ):
            assert -negative - 1e-9 <= force <= positive + 1e-9
            assert flow == 0 or force == approx(positive if flow > 0 else -negative)


def test_balancing_only_the_stale_members_equals_balancing_them_all():
    building = BuildingFile.model_validate(tomllib.loads((SAMPLES / "worked_frame.toml").read_text()))
    push, changes_kn = Push(NonlinearModel(building, RULES.standards), "+x", "modal"), []
    assert push.start() is None
    members, state, movement = push.stepper.members, push.stepper.state, push.stepper.solver.movement
    for _ in range(40):
        push.advance(0.005)
        partly, wholly, trial = np.zeros_like(movement), np.zeros_like(movement), deepcopy(state)
        resist(members, trial, 1.05 * movement, partly, np.True_)
        before = partly.copy()
        update_strengths(members, trial, True)
        resist(members, trial, 1.05 * movement, partly, np.False_)
        resist(members, trial, 1.05 * movement, wholly, np.True_)
        assert partly == approx(wholly, abs=1e-6)
        changes_kn.append(np.abs(wholly - before).max())
    assert max(changes_kn) > 1
