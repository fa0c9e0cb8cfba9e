"""Edition 1's planner chooses the options that avert the most deaths in the design earthquake."""

from collections.abc import Callable
from typing import Any

import duckdb
import numpy as np
import polars as pl
from polars import col

from quakesift_engine.allocation import Allocation, Candidates
from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.programme.listed_risk import assumptions
from quakesift_pipelines.programme.result import Programme
from quakesift_pipelines.programme.stock import require_known_names
from quakesift_rules.catalogue import Rules
from quakesift_schemas.errors import InputError
from quakesift_schemas.retrofit_tables import AVERTED, CAVEAT, PROGRAMME, PROGRAMME_CURVE, conformed

CURVE_POINTS, MAX_NAMED = 16, 20
FIGURES = [column.name for column in AVERTED]
BUILDINGS = """
    SELECT building_id, rank, p.district, importance_factor, r.status, deaths, occupants_assumed, fragility,
           list_contains(?, priority_class) AS is_flagged
    FROM priority_list p JOIN buildings USING (building_id) LEFT JOIN retrofit_results r USING (building_id)
    ORDER BY rank"""
OPTIONS = """
    SELECT o.*, rank, district, longitude, latitude, address, neighbourhood, block, parcel
    FROM retrofit_options o JOIN priority_list USING (building_id) WHERE is_enough ORDER BY rank, option"""


