"""Exported scripts, run in OpenSees. With -s, pytest prints the differences."""

import ast

import numpy as np
import pytest
from pytest import approx

from frames import changed, nonlinear, push
from opensees import PACKAGE, run_script
from quakesift_engine.pushover.opensees_export import opensees_script
from varied_buildings import BUILDINGS, FIRST_ORDER, NEW, TWISTING

needs_opensees = pytest.mark.skipif(PACKAGE is None, reason="OpenSeesPy is installed only on x86-64 Linux")
STEPS = 40
BIAXIAL = pytest.mark.xfail(strict=True, reason="Our columns' two moments interact, and the script's do not")


def differences(document, direction, pattern, *options):
    """The largest, in the first three periods and along the curve to the target."""
    model, ours = nonlinear(document), push(document, direction, pattern)
    assert ours.assessed_at_m == approx(ours.target_displacement_m)
    theirs = run_script(
        opensees_script(model, direction, pattern, ours.assessed_at_m), "--steps", STEPS, *options
    )
    roof_m, shear_kn = (np.array(values[1:]) for values in theirs["curve"].values())
    assert len(roof_m) == STEPS
    curve = np.interp(roof_m, ours.curve["roof_displacement_m"], ours.curve["base_shear_kn"]) / shear_kn - 1
    return np.abs(model.modes.periods_s[:3] / theirs["periods_s"] - 1).max(), np.abs(curve).max()


@needs_opensees
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[BIAXIAL] * ("twisting" in name)) for name in BUILDINGS]
)
def test_periods_and_the_curve_to_the_target(name):
    periods, curve = differences(*BUILDINGS[name])
    print(f"\n{name}: periods {periods:.2%}, curve {curve:.2%}")
    assert periods < 0.01
    assert curve < 0.05


@needs_opensees
def test_the_twisting_building_agrees_once_opensees_has_the_ellipse_too():
    strengths = {"columns": {"yield_moment_knm": 230}, "wall_steel": {"yield_moment_knm": 6000}}
    periods, curve = differences(
        changed(TWISTING, modelling=FIRST_ORDER, **strengths), "+y", "modal", "--biaxial"
    )
    print(f"\nbiaxial: curve {curve:.2%}")
    assert max(periods, curve) < 0.005


def test_an_id_stays_text_in_the_script():
    hostile = '"""\'); raise SystemExit(\'$model\\'
    script = opensees_script(nonlinear(changed(NEW, id=hostile)), "+x", "modal", 0.1)
    [line] = [
        node
        for node in ast.parse(script).body
        if isinstance(node, ast.Assign) and "MODEL" in ast.unparse(node.targets)
    ]
    assert eval(ast.unparse(line.value), {"json": __import__("json")})["id"] == hostile
