"""The ACI 133 survey on AFAD's hazard grid."""

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.interpolate import RegularGridInterpolator
from sklearn.metrics import roc_auc_score

import quakesift
from quakesift_engine.pushover.push import NUMERICAL, STOP_REASONS
from support import query, run_cli
from validation.survey import GRID, SURVEY


@pytest.fixture(scope="module")
def out(reference_data, tmp_path_factory):
    out = tmp_path_factory.mktemp("aci133")
    result = run_cli(
        "screen",
        reference_data / SURVEY,
        "--mapping",
        "aci133",
        "--hazard",
        reference_data / GRID,
        "--no-pushover",
        "--out",
        out,
    )
    assert result.returncode == 0
    return out


@pytest.fixture(scope="module")
def joined(reference_data, out):
    listed = query(out / "latest", "SELECT p.*, ss_g FROM priority_list p JOIN sites USING (building_id)")
    return listed.join(
        pl.read_csv(reference_data / SURVEY, infer_schema_length=None), left_on="building_id", right_on="id"
    )


def test_all_166_are_ranked_and_pi_is_the_surveys_own(joined):
    assert sorted(joined["rank"]) == list(range(1, 167))
    assert joined["hassan_sozen_pi_pct"].to_list() == approx(
        (100 * joined["priority_index_percent"]).to_list(), rel=1e-6
    )


def test_hazard_equals_scipys_interpolation(reference_data, joined):
    grid = pl.read_csv(reference_data / GRID).pivot("Latitude", index="Longitude", values="SS (g) - %10")
    latitudes = sorted(grid.columns[1:], key=float)
    axes = grid["Longitude"].to_numpy(), np.array(latitudes, dtype=float)
    expected = RegularGridInterpolator(axes, grid.select(latitudes).to_numpy())(
        joined.select("longitude", "latitude").to_numpy()
    )
    assert joined["ss_g"].to_numpy() == approx(expected)


def test_p25_is_a_range_with_its_key_blank(joined):
    assert joined["p25_score"].null_count() == 166
    assert joined["p25_key_missing_field"].null_count() == 0
    assert (joined["p25_score_worst"] < joined["p25_score_best"]).all()


def test_the_final_rank_is_no_worse_than_pi_alone(joined, out):
    """The AUCs are checked against scikit-learn on the survey's own columns."""
    report, severe = quakesift.backtest(out), joined["structural_damage_3_class"] == "S"
    final, index = (report["auc"][name] for name in ("final_rank", "hassan_sozen"))
    assert final["auc"] == approx(roc_auc_score(severe, -joined["rank"]))
    assert (
        index["auc"]
        == approx(roc_auc_score(severe, -joined["priority_index_percent"]))
        == approx(0.705, abs=5e-4)
    )
    assert final["high"] > final["auc"] >= index["auc"]
    assert len(report["by_town"]) == 7
    assert [group["buildings"] for group in report["by_height"].values()] == [25, 63, 78]


@pytest.mark.slow
def test_the_most_urgent_go_through_the_pushover(reference_data, tmp_path):
    (tmp_path / "config.toml").write_text("[pushover]\nmost_buildings = 8")
    options = {"mapping": "aci133", "hazard": reference_data / GRID, "config": tmp_path / "config.toml"}
    run = quakesift.screen(reference_data / SURVEY, tmp_path, **options)
    sql = "SELECT screening_rank, stop_reason FROM pushover_results JOIN priority_list USING (building_id)"
    ranks, stops = query(run, sql).sort("screening_rank").get_columns()
    assert ranks.to_list() == list(range(1, 9))
    assert set(stops) <= STOP_REASONS.keys() - NUMERICAL