class Planner:
    def __init__(
        self,
        cursor: Callable[[], duckdb.DuckDBPyConnection],
        rules: Rules,
        retrofit: RetrofitSettings,
        settings: ProgrammeSettings,
    ) -> None:
        self._rules, self._retrofit, self._settings = rules, retrofit, settings
        with cursor() as own:
            buildings = own.sql(BUILDINGS, params=[list(rules.policy.pushover.flagged_classes)]).pl()
            options = own.sql(OPTIONS).pl()
        require_known_names(buildings, settings)
        is_important = (col("importance_factor") >= (settings.must_do_importance or np.inf)).fill_null(False)
        self._buildings = buildings.with_columns(
            must_do=col("building_id").is_in(settings.must_do) | is_important
        )
        self._options = options.join(
            self._buildings.select("building_id", "must_do"), on="building_id", maintain_order="left"
        ).with_columns(place=col("building_id").rle_id(), choice=pl.int_range(pl.len()).over("building_id"))
        self._candidates = self._as_candidates()
        self._cheapest = np.nanmin(self._candidates.costs, axis=1)
        self._curve: pl.DataFrame | None = None

    def _as_candidates(self) -> Candidates:
        options = self._options
        groups = {name: n for n, name in enumerate(self._settings.min_shares, start=1)}
        firsts, at = options.filter(choice=0), tuple(options[name].to_numpy() for name in ("place", "choice"))
        costs, benefits = np.full((2, firsts.height, at[1].max(initial=0) + 1), np.nan)
        costs[at], benefits[at] = options["cost"].to_numpy(), options["deaths_averted"].to_numpy()
        own_groups = np.array([groups.get(name, 0) for name in firsts["district"]], dtype=np.int64)
        return Candidates(costs, benefits, firsts["must_do"].to_numpy(), own_groups)

    def _least_spend(self, budget: float) -> np.ndarray:
        """No district is asked to take more than all its buildings cost."""
        shares = np.array([0, *self._settings.min_shares.values()])
        return np.minimum(shares * budget, np.bincount(self._candidates.groups, self._cheapest, len(shares)))  # type: ignore[no-any-return]

    def _allocation(self, budget: float) -> Allocation | None:
        if self._cheapest[self._candidates.must_do].sum() > budget:
            return None
        return self._candidates.allocate(budget, self._least_spend(budget))

    def _by_rank(self, budget: float) -> float:
        return self._candidates.benefit_of(self._candidates.down_the_list(budget))

    def curve(self) -> pl.DataFrame:
        if self._curve is None:
            budgets = np.unique(
                np.linspace(0, np.nanmax(self._candidates.costs, axis=1).sum(), CURVE_POINTS).round()
            ).tolist()
            solved = zip(budgets, map(self._allocation, budgets), strict=True)
            rows = [(budget, best.benefit, self._by_rank(budget)) for budget, best in solved if best]
            names = dict.fromkeys(["budget", "deaths_averted", "deaths_averted_by_rank"], pl.Float64)
            self._curve = conformed(pl.DataFrame(rows, schema=names, orient="row"), PROGRAMME_CURVE)
        return self._curve

    def plan(self, budget: float, years: int) -> Programme:
        if (best := self._allocation(budget)) is None:
            fixed = self._cheapest[self._candidates.must_do].sum()
            cause = (
                f"The must-do buildings alone cost {fixed:,.0f}"
                if fixed > budget
                else "No set of buildings gives each district its least share"
            )
            raise InputError(f"{cause}, and the budget is {budget:,.0f} {self._retrofit.prices.currency}.")
        chosen = self._options.filter(
            pl.Series(best.choices[self._options["place"].to_numpy()]) == col("choice")
        )
        # What a year leaves unspent is carried on, so the works never run ahead of the money.
        chosen = chosen.sort(~col("must_do"), -col("deaths_averted") / col("cost"), "rank").with_columns(
            year=(col("cost").cum_sum() * years / max(budget, 1)).ceil().clip(1, years).cast(pl.Int64)
        )
        sums = [pl.len().alias("buildings"), col("cost").sum(), col("deaths_averted").sum()]
        annual = (
            None
            if chosen["annual_deaths_averted"].has_nulls()
            else float(chosen["annual_deaths_averted"].sum())
        )
        worth_years = self._settings.worth_years
        per_life = pl.when(col("annual_deaths_averted") > 0).then(
            col("cost") / col("annual_deaths_averted") / worth_years
        )
        chosen = chosen.with_columns(cost_per_life_saved=per_life)
        summary = {
            "chosen_by": "design_deaths",
            "budget": budget,
            "currency": self._retrofit.prices.currency,
            "objective": self._retrofit.objective,
            "total_cost": chosen["cost"].sum(),
            **chosen.select(col(FIGURES).sum()).row(0, named=True),
            "annual_deaths_averted": annual,
            "cost_per_life_saved": float(chosen["cost"].sum()) / (annual * worth_years)
            if annual and annual > 0
            else None,
            **self._settings.model_dump(include={"horizon_years", "discount_pct"}),
            "most_deaths_averted": best.bound,
            "deaths_averted_by_rank": self._by_rank(budget),
            "years": chosen.group_by("year").agg(sums).sort("year").to_dicts(),
            "districts": chosen.group_by("district").agg(sums).sort("district", nulls_last=True).to_dicts(),
            **self._coverage(),
            "assumptions": self._assumptions(),
        }
        return Programme(summary, conformed(chosen, PROGRAMME), self.curve())

    def _coverage(self) -> dict[str, Any]:
        """What no budget can buy here must not drop out of sight."""
        buildings = self._buildings
        beyond = buildings.filter(status="none_enough").sort("deaths", descending=True)
        unassessed = col("status").is_null() | (col("status") == "failed")
        return {
            "expected_deaths": buildings["deaths"].sum(),
            "candidates": len(self._cheapest),
            "no_option_enough": beyond.height,
            "deaths_with_no_option": beyond["deaths"].sum(),
            "worst_with_no_option": beyond["building_id"].head(MAX_NAMED).to_list(),
            "flagged_not_assessed": buildings.filter("is_flagged", unassessed).height,
            "occupants_assumed": buildings["occupants_assumed"].sum(),
            "fragility_from_ida": buildings.filter(fragility="ida").height,
            "must_do_left_out": buildings.filter("must_do", col("status").ne_missing("sized"))[
                "building_id"
            ].to_list(),
        }

    def _assumptions(self) -> list[str]:
        from_ida = self._buildings.filter(fragility="ida").height
        mixed = (
            "Buildings whose chance of collapse, before and after retrofit, comes from an IDA "
            f"({self._rules.history.identity}): {from_ida:,}. The others' comes from a pushover, and the two "
            "methods can differ widely."
        )
        return [CAVEAT, *[mixed] * bool(from_ida), *assumptions(self._rules)]
