"""This module chooses at most one option for each building, to maximise the benefit within a budget.

A shadow price on the budget decides most buildings and bounds the answer. HiGHS then decides a core near the
margin, which grows until the answer is close to the bound. A small problem goes to HiGHS whole.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from quakesift_engine.frame import Floats, Integers

FIRST_CORE, CORE_GROWTH, WANTED_GAP, EXACT_UP_TO = 300, 4, 5e-4, 40
HALVINGS, MAX_SECONDS, OBJECTIVE_SCALE = 60, 30, 1e4
NOTHING = -1


@dataclass(frozen=True)
class Allocation:
    choices: Integers
    """This holds each building's option, or `NOTHING`."""
    benefit: float
    bound: float
    """No choice within the constraints gives more benefit than this."""


@dataclass(frozen=True)
class Candidates:
    """Costs and benefits are indexed by building and option. A cost is whole, or NaN for no such option."""

    costs: Floats
    benefits: Floats
    must_do: NDArray[np.bool_]
    groups: Integers

    @cached_property
    def _costs(self) -> Floats:
        """Return the costs with a last column for doing nothing."""
        return np.column_stack([np.nan_to_num(self.costs), np.zeros(len(self.costs))])

    @cached_property
    def _benefits(self) -> Floats:
        usable = np.where(np.isnan(self.costs), -np.inf, self.benefits)
        return np.column_stack([usable, np.where(self.must_do, -np.inf, 0)])

    def allocate(self, budget: float, min_spend: Floats) -> Allocation | None:
        """Return the best choices with each group's `min_spend`, or None if the constraints conflict."""
        if not len(self.costs):
            return None if min_spend.any() else Allocation(np.zeros(0, np.int64), 0, 0)
        price, prices = self._prices(budget, min_spend)
        worth = self._benefits - prices[self.groups, None] * self._costs
        bound = float(worth.max(axis=1).sum() + price * budget - (price - prices) @ min_spend)
        second, first = np.sort(worth, axis=1)[:, -2:].T
        margins, size = first - second, FIRST_CORE
        # Each group has a margin of its own, so the core takes from each in turn.
        order = np.lexsort([margins / self._costs.max(axis=1).clip(min=1), self.groups])
        turns = np.empty_like(order)
        turns[order] = np.arange(len(order)) - np.searchsorted(self.groups[order], self.groups[order])
        is_core = np.zeros(len(order), bool)
        is_open = ~is_core
        while True:
            is_core[np.lexsort([turns, ~is_open])[: min(size, is_open.sum())]] = True
            choices, slack = self._solved(worth.argmax(axis=1), np.flatnonzero(is_core), budget, min_spend)
            if choices is None and is_core.all():
                return None
            if choices is not None:
                benefit = float(_chosen_values(self._benefits, choices).sum())
                # Changing a building loses at least its margin, so a margin wider than the gap settles it.
                is_open = margins <= bound - benefit
                if is_proved := not (is_open & ~is_core).any():
                    bound = min(bound, benefit + slack)
                if is_proved or bound - benefit <= WANTED_GAP * abs(bound):
                    choices = np.where(choices == self.costs.shape[1], NOTHING, choices)
                    return Allocation(choices, benefit, max(bound, benefit))
            size *= CORE_GROWTH

    def _spend(self, choices: Integers, groups: int) -> Floats:
        return np.bincount(self.groups, _chosen_values(self._costs, choices), groups).astype(float)

    def _prices(self, budget: float, min_spend: Floats) -> tuple[float, Floats]:
        """Return the budget's shadow price, in benefit per unit cost, and each group's, which may be less."""
        count, max_price = len(min_spend), float(np.abs(np.nan_to_num(self.benefits)).max()) * 2 + 1e-12

        def spend(prices: Floats) -> Floats:
            return self._spend(
                (self._benefits - prices[self.groups, None] * self._costs).argmax(axis=1), count
            )

        low, high = np.full(count, -max_price), np.full(count, max_price)
        for _ in range(HALVINGS * bool(min_spend.any())):
            is_enough = spend(middle := (low + high) / 2) >= min_spend
            low, high = np.where(is_enough, middle, low), np.where(is_enough, high, middle)
        ceilings, cheap, dear = np.where(min_spend > 0, low, max_price), 0.0, max_price
        for _ in range(HALVINGS):
            trial = (cheap + dear) / 2
            is_over = np.maximum(spend(np.full(count, trial)), min_spend).sum() > budget
            cheap, dear = (trial, dear) if is_over else (cheap, trial)
        return dear, np.minimum(dear, ceilings)

    def _solved(
        self, choices: Integers, core: Integers, budget: float, min_spend: Floats
    ) -> tuple[Integers | None, float]:
        """Solve the core with HiGHS. Return all choices, and the extra benefit that it has not ruled out."""
        choices[core] = self.costs.shape[1]
        settled = self._spend(choices, len(min_spend))
        rows, options = np.nonzero(np.isfinite(self._benefits[core]))
        costs, benefits = self._costs[core[rows], options], self._benefits[core[rows], options]
        scale, columns = OBJECTIVE_SCALE / max(np.abs(benefits).max(), 1e-12), np.arange(len(rows))
        by_group = sparse.csr_array(
            (costs, (self.groups[core[rows]], columns)), shape=(len(min_spend), len(rows))
        )
        by_building = sparse.csr_array((np.ones(len(rows)), (rows, columns)))
        matrix = sparse.vstack([by_building, by_group, sparse.csr_array(costs[None])], "csr")
        ones, gap = np.ones(len(core)), 0 if len(self.costs) <= EXACT_UP_TO else WANTED_GAP / 5
        # The solver's tolerance can let a sum of large costs pass a limit, so retry with tighter limits.
        for margin in (0, 1, *(costs.max() * share for share in (1e-5, 1e-3))):
            lower = np.concatenate([ones, min_spend - settled + margin * (min_spend > 0), [0]])
            upper = np.concatenate([ones, np.full(len(settled), np.inf), [budget - settled.sum() - margin]])
            if (solution := _maximise(scale * benefits, matrix, lower, upper, gap)) is None:
                break
            taken, bound = solution
            choices[core[rows[taken]]] = options[taken]
            spend = self._spend(choices, len(min_spend))
            if spend.sum() <= budget and (spend >= min_spend).all():
                return choices, float(bound / scale - benefits[taken].sum())
        return None, np.inf

    def down_the_list(self, budget: float) -> Integers:
        """Give the must-do buildings, then the others in order, their cheapest option if it fits."""
        choices = np.full(len(self.costs), NOTHING)
        cheapest = np.nan_to_num(self.costs, nan=np.inf).argmin(axis=1)
        costs = _chosen_values(self.costs, cheapest).tolist()
        for building in np.argsort(~self.must_do, kind="stable").tolist():
            if costs[building] <= budget:
                choices[building], budget = cheapest[building], budget - costs[building]
        return choices

    def benefit_of(self, choices: Integers) -> float:
        return float(_chosen_values(self.benefits, choices)[choices != NOTHING].sum())


def _chosen_values(values: Floats, choices: Integers) -> Floats:
    return values[np.arange(len(choices)), choices]


def _maximise(
    values: Floats, matrix: Any, lower: Floats, upper: Floats, gap: float
) -> tuple[NDArray[np.bool_], float] | None:
    """Return the best set of columns whose row sums lie within the limits, and a bound on its value.

    This calls HiGHS directly, because SciPy's copy prints to standard output.
    """
    solver, count = highspy.Highs(), len(values)
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", float(gap))
    solver.setOptionValue("time_limit", float(MAX_SECONDS))
    solver.setOptionValue("threads", 1)
    columns = np.arange(count, dtype=np.int32)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, columns, -values)
    solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    solver.addRows(len(lower), lower, upper, matrix.nnz, starts, indices, matrix.data)
    solver.run()
    outcome = solver.getInfo()
    if outcome.primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return np.array(solver.getSolution().col_value) > 0.5, -outcome.mip_dual_bound
