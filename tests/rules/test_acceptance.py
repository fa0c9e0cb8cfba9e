"""Hinge figures against the standards' tables, and their interpolation worked by hand."""

import numpy as np
import pytest
from pytest import approx

from quakesift_rules.acceptance.demands import Demands
from quakesift_rules.catalogue import load_rule, select_rules
from quakesift_schemas.errors import InputError
from support import own_rule

ARRAYS = {
    "axial_ratio": 0.1,
    "shear_stress": 0.2,
    "steel_balance": 0,
    "shear_ratio": 0.5,
    "tie_share": 1,
    "steel_ratio": 0.01,
    "tie_ratio": 0.006,
    "spacing_ratio": 0.3,
}
OTHERS = {
    "concrete_mpa": 30,
    "steel_mpa": 420,
    "tie_steel_mpa": 420,
    "has_seismic_hooks": True,
    "has_short_laps": False,
    "has_confined_wall_ends": True,
}
FLEXURE, SHEAR = 0, 1


@pytest.mark.parametrize(
    ("edition", "kind", "action", "changes", "expected"),
    [
        ("asce41_17", "beam", FLEXURE, {}, [0.025, 0.05, 0.2, 0.01, 0.025, 0.05]),
        (
            "asce41_17",
            "beam",
            FLEXURE,
            {"steel_balance": 0.25, "shear_stress": 0.375},
            [0.02, 0.035, 0.2, 0.00625, 0.02, 0.035],
        ),
        ("asce41_17", "beam", FLEXURE, {"spacing_ratio": 0.34}, [0.02, 0.03, 0.2, 0.005, 0.02, 0.03]),
        (
            "asce41_17",
            "beam",
            FLEXURE,
            {"tie_share": 0.7, "steel_balance": 2, "shear_stress": 9},
            [0.005, 0.01, 0.2, 0.0015, 0.005, 0.01],
        ),
        ("asce41_13", "beam", SHEAR, {"spacing_ratio": 0.6}, [0.003, 0.01, 0.2, 0.0015, 0.005, 0.01]),
        ("fema356", "beam", FLEXURE, {}, [0.025, 0.05, 0.2, 0.01, 0.02, 0.025]),
        (
            "asce41_17",
            "column",
            FLEXURE,
            {"axial_ratio": 0.2, "tie_ratio": 0.005},
            [0.02505, 0.04833, 0.16, 0.0037575, 0.024167, 0.033833],
        ),
        # At n = 0.6, b is half its value at 0.5: (0.5/(5 + 0.625 (30/420)/0.006) - 0.01)/2.
        (
            "asce41_17",
            "column",
            FLEXURE,
            {"axial_ratio": 0.6},
            [0.00848, 0.015096, 0, 0.001272, 0.007548, 0.010567],
        ),
        ("asce41_17", "column", FLEXURE, {"axial_ratio": 0.8}, [0] * 6),
        ("asce41_17", "column", FLEXURE, {"tie_ratio": 0.0004}, [0] * 6),
        (
            "asce41_17",
            "column",
            FLEXURE,
            {"has_short_laps": True, "tie_ratio": 0.001},
            [0.0125, 0.0155, 0.186, 0, 0.00775, 0.01085],
        ),
        ("asce41_13", "column", FLEXURE, {}, [0.035, 0.06, 0.2, 0.005, 0.045, 0.06]),
        (
            "asce41_13",
            "column",
            FLEXURE,
            {"axial_ratio": 0.35, "tie_ratio": 0.004},
            [0.01925, 0.02725, 0.1, 0.00375, 0.02125, 0.02725],
        ),
        (
            "asce41_13",
            "column",
            FLEXURE,
            {"has_seismic_hooks": False},
            [0.032, 0.06, 0.2, 0.005, 0.045, 0.06],
        ),
        (
            "asce41_13",
            "column",
            FLEXURE,
            {"shear_ratio": 0.61, "shear_stress": 0.5},
            [0.025, 0.06, 0.2, 0.005, 0.045, 0.06],
        ),
        (
            "asce41_13",
            "column",
            FLEXURE,
            {"shear_ratio": 1.01, "tie_ratio": 0},
            [0, 0.006, 0, 0, 0.005, 0.006],
        ),
        ("asce41_13", "column", FLEXURE, {"has_short_laps": True}, [0, 0.06, 0.4, 0, 0.045, 0.06]),
        ("fema356", "column", FLEXURE, {"axial_ratio": 0.4}, [0.015, 0.025, 0.2, 0.003, 0.012, 0.015]),
        ("fema356", "column", FLEXURE, {"axial_ratio": 0.71, "spacing_ratio": 0.5}, [0] * 6),
        ("fema356", "column", SHEAR, {}, [0] * 6),
        (
            "asce41_17",
            "wall",
            FLEXURE,
            {"has_confined_wall_ends": False},
            [0.008, 0.015, 0.6, 0.002, 0.008, 0.015],
        ),
        (
            "asce41_17",
            "wall",
            FLEXURE,
            {"axial_ratio": 0.3, "shear_stress": 0.5},
            [0.005, 0.01, 0.3, 0.0015, 0.005, 0.01],
        ),
        ("asce41_17", "wall", SHEAR, {}, [0.0075, 0.01, 0, 0.004, 0.0075, 0.01]),
        ("asce41_17", "wall", SHEAR, {"axial_ratio": 0.05}, [0.01, 0.02, 0.2, 0.004, 0.015, 0.02]),
    ],
)
def test_figures(edition, kind, action, changes, expected):
    values = {
        name: np.array([float(value)]) if name in ARRAYS else value
        for name, value in (ARRAYS | OTHERS | changes).items()
    }
    figures = load_rule(f"{edition}_acceptance@1").rule.figures(kind, Demands(**values))[action]
    assert figures[0] == approx(expected, abs=5e-6)


def test_an_edition_brings_its_own_stiffness_unless_one_is_named():
    choice = {"acceptance": "fema356_acceptance@1"}
    assert select_rules(choice).standards.stiffness.beam_factor == 0.5
    assert (
        select_rules(choice | {"stiffness": "asce41_17_stiffness@1"}).standards.stiffness.beam_factor == 0.3
    )


@pytest.mark.parametrize(
    ("new", "message"),
    [
        ("[0.1, 0.25, 0.025, 0.05,", "one row for each"),
        ("[0, 0.25, 0.06, 0.05,", "a <= b"),
        ("[0, 0.25, 0.05,", "needs 8"),
    ],
)
def test_a_mistyped_table_is_refused(tmp_path, new, message):
    with pytest.raises(InputError, match=message):
        load_rule(own_rule(tmp_path, "asce41_17_acceptance@1", ("[0,   0.25, 0.025, 0.05,", new)))
