"""Elastic-plastic frames against collapse loads by virtual work, and by the static theorem."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from frames import changed, push

HEIGHTS, BAYS = np.array([4.0, 3.0, 3.0]), 2
FRAME = {
    "id": "frame",
    "storey_heights_m": HEIGHTS.tolist(),
    "bays_x_m": [5.0] * BAYS,
    "bays_y_m": [],
    "floor_masses_t": [5, 5, 5],
    "materials": {"concrete_mpa": 30, "steel_mpa": 420},
    "columns": {"size_x_m": 0.4, "size_y_m": 0.4},
    "beams": {"width_m": 0.3, "depth_m": 0.5},
    "modelling": {"hinges": "elastic-plastic", "p_delta": False, "rigid_joints": False},
}
TRIANGLE = HEIGHTS.cumsum() / HEIGHTS.cumsum().sum()


def frame(column_knm, beam_knm, **changes):
    strengths = {"columns": {"yield_moment_knm": column_knm}, "beams": {"yield_moment_knm": beam_knm}}
    return changed(changed(FRAME, **strengths), **changes)


@pytest.mark.parametrize(
    ("document", "collapse_kn", "mechanism"),
    [
        (frame(600, 100), (3 * 600 + 12 * 100) / (TRIANGLE @ [4, 7, 10]), ("beam", None)),
        (frame(600, 100, base="pinned"), 12 * 100 / (TRIANGLE @ [4, 7, 10]), ("beam", None)),
        (frame(100, 600), 6 * 100 / 4, ("storey", 1)),
        (frame([400, 90, 400], 600), 6 * 90 / 3 / TRIANGLE[1:].sum(), ("storey", 2)),
        # The lower two storeys sway: hinges at the feet, in the first floor's beams and under the second.
        (
            frame([250, 200, 250], [100, 400, 400]),
            (3 * 250 + 400 + 3 * 200) / (TRIANGLE @ [4, 7, 7]),
            ("mixed", None),
        ),
        # Rigid joints leave 4 m less half a beam between the hinges.
        (frame(100, 600, modelling={"rigid_joints": True}), 6 * 100 / 3.75, ("storey", 1)),
    ],
)
@pytest.mark.parametrize("direction", ["+x", "-x"])
def test_mechanisms_by_virtual_work(document, collapse_kn, mechanism, direction):
    result = push(document, direction, "triangular")
    assert result.peak_base_shear_kn == approx(collapse_kn, rel=1e-4)
    assert (result.mechanism.kind, result.mechanism.storey) == mechanism
    assert result.stop_reason == "peak_passed"


def static_theorem_kn(column_knm, beam_knm, shares):
    """The largest base shear for which end moments within their strengths balance every joint and storey."""
    columns = np.arange(3 * (BAYS + 1) * 2).reshape(3, BAYS + 1, 2)
    beams = columns.size + np.arange(3 * BAYS * 2).reshape(3, BAYS, 2)
    balance = np.zeros((3, BAYS + 2, columns.size + beams.size + 1))
    for storey in range(3):
        balance[storey, -1, columns[storey]], balance[storey, -1, -1] = (
            1,
            -shares[storey:].sum() * HEIGHTS[storey],
        )
        for line in range(BAYS + 1):
            ends = [columns[storey, line, 1], *columns[storey + 1 : storey + 2, line, 0]]
            balance[
                storey, line, [*ends, *beams[storey, line : line + 1, 0], *beams[storey, line - 1 : line, 1]]
            ] = 1
    limits = [*np.repeat(column_knm, 2 * (BAYS + 1)), *np.repeat(beam_knm, 2 * BAYS), np.inf]
    rows = balance.reshape(-1, len(limits))
    return -linprog(
        -np.eye(len(limits))[-1], A_eq=rows, b_eq=0 * rows[:, 0], bounds=[(-m, m) for m in limits]
    ).fun


@pytest.mark.parametrize("seed", range(20))
def test_random_strengths_by_linear_programming(seed):
    column_knm, beam_knm = np.random.default_rng(seed).uniform(60, 300, (2, 3))
    pattern, shares = [("triangular", TRIANGLE), ("uniform", np.full(3, 1 / 3))][seed % 2]
    result = push(frame(column_knm.tolist(), beam_knm.tolist()), "+x", pattern)
    assert result.peak_base_shear_kn == approx(static_theorem_kn(column_knm, beam_knm, shares), rel=1e-4)


@pytest.mark.parametrize("direction", ["+x", "-y"])
def test_a_space_frame_has_the_strength_of_all_its_columns(direction):
    result = push(frame(100, 900, bays_y_m=[4.0, 6.0, 4.0]), direction, "uniform")
    assert result.peak_base_shear_kn == approx(12 * 2 * 100 / 4, rel=1e-4)


def test_p_delta_takes_the_weight_times_the_drift_off_the_curve():
    portal = frame(100, 900, storey_heights_m=[4.0], floor_masses_t=[60], modelling={"p_delta": True})
    curve = push(portal).curve
    assert curve["base_shear_kn"][-1] == approx(
        (6 * 100 - 60 * 9.81 * curve["roof_displacement_m"][-1]) / 4, rel=1e-3
    )
