"""The frontier buys options in order of benefit for their cost, and so answers for every budget at once.

It is the linear relaxation of the multiple-choice knapsack problem (Sinha and Zoltners 1979). At the budget
where a step ends, the relaxation is whole, so no other choice within that budget has more benefit.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from quakesift_engine.allocation import NOTHING, Candidates
from quakesift_engine.frame import Floats, Integers

HALVINGS, FAR_IN_LOGS = 30, 30.0


class Chances(NamedTuple):
    funded: Floats
    by_option: Floats


class Frontier:
    """A step takes one building to its next better option. Must-do buildings start at their cheapest."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates, rows = candidates, np.arange(len(candidates.costs))
        costs, benefits = np.nan_to_num(candidates.costs, nan=np.inf), np.nan_to_num(candidates.benefits)
        cheapest = np.where(costs == costs.min(axis=1, keepdims=True), benefits, -np.inf).argmax(axis=1)
        self.start: Integers = np.where(candidates.must_do, cheapest, NOTHING)
        cost, benefit = (np.where(candidates.must_do, each[rows, cheapest], 0) for each in (costs, benefits))
        self._start_costs, self._start_benefit = cost.copy(), float(benefit.sum())
        last_ratio, steps = np.full(len(rows), np.inf), []
        for _ in range(costs.shape[1]):
            more_cost, more_benefit = costs - cost[:, None], benefits - benefit[:, None]
            ratios = np.where(more_cost > 0, more_benefit / more_cost.clip(min=1), 0)
            best = ratios.argmax(axis=1)
            moved = np.flatnonzero(ratios[rows, best] > 0)
            at = moved, best[moved]
            # Round-off must not put a building's later step before its earlier one.
            last_ratio[moved] = np.minimum(last_ratio[moved], ratios[at])
            steps.append((*at, more_cost[at], more_benefit[at], last_ratio[moved]))
            cost[moved], benefit[moved] = costs[at], benefits[at]
        columns = [np.concatenate(column) for column in zip(*steps, strict=True)]
        order = np.argsort(-columns[-1], kind="stable")
        self._buildings, self._options, self._costs, self._benefits, self._ratios = (
            c[order] for c in columns
        )
        self.budgets: Floats = self._start_costs.sum() + np.append(0, self._costs.cumsum())
        """This is the spending after no step, one step, and so on."""

    def steps_within(self, budget: float) -> int:
        """Return how many steps the budget pays for, or -1 if it cannot pay for the must-do buildings."""
        return int(np.searchsorted(self.budgets, budget, side="right")) - 1

    def choices(self, steps: int) -> Integers:
        last = np.full(len(self.start), -1)
        np.maximum.at(last, self._buildings[:steps], np.arange(steps))
        return np.where(last < 0, self.start, np.append(self._options, NOTHING)[last])

    def bound(self, budget: float) -> float:
        """Return a benefit that no choice within the budget exceeds."""
        benefits = self._start_benefit + np.append(0, self._benefits.cumsum())
        return float(np.interp(budget, self.budgets, benefits))

    def marginal_ratio(self, budget: float) -> float | None:
        """Return the benefit for its cost of the first step that the budget cannot pay for."""
        steps = max(self.steps_within(budget), 0)
        return float(self._ratios[steps]) if steps < len(self._ratios) else None

    def entry_budget(self, building: int, shares: Floats) -> float:
        """Return the budget at which the steps reach a building, if each group has this share at least."""
        step, groups = int(np.argmax(self._buildings == building)) + 1, self._candidates.groups
        spend = np.bincount(groups, self._start_costs, len(shares))
        spend = spend + np.bincount(groups[self._buildings[:step]], self._costs[:step], len(shares))
        caps = np.bincount(groups, np.nanmin(self._candidates.costs, axis=1), len(shares))
        budget = float(spend.sum())
        for _ in range(HALVINGS * 4 * bool(shares.any())):
            budget = float(np.maximum(spend, np.minimum(shares * budget, caps)).sum())
        own = groups[building]
        by_its_share = spend[own] / shares[own] if shares[own] and spend[own] <= caps[own] else np.inf
        return float(np.ceil(min(budget, by_its_share)))

    def chances(self, budget: float, min_spend: Floats, dispersions: Floats) -> Chances:
        """Return how likely each building and option is to be bought, if each benefit has a lognormal error.

        A step is bought if its true ratio beats a threshold, which is set so that the expected spending is
        the budget. An error that all buildings share moves the threshold with it, and so changes nothing.
        """
        groups, count = self._candidates.groups, len(min_spend)
        own, spread, logs = (
            groups[self._buildings],
            dispersions[self._buildings].clip(1e-6),
            np.log(self._ratios),
        )
        fixed = np.bincount(groups, self._start_costs, count)

        def bought(thresholds: Floats) -> Floats:
            return np.asarray(ndtr((logs - thresholds[own]) / spread))

        def spend(thresholds: Floats) -> Floats:
            return np.asarray(fixed + np.bincount(own, self._costs * bought(thresholds), count))

        def threshold(is_too_low: Callable[[Floats], Any]) -> Floats:
            low, high = (
                np.full(count, end)
                for end in (logs.min(initial=0) - FAR_IN_LOGS, logs.max(initial=0) + FAR_IN_LOGS)
            )
            for _ in range(HALVINGS):
                is_low = is_too_low(middle := (low + high) / 2)
                low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
            return high

        thresholds = threshold(lambda trial: np.maximum(spend(trial), min_spend).sum() > budget)
        if min_spend.any():
            thresholds = np.minimum(thresholds, threshold(lambda trial: spend(trial) >= min_spend))
        reached = np.zeros((len(self.start), self._candidates.costs.shape[1] + 1))
        reached[self._buildings, self._options] = bought(thresholds)
        reached[np.arange(len(self.start)), self.start] = 1
        # An option is the one bought if it is reached, and the next better one is not.
        order = np.argsort(np.column_stack([self._candidates.costs, np.zeros(len(self.start))]), axis=1)
        or_better = np.maximum.accumulate(np.take_along_axis(reached, order, axis=1)[:, ::-1], axis=1)[
            :, ::-1
        ]
        exactly = np.empty_like(reached)
        np.put_along_axis(exactly, order, -np.diff(or_better, append=0, axis=1), axis=1)
        return Chances(reached[:, :-1].max(axis=1), exactly[:, :-1])
