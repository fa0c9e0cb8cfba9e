import json

import numpy as np
import pytest
from pytest import approx
from sklearn.metrics import roc_auc_score

import quakesift
from quakesift.text.backtest import report_text
from quakesift.usecases.auc import Placements, auc_interval, difference_interval
from support import PLAIN, run_cli, screen, write_survey


def sample(size):
    random = np.random.default_rng(3)
    damaged = random.random(size) < 0.6
    return (random.normal(size=size) + damaged).round(1), damaged


def test_auc_with_ties_equals_scikit_learn():
    urgency, damaged = sample(200)
    assert Placements.of(urgency, damaged).mean == approx(roc_auc_score(damaged, urgency))


def test_the_variance_equals_delongs_definition_over_all_pairs():
    urgency, damaged = sample(60)
    wins = (np.sign(urgency[damaged][:, None] - urgency[~damaged]) + 1) / 2
    variance = (
        wins.mean(axis=1).var(ddof=1) / damaged.sum() + wins.mean(axis=0).var(ddof=1) / (~damaged).sum()
    )
    assert Placements.of(urgency, damaged).standard_error == approx(variance**0.5)


def test_the_interval_covers_the_closed_form_auc_95_times_in_100():
    # Unit normals one apart have an AUC of Phi(1/sqrt 2). Three standard errors of the count are 0.015.
    random, damaged = np.random.default_rng(0), np.arange(166) < 108
    intervals = [auc_interval(Placements.of(random.normal(size=166) + damaged, damaged)) for _ in range(2000)]
    assert np.mean([low < 0.76025 < high for low, high in intervals]) == approx(0.95, abs=0.015)


@pytest.mark.parametrize(("others", "has_interval"), [(4, False), (5, True)])
def test_a_small_group_has_no_interval(others, has_interval):
    placements = Placements.of(sample(20)[0], np.arange(20) >= others)
    assert (
        (auc_interval(placements)[0] is not None)
        == (difference_interval(placements)[0] is not None)
        == has_interval
    )


def test_a_backtest_worked_by_hand(tmp_path):
    # The weakest is first. Three of the four damaged-undamaged pairs are in the right order.
    damage = ["collapse", "moderate", "severe", "none", None]
    rows = [PLAIN | {"column_area_m2": 1 + n, "observed_damage": word} for n, word in enumerate(damage)]
    rows[0]["district"] = "Alone"
    screen(write_survey(tmp_path / "survey.csv", *rows), tmp_path)
    report = json.loads(run_cli("backtest", "--out", tmp_path, "--json").stdout)
    assert (report["buildings"], report["severe"]) == (4, 2)
    assert report["auc"]["final_rank"]["auc"] == report["auc"]["hassan_sozen"]["auc"] == 0.75
    assert report["by_town"]["Alone"]["auc"]["final_rank"]["auc"] is None
    assert report["by_town"]["(not given)"]["auc"]["final_rank"]["auc"] == 0.5
    assert list(report["by_height"]) == ["up to 5 storeys"]
    assert "0.750 of 4 scored" in report_text(report)


def test_a_run_without_damage_is_refused(demo):
    with pytest.raises(quakesift.InputError, match="observed_damage"):
        quakesift.backtest(demo.parents[1])
