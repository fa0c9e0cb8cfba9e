"""Exported scripts, run in OpenSees."""

import ast

import pytest

from comparisons.opensees_pushover import compared, twisting_on_an_ellipse
from frames import changed, nonlinear
from irregular_buildings import BUILDINGS as IRREGULAR
from opensees import PACKAGE
from quakesift_engine.opensees import pushover_script
from varied_buildings import BUILDINGS, NEW

needs_opensees = pytest.mark.skipif(PACKAGE is None, reason="OpenSeesPy is installed only on x86-64 Linux")
BIAXIAL = pytest.mark.xfail(strict=True, reason="Our columns' two moments interact, and the script's do not")
SNAPPING = ("4 storeys, infilled", "2 old storeys, short columns", "4 old storeys, the sample block")
"""Members of these snap before the target, a step apart in the two programs, or where OpenSees stalls."""


@needs_opensees
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[BIAXIAL] * ("twisting" in name)) for name in BUILDINGS]
)
def test_periods_and_the_curve_to_the_target(name):
    curves = compared(*BUILDINGS[name])
    assert curves.period_difference < 0.01
    assert curves.smooth_difference < 0.05
    assert curves.theirs_kn[: curves.smooth_steps].max() == pytest.approx(curves.ours_kn.max(), rel=0.05)
    agrees = curves.is_whole and curves.shear_difference < 0.05
    if name in SNAPPING and not agrees:
        pytest.xfail("The programs part after the first sudden loss of strength. See docs/validation.md.")
    assert agrees


@needs_opensees
@pytest.mark.parametrize("name", IRREGULAR)
def test_irregular_buildings_agree_up_to_the_target(name):
    document, direction, pattern = IRREGULAR[name]
    # Along +y the core begins to fail at the target, which OpenSees is slow over. docs/validation.md has it.
    curves = compared(document, "-y" if "core" in name else direction, pattern)
    assert curves.is_whole
    assert curves.period_difference < 0.01
    assert curves.shear_difference < 0.05


@needs_opensees
def test_the_twisting_building_agrees_once_opensees_has_the_ellipse_too():
    curves = twisting_on_an_ellipse()
    assert curves.period_difference < 0.005
    assert curves.shear_difference < 0.005


def test_an_id_stays_text_in_the_script():
    hostile = '"""\'); raise SystemExit(\'$model\\'
    script = pushover_script(nonlinear(changed(NEW, id=hostile)), "+x", "modal", 0.1)
    [line] = [
        node
        for node in ast.parse(script).body
        if isinstance(node, ast.Assign) and "MODEL" in ast.unparse(node.targets)
    ]
    assert eval(ast.unparse(line.value), {"json": __import__("json")})["id"] == hostile
