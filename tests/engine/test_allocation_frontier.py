"""The frontier, against brute force, a linear programme and repeated solving."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from programme import synthetic_candidates
from quakesift_engine.allocation import NOTHING
from quakesift_engine.allocation_frontier import Frontier


@pytest.mark.parametrize("seed", range(5))
def test_where_a_step_ends_it_equals_brute_force(seed):
    candidates = replace(synthetic_candidates(5, seed, 1, options=5), must_do=np.arange(5) == seed)
    every = np.array(list(product(range(NOTHING, 5), repeat=5)))
    every = every[every[:, seed] != NOTHING]
    cost, benefit = (
        np.where(every == NOTHING, 0, values[np.arange(5), every]).sum(axis=1)
        for values in (candidates.costs, candidates.benefits)
    )
    frontier = Frontier(candidates)
    for steps, budget in enumerate(frontier.budgets):
        best = benefit[cost <= budget].max()
        assert candidates.benefit_of(frontier.choices(steps)) == approx(best) == frontier.bound(budget)
    assert best == approx(np.nanmax(candidates.benefits + 0 * candidates.costs, axis=1).sum())


def test_between_steps_its_bound_is_scipys_linear_one():
    candidates = replace(synthetic_candidates(40, 0, 1, options=5), must_do=np.zeros(40, bool))
    rows, options = np.nonzero(~np.isnan(candidates.costs))
    limits = np.vstack([rows == np.arange(40)[:, None], candidates.costs[rows, options]])
    relaxed = linprog(-candidates.benefits[rows, options], limits, [*np.ones(40), 1.5e6])
    assert Frontier(candidates).bound(1.5e6) == approx(-relaxed.fun)


def test_its_chances_are_how_often_each_choice_is_made_under_random_errors():
    """The frequencies come from 400 draws, so they are themselves uncertain by up to 0.025."""
    candidates, random = synthetic_candidates(200, 3, 1, options=5), np.random.default_rng(0)
    dispersions, budget = random.uniform(0.3, 1.2, 200), 8e6
    draws = []
    for _ in range(400):
        errors = random.lognormal(0, dispersions) * random.lognormal(0, 1)
        frontier = Frontier(replace(candidates, benefits=candidates.benefits * errors[:, None]))
        draws.append(frontier.choices(frontier.steps_within(budget)))
    found = Frontier(candidates).chances(budget, np.zeros(1), dispersions)
    assert found.funded == approx((np.array(draws) != NOTHING).mean(axis=0), abs=0.1)
    assert found.by_option == approx((np.array(draws)[..., None] == np.arange(5)).mean(axis=0), abs=0.1)
    assert found.funded.min() < 0.1 < 0.9 < found.funded.max()


def test_a_district_is_expected_to_get_its_least_share():
    candidates = synthetic_candidates(200, 3, 2, options=5)
    found = Frontier(candidates).chances(8e6, np.array([7e6, 0]), np.full(200, 0.7))
    spend = np.nansum(found.by_option * candidates.costs, axis=1)
    assert np.bincount(candidates.groups, spend) == approx([7e6, 1e6], rel=1e-4)
