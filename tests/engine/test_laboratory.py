"""Against the ACI 369 columns, the FRESCO frames and Calvi's frame. Only the infills were fitted to them."""

import pytest
from pytest import approx

from comparisons import laboratory
from comparisons.calvi import calvi_frame


@pytest.fixture(scope="module")
def columns(reference_data):
    return [specimen for specimen in laboratory.columns(reference_data / "lab") if specimen.ratio]


def test_columns_are_predicted_as_well_as_by_the_databases_own_strengths(columns):
    ours, theirs = (laboratory.scatter(ratios) for ratios in list(zip(*columns, strict=True))[1:3])
    assert len(columns) > 145
    assert ours[0] == approx(theirs[0], rel=0.05)
    assert ours[1] <= theirs[1]


def test_few_columns_whose_measured_peak_passed_their_degraded_shear_strength_are_called_flexural(columns):
    calls = [each.fails_in_shear["ours"] for each in columns if each.fails_in_shear["by_peak"]]
    assert sum(calls) > 0.8 * len(calls)


def test_frames_are_predicted_near_their_measured_peaks(reference_data):
    specimens = [specimen for specimen in laboratory.frames(reference_data / "lab") if specimen.ratio]
    bare, infilled = (
        laboratory.scatter([s.ratio for s in specimens if s.group == group])
        for group in ("bare frames", laboratory.DEFAULT_INFILLS)
    )
    assert 0.85 < bare[0] < 1
    assert 0.85 < infilled[0] < 1.1
    assert infilled[1] < 0.4


def test_calvis_frame_fails_in_its_exterior_joints_as_the_test_did():
    frame = calvi_frame()
    assert frame["peak_ratio"] == approx(1, abs=0.15)
    assert (frame["mechanism"], set(frame["joints"])) == ("joint", {"exterior"})
    assert frame["floors_mm"][1] > 1.4 * frame["floors_mm"][0]
    assert frame["share_left"] > 0.5
