"""The portfolio holds the options that a programme may buy, and finds the best of them for a budget."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import polars as pl
from polars import col

from quakesift_engine.allocation import NOTHING, Allocation, Candidates
from quakesift_engine.allocation_frontier import Frontier
from quakesift_engine.frame import Floats
from quakesift_pipelines.config.programme import ProgrammeSettings
from quakesift_pipelines.programme.stock import Stock
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.retrofit_tables import REDUCES_RISK

BENEFIT = col("annual_deaths_averted").fill_null(0)
IS_REQUIRED = col("must_do") | col("over_ceiling")
CARRIED = (
    "building_id",
    "rank",
    "district",
    "year_built",
    "priority_class",
    "is_flagged",
    "must_do",
    "over_ceiling",
    "own_dispersion",
)
KEPT_SOLUTIONS = 64


class Portfolio:
    def __init__(self, stock: Stock, settings: ProgrammeSettings, currency: str) -> None:
        self._settings, self._currency = settings, currency
        self.shares = np.array([0, *settings.min_shares.values()])
        allowed = _allowed(stock, settings).sort("rank", "cost", -BENEFIT, "option")
        useful = allowed.filter(IS_REQUIRED | (BENEFIT > 0))
        # An option that costs more than another and averts no more could only waste money.
        is_better = (BENEFIT.cum_max().shift().over("building_id") < BENEFIT).fill_null(True)
        self.options = _numbered(useful.filter(is_better))
        self.firsts = self.options.filter(choice=0)
        self.candidates = self._as_candidates(self.options)
        self.frontier = Frontier(self.candidates)
        self.usual = _firsts(useful.filter(col("outcome") != REDUCES_RISK))
        """This is each building's cheapest option that prevents collapse, which a simpler rule would buy."""
        high = _firsts(allowed.filter("is_enough", priority_class="high"))
        self.cost_of_all_high = high["cost"].sum()
        last = high.join(self.firsts, on="building_id", how="anti", maintain_order="left")
        self.last = last.with_columns(funded_at_budget=self.frontier.budgets[-1] + col("cost").cum_sum())
        """These `high` buildings have no deaths that can be counted, so they are bought after all others."""
        self.solve = lru_cache(KEPT_SOLUTIONS)(self._solve)

    def _as_candidates(self, options: pl.DataFrame) -> Candidates:
        firsts, at = options.filter(choice=0), tuple(options[name].to_numpy() for name in ("place", "choice"))
        costs, benefits = np.full((2, firsts.height, at[1].max(initial=0) + 1), np.nan)
        costs[at], benefits[at] = options["cost"].to_numpy(), options.select(BENEFIT).to_series().to_numpy()
        numbers = {name: n for n, name in enumerate(self._settings.min_shares, start=1)}
        groups = firsts["district"].replace_strict(numbers, default=0, return_dtype=pl.Int64).fill_null(0)
        return Candidates(
            costs, benefits, firsts.select(IS_REQUIRED).to_series().to_numpy(), groups.to_numpy()
        )

    def district_totals(self, costs: Floats) -> Floats:
        return np.bincount(self.candidates.groups, costs, len(self.shares)).astype(float)

    def min_spend(self, budget: float) -> Floats:
        """No district is asked to take more than the cheapest options of all its buildings cost."""
        return np.asarray(np.minimum(self.shares * budget, self.district_totals(self.candidates.costs[:, 0])))

    def _solve(self, budget: float) -> Allocation | None:
        frontier, candidates, min_spend = self.frontier, self.candidates, self.min_spend(budget)
        if (steps := frontier.steps_within(budget)) < 0:
            return None
        if budget == frontier.budgets[steps] or steps == len(frontier.budgets) - 1:
            choices = frontier.choices(steps)
            costs = np.where(choices == NOTHING, 0, candidates.costs[np.arange(len(choices)), choices])
            if (self.district_totals(costs) >= min_spend).all():
                return Allocation(choices, benefit := candidates.benefit_of(choices), benefit)
        return candidates.allocate(budget, min_spend)

    def chosen(self, budget: float) -> pl.DataFrame | None:
        if (best := self.solve(budget)) is None:
            return None
        options = self.options.filter(
            pl.Series(best.choices[self.options["place"].to_numpy()]) == col("choice")
        )
        last = self.last.filter(col("funded_at_budget") <= budget).drop("funded_at_budget")
        return pl.concat([options, last], how="diagonal")

    def in_turn(self, budget: float, *order: pl.Expr | str) -> pl.DataFrame:
        """Give the required buildings, then the others in order, their usual option if it fits."""
        options = self.usual.sort(*order, nulls_last=True)
        costs = options["cost"].cast(pl.Float64).to_numpy()[:, None]
        required = options.select(IS_REQUIRED).to_series().to_numpy()
        in_line = Candidates(costs, costs, required, np.zeros(len(costs), np.int64))
        return options.filter(pl.Series(in_line.down_the_list(budget) != NOTHING))

    def chances(self, budget: float) -> pl.DataFrame:
        """Return how firm the choice of each option and its building is. One too dear has no chance."""
        candidates = self.candidates
        spare = budget - self.frontier.budgets[0] + np.where(candidates.must_do, candidates.costs[:, 0], 0)
        in_reach = replace(
            candidates, costs=np.where(candidates.costs <= spare[:, None], candidates.costs, np.nan)
        )
        found = Frontier(in_reach).chances(
            budget, self.min_spend(budget), self.firsts["own_dispersion"].to_numpy()
        )
        place, choice = (self.options[name].to_numpy() for name in ("place", "choice"))
        return self.options.select(
            "building_id",
            "option",
            chance_funded=found.funded[place],
            chance_same_option=found.by_option[place, choice],
        )

    def bound_on_design_deaths(self, budget: float) -> float:
        benefits = np.zeros_like(self.candidates.benefits)
        at = tuple(self.options[name].to_numpy() for name in ("place", "choice"))
        benefits[at] = self.options["deaths_averted"].fill_null(0).to_numpy()
        return Frontier(replace(self.candidates, benefits=benefits)).bound(budget)

    def why_impossible(self, budget: float) -> str:
        """Name the constraint that the budget cannot meet."""
        settings, needed = self._settings, self.frontier.budgets[0]
        ending = f"and the budget is {budget:,.0f} {self._currency}."
        if needed > budget:
            ceiling = settings.individual_risk_ceiling or 0
            groups = {
                "The must-do buildings": self.firsts.filter("must_do"),
                f"The buildings above programme.individual_risk_ceiling, {ceiling:g},": self.firsts.filter(
                    "over_ceiling"
                ),
                "The must-do buildings and those above programme.individual_risk_ceiling": self.firsts.filter(
                    IS_REQUIRED
                ),
            }
            name, rows = next((name, rows) for name, rows in groups.items() if rows["cost"].sum() > budget)
            cost, names = rows["cost"].sum(), rows["building_id"].to_list()
            together = f" With the other required buildings it takes {needed:,.0f}." * bool(cost < needed)
            return f"{name} alone cost {cost:,.0f}, {ending}{together} They are {some(names)}."
        min_spend, names = self.min_spend(budget), list(settings.min_shares)
        alone = (np.where(np.arange(len(min_spend)) == n, min_spend, 0) for n in range(1, len(min_spend)))
        unmet = [
            name for name, own in zip(names, alone, strict=True) if not self.candidates.allocate(budget, own)
        ]
        return (
            f"programme.min_shares: no set of buildings gives {some(unmet or names)} the least share"
            f"{' all at once' * (not unmet)}. The required buildings take {needed:,.0f}, {ending}"
        )


