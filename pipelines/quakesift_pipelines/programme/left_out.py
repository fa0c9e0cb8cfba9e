"""This module says why a building at the top of the list is not funded, and which budget would fund it."""

import math

import polars as pl
from polars import col

from quakesift_engine.allocation import NOTHING
from quakesift_pipelines.compute.jobs import Row
from quakesift_pipelines.programme.portfolio import BENEFIT, Portfolio
from quakesift_schemas.figures import significant
from quakesift_schemas.retrofit_tables import LEFT_OUT

REASONS = {
    "retrofitted": "The register has it as retrofitted. Without a survey since, its rank is out of date.",
    "vacated": "The register has it as vacated.",
    "contracted": "Its work is already under contract.",
    "not_flagged": "Its class does not call for work.",
    "no_hazard": "The shaking at its site is unknown, so no benefit can be counted. Give it a hazard.",
    "no_gain": "No option averts a death that the model can count.",
    "over_budget": "Its cheapest option costs {cheapest:,}, and {spare:,.0f} is free to spend.",
    "poorer_value": "At best it saves a life for {own}{beside}.",
    "does_not_fit": "It is fair value, but other work fits the budget, or a district's share, better.",
}
GROWTH = (1, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 4)
"""District shares can keep a building out past its turn, so ever larger budgets are tried."""


def left_out(
    top: pl.DataFrame, portfolio: Portfolio, chances: pl.DataFrame, budget: float, worth_years: float
) -> pl.DataFrame:
    """Return the rows of `LEFT_OUT` for these unfunded buildings."""
    is_shown = col("building_id").is_in(top["building_id"].implode())
    options = portfolio.options.filter(is_shown).join(chances.filter(is_shown), on=["building_id", "option"])
    by_value = options.sort(col("cost") / BENEFIT, "cost").rows_by_key("building_id", named=True)
    last = {row["building_id"]: row for row in portfolio.last.filter(is_shown).to_dicts()}
    spare, margin = budget - portfolio.frontier.budgets[0], portfolio.frontier.marginal_ratio(budget)
    rows = []
    for building in top.to_dicts():
        name, found, values = building["building_id"], Row(), Row()
        if building["dealt_with"]:
            cause = building["dealt_with"]
        elif name in by_value:
            best = by_value[name][0]
            ratio, cheapest = (
                best["annual_deaths_averted"] / best["cost"],
                min(o["cost"] for o in by_value[name]),
            )
            is_poorer = margin is not None and margin / ratio >= 1.005
            cause = "over_budget" if cheapest > spare else "poorer_value" if is_poorer else "does_not_fit"
            # District shares move the margin, so with them it is not quoted.
            beside = ", and other work does so for less"
            if margin and not portfolio.shares.any():
                beside = f": {margin / ratio:.2f} times the cost at which the money ends"
            per_life = 1 / (ratio * worth_years)
            values = {
                "cheapest": cheapest,
                "spare": spare,
                "own": significant(per_life),
                "beside": beside,
            }
            found = best | {
                "cost_per_life_saved": per_life,
                "funded_at_budget": _funded_at(portfolio, best["place"], budget),
            }
        else:
            has_hazard, found = building["annual_deaths"] is not None, last.get(name, {})
            cause = "not_flagged" if not building["is_flagged"] else "no_gain" if has_hazard else "no_hazard"
        row = found | building | {"cause": cause, "reason": REASONS[cause].format(**values)}
        rows.append({column: row.get(column) for column in LEFT_OUT.column_names})
    return pl.DataFrame(rows, LEFT_OUT.frame_schema)


def _funded_at(portfolio: Portfolio, place: int, budget: float) -> float:
    """Return a larger budget whose programme has been solved, and includes the building."""
    frontier = portfolio.frontier
    next_step = frontier.budgets[min(frontier.steps_within(budget) + 1, len(frontier.budgets) - 1)]
    first = max(frontier.entry_budget(place, portfolio.shares), next_step)
    for trial in (float(math.ceil(first * growth)) for growth in GROWTH):
        if (best := portfolio.solve(trial)) and best.choices[place] != NOTHING:
            return trial
    return float(frontier.budgets[-1])
