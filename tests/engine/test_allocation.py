"""The programme's solver, against brute force and against a linear programme."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.optimize import linprog

from programme import synthetic_candidates
from quakesift_engine import allocation
from quakesift_engine.allocation import NOTHING, Candidates


def costs_of(candidates, choices):
    return np.where(choices == NOTHING, 0, candidates.costs[np.arange(choices.shape[-1]), choices])


def assert_allowed(candidates, best, budget, least):
    costs = costs_of(candidates, best.choices)
    assert costs.sum() <= budget
    assert (np.bincount(candidates.groups, costs, len(least)) >= least).all()
    assert (best.choices[candidates.must_do] != NOTHING).all()
    assert best.benefit == approx(candidates.benefit_of(best.choices))


@pytest.mark.parametrize("seed", range(40))
def test_it_equals_brute_force(seed):
    random, count = np.random.default_rng(seed), 7
    costs = np.ceil(random.uniform(1, 10, (count, 2)) * 10.0 ** random.integers(0, 9))
    costs[random.random(count) < 0.2, 1] = np.nan
    benefits = random.uniform(-0.1, 1, (count, 2)) * 10.0 ** random.integers(-6, 3)
    candidates = Candidates(costs, benefits, random.random(count) < 0.15, random.integers(0, 2, count))
    every = np.array(list(product([NOTHING, 0, 1], repeat=count)))
    spend = costs_of(candidates, every)
    # One unit short of some set's cost, where a solver's tolerance would let that set in.
    budget = random.choice(spend.sum(axis=1)[~np.isnan(spend.sum(axis=1))]) - seed % 2
    least = np.array([0, 0.3 * budget * (seed % 3 == 0)])
    is_allowed = (spend.sum(axis=1) <= budget) & (spend @ candidates.groups >= least[1])
    is_allowed &= (every[:, candidates.must_do] != NOTHING).all(axis=1)
    best = candidates.allocate(budget, least)
    if not is_allowed.any():
        assert best is None
        return
    assert_allowed(candidates, best, budget, least)
    assert best.benefit == approx(max(map(candidates.benefit_of, every[is_allowed])), rel=1e-9)
    assert least.any() or best.benefit >= candidates.benefit_of(candidates.down_the_list(budget)) - 1e-12


@pytest.mark.parametrize("shared", [0, 0.8])
def test_a_large_one_is_within_a_thousandth_of_scipys_linear_bound(shared):
    candidates = synthetic_candidates(3_000, seed=1, districts=5)
    budget = 0.2 * candidates.costs[:, 0].sum()
    best = candidates.allocate(budget, least := np.full(5, shared * budget / 5))
    assert_allowed(candidates, best, budget, least)
    rows, options = np.nonzero(~np.isnan(candidates.costs))
    costs, columns = candidates.costs[rows, options], np.arange(len(rows))
    each, by_group = (
        sparse.csr_array((v, (r, columns)))
        for v, r in [(np.ones(len(rows)), rows), (costs, candidates.groups[rows])]
    )
    limits = np.concatenate([np.ones(3_000), -candidates.must_do.astype(float), -least, [budget]])
    relaxed = linprog(
        -candidates.benefits[rows, options], sparse.vstack([each, -each, -by_group, costs[None]]), limits
    )
    # Branching may prove a tighter bound than the linear one.
    assert best.benefit <= best.bound <= -relaxed.fun * (1 + 1e-6)
    assert best.benefit >= 0.999 * -relaxed.fun


def test_a_small_budget_among_many_is_settled_without_solving_the_whole(monkeypatch):
    many = replace(synthetic_candidates(1_500, seed=2, districts=1), must_do=np.zeros(1_500, bool))
    monkeypatch.setattr(allocation, "FIRST_CORE", 5)
    best = many.allocate(200_000, np.zeros(1))
    monkeypatch.setattr(allocation, "FIRST_CORE", 1_500)
    whole = many.allocate(200_000, np.zeros(1))
    assert best.benefit == approx(whole.benefit, rel=1e-3)
    assert whole.benefit - 1e-9 <= best.bound <= 1.001 * best.benefit


def test_going_down_the_list_skips_what_does_not_fit():
    costs = np.array([[5.0, 4.0], [9.0, np.nan], [2.0, 3.0], [3.0, 3.0]])
    candidates = Candidates(costs, np.ones((4, 2)), np.array([False, False, False, True]), np.zeros(4, int))
    assert candidates.down_the_list(9).tolist() == [1, NOTHING, 0, 0]
