"""Properties of the whole chain of rules, on seeded synthetic stocks."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars import col
from polars.testing import assert_frame_equal

from quakesift_rules.catalogue import METHODS
from quakesift_rules.priority.findings import LEVEL
from support import assess
from synthetic import synthetic_stock

SIZE = 300
ROUNDING = 1e-9
# Blanking one of these swaps in another measurement or drops an optional check; it does not widen a bound.
NOT_BOUNDED = {
    *("building_id", "floor_area_m2", "flat_plate_column_area_m2"),
    *("period_x_s", "period_y_s", "base_shear_ratio_x", "base_shear_ratio_y"),
}
seeds = st.integers(0, 2**32 - 1)
blank_shares = st.sampled_from([0, 0.05, 0.5])


def stock(seed):
    sds = pl.Series(np.random.default_rng(seed).uniform(0.1, 2.0, SIZE))
    return synthetic_stock(SIZE, seed).with_columns(sds_g=sds, sd1_g=0.4 * sds)


def with_blanks(frame, seed, share, keep=()):
    random = np.random.default_rng(seed)
    names = [name for name in frame.columns if name not in {*NOT_BOUNDED, *keep}]
    return frame.with_columns(pl.when(pl.Series(random.random(SIZE) >= share)).then(name) for name in names)


def levels(listed):
    return listed["priority_class"].replace_strict(LEVEL)


def assess_pair(first, second):
    """In one call, because its cost hardly depends on the number of rows."""
    listed, results = assess(pl.concat([first, second], how="vertical_relaxed"))
    halves = (slice(None, first.height), slice(first.height, None))
    return [(listed[half], {method: rows[half] for method, rows in results.items()}) for half in halves]


def assert_no_worse(better, worse, methods=METHODS):
    (better_list, better_results), (worse_list, worse_results) = assess_pair(better, worse)
    assert (better_list["demand_over_capacity"] <= worse_list["demand_over_capacity"]).all()
    assert (levels(better_list) <= levels(worse_list)).all()
    for method in methods:
        for side in ("score_worst", "score_best"):
            assert (better_results[method][side] >= worse_results[method][side] * (1 - ROUNDING)).all(), (
                method
            )


@given(seeds, blank_shares, st.sampled_from("xy"), st.floats(0.01, 10))
def test_more_wall_never_worsens_a_score_or_a_class(seed, share, axis, added_m2):
    # Kept, because a zero area settles a blank length or inertia, and an added wall would unsettle it.
    keep = [f"wall_length_{axis}_m", f"wall_inertia_{axis}_m4"]
    frame = with_blanks(stock(seed).with_columns(col(keep[0]).fill_null(2.0)), seed, share, keep)
    stronger = frame.with_columns(col(f"wall_area_{axis}_m2") + added_m2, col(keep[1]) + added_m2 / 3)
    assert_no_worse(stronger, frame)


@given(seeds, blank_shares, st.floats(1.001, 2.5))
def test_more_hazard_never_improves_a_score_or_a_class(seed, share, factor):
    frame = with_blanks(stock(seed), seed, share, keep=["sd1_g"])
    assert_no_worse(frame, frame.with_columns(col("sds_g", "sd1_g") * factor))


@given(seeds, st.floats(1.001, 2.5))
def test_more_hazard_never_improves_the_rank_score_from_mapped_values(seed, factor):
    frame = stock(seed).with_columns(
        ss_g="sds_g", s1_g="sd1_g", sds_g=pl.lit(None, float), sd1_g=pl.lit(None, float)
    )
    assert_no_worse(frame, frame.with_columns(col("ss_g", "s1_g") * factor), methods=[])


def test_the_one_dip_in_the_tbdy_table_is_three_in_a_thousand():
    # Closed form: on ZE, SDS = 1.9 Ss - 0.8 Ss^2 peaks at Ss 1.1875, above the 1.125 tabled at 1.25.
    mapped = stock(0).head(2).with_columns(ss_g=pl.Series([1.1875, 1.25]), site_class=pl.lit("ZE"))
    assert assess(mapped.with_columns(sds_g=pl.lit(None, float)))[0]["sds_g"].to_list() == pytest.approx(
        [1.128125, 1.125]
    )


@given(seeds, blank_shares)
@pytest.mark.slow
def test_row_order_and_neighbours_change_nothing(seed, share):
    frame = with_blanks(stock(seed), seed, share)
    listed = assess(frame)[0]
    shuffled = assess(frame.sample(fraction=1, shuffle=True, seed=seed))[0]
    assert_frame_equal(listed.sort("rank"), shuffled.sort("rank"), check_exact=True)
    assert_frame_equal(listed.head(1).drop("rank"), assess(frame.head(1))[0].drop("rank"), check_exact=True)


@given(seeds, st.sampled_from([0.02, 0.2, 0.6]))
@pytest.mark.slow
def test_the_bounds_enclose_the_fully_surveyed_score(seed, share):
    frame = stock(seed)
    # The surveyor's "no" stands for the storey above only while nothing of it was measured.
    blanked = with_blanks(frame, seed, share, keep=["upper_column_area_m2"])
    (_, truth), (listed, bounds) = assess_pair(frame, blanked)
    for method in METHODS:
        score = truth[method]["score"]
        assert not score.has_nulls()
        assert (bounds[method]["score_worst"] <= score * (1 + ROUNDING)).all(), method
        assert (bounds[method]["score_best"] >= score * (1 - ROUNDING)).all(), method
        assert "failed" not in bounds[method]["status"]
        assert bounds[method].filter(col("score").is_null())["key_missing_field"].null_count() == 0
    assert listed["reason"].null_count() == 0


def test_blanking_any_one_field_never_lowers_a_class():
    frame = stock(7)
    names = [name for name in frame.columns if name not in NOT_BOUNDED]
    blanked = assess(pl.concat(frame.with_columns(pl.lit(None, frame.schema[n]).alias(n)) for n in names))[0]
    before = levels(assess(frame)[0])
    assert set(before) == {LEVEL["high"], LEVEL["detailed_study"], LEVEL["low"]}
    for name, after in zip(names, blanked.iter_slices(SIZE), strict=True):
        # Without these two there is no index, and so at the least the unknown class.
        has_index = name not in ("column_area_m2", "total_floor_area_m2")
        assert (levels(after) >= (before if has_index else LEVEL["unknown"])).all(), name
