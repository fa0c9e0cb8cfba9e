"""Against the measured peaks of the ACI 369 columns and the FRESCO frames. Nothing was fitted to them."""

from pytest import approx

from comparisons import laboratory


def test_columns_are_predicted_as_well_as_by_the_databases_own_strengths(reference_data):
    specimens = [specimen for specimen in laboratory.columns(reference_data / "lab") if specimen.ratio]
    ours, theirs = (laboratory.scatter(ratios) for ratios in list(zip(*specimens, strict=True))[1:3])
    assert len(specimens) > 145
    assert ours[0] == approx(theirs[0], rel=0.05)
    assert ours[1] <= theirs[1]


def test_no_group_of_frames_is_predicted_stronger_than_it_was(reference_data):
    specimens = [specimen for specimen in laboratory.frames(reference_data / "lab") if specimen.ratio]
    groups = {specimen.group for specimen in specimens}
    medians = {g: laboratory.scatter([s.ratio for s in specimens if s.group == g])[0] for g in groups}
    assert len(medians) == 3
    assert max(medians.values()) < 1
    assert medians["bare frames"] > 0.85
