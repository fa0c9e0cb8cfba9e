"""Elastic-plastic frames whose collapse loads are known, by virtual work or by the static theorem."""

from typing import Any

import numpy as np
from scipy.optimize import linprog

from comparisons.briefs import BRIEFS
from frames import GROSS, changed, nonlinear, push
from quakesift_engine.design.limit_analysis import weakest_mechanism
from quakesift_engine.frame import Floats

RANDOM_SEEDS = range(20)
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


def frame(column_knm: Any, beam_knm: Any, **changes: Any) -> Any:
    strengths = {"columns": {"yield_moment_knm": column_knm}, "beams": {"yield_moment_knm": beam_knm}}
    return changed(changed(FRAME, **strengths), **changes)


MECHANISMS = [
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
]
"""Each frame, its collapse load under a triangular pattern, and its mechanism."""
DESIGN_MECHANISMS: dict[str, dict[str, Any]] = {
    "beams": {},
    "storey": {"columns": {"yield_moment_knm": 150}},
    "top storey": {"columns": {"yield_moment_knm": [900, 900, 60]}},
    "pinned": {"base": "pinned"},
    "wall": {"walls": [{"from": [0, 0], "to": [1, 0], "thickness_m": 0.2, "yield_moment_knm": 2000}]},
}


def static_theorem_kn(column_knm: Floats, beam_knm: Floats, shares: Floats) -> float:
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
    bounds = [(-limit, limit) for limit in limits]
    return float(-linprog(-np.eye(len(limits))[-1], A_eq=rows, b_eq=0 * rows[:, 0], bounds=bounds).fun)


def random_frame_kn(seed: int) -> tuple[float, float]:
    """The pushover's peak, and the static theorem's load."""
    column_knm, beam_knm = np.random.default_rng(seed).uniform(60, 300, (2, 3))
    pattern, shares = [("triangular", TRIANGLE), ("uniform", np.full(3, 1 / 3))][seed % 2]
    result = push(frame(column_knm.tolist(), beam_knm.tolist()), "+x", pattern)
    return result.peak_base_shear_kn, static_theorem_kn(column_knm, beam_knm, shares)


def design_mechanism_kn(name: str) -> tuple[float, float]:
    """The flat-rate tool's strength by virtual work, and the pushover's peak."""
    document = changed(
        {key: value for key, value in BRIEFS["proportion"].items() if key != "design"},
        storey_heights_m=[4, 3, 3],
        floor_masses_t=[9, 9, 7],
        bays_x_m=[4, 6, 5],
        columns={"yield_moment_knm": 900},
        beams={"yield_moment_knm": 200},
        modelling=GROSS | FRAME["modelling"],
    )
    document = changed(document, **DESIGN_MECHANISMS[name])
    plateau_kn = push(document, pattern="triangular").peak_base_shear_kn
    return weakest_mechanism(nonlinear(document), 0).base_shear_kn, plateau_kn
