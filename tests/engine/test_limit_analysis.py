"""Elastic-plastic frames against collapse loads by virtual work, and by the static theorem."""

import pytest
from pytest import approx

from comparisons.collapse_loads import MECHANISMS, RANDOM_SEEDS, frame, random_frame_kn
from frames import push


@pytest.mark.parametrize(("document", "collapse_kn", "mechanism"), MECHANISMS)
@pytest.mark.parametrize("direction", ["+x", "-x"])
def test_mechanisms_by_virtual_work(document, collapse_kn, mechanism, direction):
    result = push(document, direction, "triangular")
    assert result.peak_base_shear_kn == approx(collapse_kn, rel=1e-4)
    assert (result.mechanism.kind, result.mechanism.storey) == mechanism
    assert result.stop_reason == "peak_passed"


@pytest.mark.parametrize("seed", RANDOM_SEEDS)
def test_random_strengths_by_linear_programming(seed):
    pushed_kn, collapse_kn = random_frame_kn(seed)
    assert pushed_kn == approx(collapse_kn, rel=1e-4)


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