def _allowed(stock: Stock, settings: ProgrammeSettings) -> pl.DataFrame:
    """A must-do building needs a whole remedy, and one above the ceiling needs to come under it."""
    wanted = stock.buildings.filter(col("dealt_with").is_null(), col("is_flagged") | IS_REQUIRED).select(
        CARRIED
    )
    options = stock.options.join(wanted, on="building_id").filter(col("is_enough") | ~col("must_do"))
    if ceiling := settings.individual_risk_ceiling:
        best = (
            options.filter("over_ceiling").group_by("building_id").agg(col("individual_risk", "rank").min())
        )
        if (stuck := best.filter(col("individual_risk") > ceiling).sort("rank")).height:
            raise InputError(
                f"programme.individual_risk_ceiling: no option, not even a new building, brings these under "
                f"{ceiling:g}: {some(stuck['building_id'].to_list())}. A ceiling of "
                f"{1.05 * stuck['individual_risk'].to_numpy().max():.2g} can be met."
            )
        options = options.filter(~col("over_ceiling") | (col("individual_risk") <= ceiling))
    return options


def _firsts(options: pl.DataFrame) -> pl.DataFrame:
    return options.unique("building_id", keep="first", maintain_order=True)


def _numbered(options: pl.DataFrame) -> pl.DataFrame:
    return options.with_columns(
        place=col("building_id").rle_id(), choice=pl.int_range(pl.len()).over("building_id")
    )
