"""This planner chooses the options that avert the most deaths a year, and accounts for what remains."""

from typing import Any

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.programme.assumptions import programme_assumptions
from quakesift_pipelines.programme.left_out import left_out
from quakesift_pipelines.programme.portfolio import BENEFIT, IS_REQUIRED, Portfolio
from quakesift_pipelines.programme.result import Programme
from quakesift_pipelines.programme.stock import Stock
from quakesift_rules.annual_risk.totals import range_factor
from quakesift_rules.catalogue import Rules
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.retrofit_tables import AVERTED, PROGRAMME, PROGRAMME_CURVE, conformed

CURVE_POINTS, CURVE_REACH, MIN_CURVE_STEPS = 9, 3, 5
FIRM_FROM, MARGINAL_BELOW = 0.8, 0.5
SIMPLER_RULES = {"by_rank": ("rank",), "oldest_first": ("year_built", "building_id")}
SUMS = [pl.len().alias("buildings"), col("cost", "deaths_averted", "annual_deaths_averted").sum()]
PLACE = ("longitude", "latitude", "address", "neighbourhood", "block", "parcel")
NO_HAZARD = (
    "Buildings with no known hazard, whose risk is in no total and cannot be held to a ceiling, and which "
    "are funded last unless they are must-do"
)
STILL_HIGH = "Retrofitted buildings that are still classed high, and need a new survey or an engineer"
NOT_AGAIN = "Required buildings that are not bought, as they are retrofitted or under contract"
SHORT_SHARE = "Districts whose least share is cut to what all their buildings' cheapest options cost"


class AnnualPlanner:
    def __init__(
        self, stock: Stock, rules: Rules, retrofit: RetrofitSettings, settings: ProgrammeSettings
    ) -> None:
        self._stock, self._rules, self._retrofit, self._settings = stock, rules, retrofit, settings
        self._portfolio = Portfolio(stock, settings, retrofit.prices.currency)

    def plan(self, budget: float, years: int) -> Programme:
        portfolio, settings, buildings = self._portfolio, self._settings, self._stock.buildings
        if (best := portfolio.solve(budget)) is None or (chosen := portfolio.chosen(budget)) is None:
            raise InputError(portfolio.why_impossible(budget))
        chances, budgets = portfolio.chances(budget), settings.budgets_by_year(budget, years)
        chosen = self._described(_scheduled(chosen, budgets), chances)
        after = self._after(chosen)
        unfunded = after.filter(col("option").is_null())
        curve = self._curve(budget)
        summary = {
            "chosen_by": "annual_deaths",
            "budget": budget,
            "currency": self._retrofit.prices.currency,
            "objective": self._retrofit.objective,
            **self._benefits(chosen),
            "annual_deaths_averted_bound": best.bound,
            "most_deaths_averted": portfolio.bound_on_design_deaths(budget),
            **self._simpler_rules(budget),
            **self._what_remains(after),
            "years": _by_year(chosen, budgets),
            "districts": _by_district(chosen, after),
            "options": chosen.group_by("option").agg(SUMS).sort(-col("cost"), "option").to_dicts(),
            **self._firmness(chosen),
            **self._coverage(chosen),
            "warnings": self._warnings(budget),
            "assumptions": programme_assumptions(self._rules, self._retrofit, settings),
        }
        top = buildings.head(settings.explain_top).join(
            chosen, on="building_id", how="anti", maintain_order="left"
        )
        return Programme(
            summary,
            conformed(chosen, PROGRAMME),
            curve,
            left_out(top, portfolio, chances, budget, settings.worth_years),
            unfunded.filter(col("dealt_with").is_null(), priority_class="high").select(
                "longitude", "latitude"
            ),
        )

    def _described(self, chosen: pl.DataFrame, chances: pl.DataFrame) -> pl.DataFrame:
        own = self._stock.buildings.select("building_id", *PLACE, "referral", "shared_dispersion")
        dispersion = (col("own_dispersion") ** 2 + col("shared_dispersion") ** 2).sqrt()
        factor, averted = (self._rules.risk_range.half_width * dispersion).exp(), col("annual_deaths_averted")
        return (
            chosen.join(own, on="building_id", maintain_order="left")
            .join(chances, on=["building_id", "option"], how="left", maintain_order="left")
            .rename({"annual_deaths": "annual_deaths_left", "individual_risk": "individual_risk_left"})
            .with_columns(
                annual_deaths_averted_low=averted / factor,
                annual_deaths_averted_high=averted * factor,
                cost_per_life_saved=pl.when(averted > 0).then(
                    col("cost") / averted / self._settings.worth_years
                ),
            )
        )

    def _after(self, chosen: pl.DataFrame) -> pl.DataFrame:
        """Return every building with its risk once the programme, and any contracted work, is done."""
        contracted = (
            self._stock.options.filter("is_contracted")
            .group_by("building_id")
            .agg(contracted_deaths=col("annual_deaths").min(), contracted_risk=col("individual_risk").min())
        )
        left = chosen.select("building_id", "option", "annual_deaths_left", "individual_risk_left")
        return (
            self._stock.buildings.join(left, on="building_id", how="left", maintain_order="left")
            .join(contracted, on="building_id", how="left", maintain_order="left")
            .with_columns(
                annual_deaths_left=pl.coalesce("annual_deaths_left", "contracted_deaths", "annual_deaths"),
                individual_risk_left=pl.coalesce(
                    "individual_risk_left", "contracted_risk", "individual_risk"
                ),
            )
        )

    def _ranged_sum(self, rows: pl.DataFrame, name: str) -> dict[str, float]:
        total, factor = rows.select(
            col(name).sum(), factor=range_factor(self._rules.risk_range, col(name))
        ).row(0)
        return {name: total, f"{name}_low": total / factor, f"{name}_high": total * factor}

    def _benefits(self, chosen: pl.DataFrame) -> dict[str, Any]:
        settings, cost = self._settings, chosen["cost"].sum()
        annual = self._ranged_sum(chosen, "annual_deaths_averted")
        lives = {
            name.replace("annual_deaths_averted", "lives_saved"): settings.horizon_years * each
            for name, each in annual.items()
        }
        averted, loss = annual["annual_deaths_averted"], chosen["annual_loss_averted"].sum()
        per_life = {
            f"cost_per_life_saved{end}": float(cost)
            / (annual[f"annual_deaths_averted{other}"] * settings.worth_years)
            if averted
            else None
            for end, other in {"": "", "_low": "_high", "_high": "_low"}.items()
        }
        yearly_benefit = float(loss) + averted * (settings.value_of_life or 0)
        return {
            "total_cost": cost,
            **annual,
            **lives,
            **per_life,
            "annual_loss_averted": loss,
            "benefit_cost_ratio": yearly_benefit * settings.worth_years / float(cost) if cost else None,
            **settings.model_dump(
                include={"horizon_years", "discount_pct", "value_of_life", "individual_risk_ceiling"}
            ),
            **chosen.select(col(column.name).sum() for column in AVERTED).row(0, named=True),
        }

    def _simpler_rules(self, budget: float) -> dict[str, float]:
        bought = {name: self._portfolio.in_turn(budget, *order) for name, order in SIMPLER_RULES.items()}
        annual = {
            f"annual_deaths_averted_{name}": rows["annual_deaths_averted"].sum()
            for name, rows in bought.items()
        }
        figures = annual | {"deaths_averted_by_rank": bought["by_rank"]["deaths_averted"].sum()}
        return {name: float(value) for name, value in figures.items()}

    def _curve(self, budget: float) -> pl.DataFrame:
        """Return the benefit at this budget, and at others up to a few times it, where a step ends."""
        frontier, rows = self._portfolio.frontier, []
        steps = frontier.budgets
        reach = min(max(CURVE_REACH * budget, steps[min(MIN_CURVE_STEPS, len(steps) - 1)]), steps[-1])
        others = (
            float(steps[frontier.steps_within(each)]) for each in np.linspace(steps[0], reach, CURVE_POINTS)
        )
        for each in sorted({*others, *[budget] * bool(budget <= reach)}):
            if (chosen := self._portfolio.chosen(each)) is not None:
                sums = chosen.select(col("deaths_averted", "annual_deaths_averted").sum()).row(0, named=True)
                rows.append({"budget": each} | sums | self._simpler_rules(each))
        return pl.DataFrame(rows, PROGRAMME_CURVE.frame_schema)

    def _what_remains(self, after: pl.DataFrame) -> dict[str, Any]:
        is_high = (col("priority_class") == "high") & col("dealt_with").is_null()
        policy = self._rules.policy.risk
        limit = policy.class_limits[-1] if policy else None
        is_over = (
            (col("individual_risk_left") > limit) & col("dealt_with").ne_missing("vacated")
            if limit
            else pl.lit(False)
        )
        counts = after.select(
            annual_deaths_averted_by_contracts=(col("annual_deaths") - col("contracted_deaths")).sum(),
            high_buildings=is_high.sum(),
            high_unfunded=(is_high & col("option").is_null()).sum(),
            funded_but_over_limit=(is_over & col("option").is_not_null()).sum(),
        )
        totals = self._ranged_sum(after, "annual_deaths") | self._ranged_sum(after, "annual_deaths_left")
        return {
            # A sum of nothing but unknowns is unknown, not zero.
            **(totals if after["annual_deaths"].count() else dict.fromkeys(totals)),
            **counts.row(0, named=True),
            "individual_risk_limit": limit,
            "cost_of_all_high": self._portfolio.cost_of_all_high,
        }

    def _firmness(self, chosen: pl.DataFrame) -> dict[str, int]:
        chance = col("chance_funded")
        return chosen.select(
            firm_choices=(chance >= FIRM_FROM).sum(), marginal_choices=(chance < MARGINAL_BELOW).sum()
        ).row(0, named=True)

    def _coverage(self, chosen: pl.DataFrame) -> dict[str, Any]:
        """Every building has an option here, so the first edition's counts of those with none are zero."""
        buildings = self._stock.buildings
        is_open = col("is_flagged") & col("dealt_with").is_null()
        return {
            "expected_deaths": buildings["deaths"].sum(),
            "candidates": self._portfolio.firsts.height + self._portfolio.last.height,
            "occupants_assumed": buildings["occupants_assumed"].sum(),
            "fragility_from_ida": self._stock.fragilities_from_ida,
            **dict.fromkeys(["no_option_enough", "deaths_with_no_option", "flagged_not_assessed"], 0),
            "worst_with_no_option": [],
            "must_do_left_out": [],
            "referred": buildings.filter(is_open)["referral"].count(),
            "dealt_with": buildings["dealt_with"].count(),
            "rebuild_above_share": self._retrofit.rebuild_above_share,
            **chosen.select(
                required=IS_REQUIRED.sum(),
                planning_options=(col("basis") == "planning").sum(),
                partial_remedies=(~col("is_enough")).sum(),
                quoted=col("is_quoted").sum(),
                favours_rebuilding=col("favours_rebuilding").sum(),
            ).row(0, named=True),
        }

    def _warnings(self, budget: float) -> list[str]:
        buildings, portfolio = self._stock.buildings, self._portfolio
        was_retrofitted = col("dealt_with") == "retrofitted"
        cases = {
            NO_HAZARD: col("annual_deaths").is_null() & col("dealt_with").is_null(),
            STILL_HIGH: was_retrofitted & (col("priority_class") == "high"),
            NOT_AGAIN: IS_REQUIRED & col("dealt_with").is_in(["retrofitted", "contracted"]),
        }
        found = {words: buildings.filter(holds)["building_id"].to_list() for words, holds in cases.items()}
        is_short = (portfolio.min_spend(budget) < portfolio.shares * budget)[1:]
        short = [name for name, holds in zip(self._settings.min_shares, is_short, strict=True) if holds]
        found[SHORT_SHARE] = short
        return [
            *(f"{words}: {some(names)}." for words, names in found.items() if names),
            *self._stock.warnings,
        ]


def _scheduled(chosen: pl.DataFrame, budgets: list[float]) -> pl.DataFrame:
    """What a year leaves unspent is carried on, so the works never run ahead of the money."""
    ordered = chosen.sort(~IS_REQUIRED, -BENEFIT / col("cost"), "rank")
    years = np.searchsorted(np.cumsum(budgets).round(2), ordered["cost"].cum_sum().to_numpy()) + 1
    return ordered.with_columns(year=pl.Series(years.clip(max=len(budgets)), dtype=pl.Int64))


def _by_year(chosen: pl.DataFrame, budgets: list[float]) -> list[dict[str, Any]]:
    years = pl.DataFrame({"year": range(1, len(budgets) + 1), "budget": budgets})
    sums = years.join(
        chosen.group_by("year").agg(SUMS), on="year", how="left", maintain_order="left"
    ).fill_null(0)
    return sums.with_columns(carried_forward=(col("budget") - col("cost")).cum_sum().clip(0)).to_dicts()


def _by_district(chosen: pl.DataFrame, after: pl.DataFrame) -> list[dict[str, Any]]:
    is_left = (col("priority_class") == "high") & col("option").is_null() & col("dealt_with").is_null()
    left = col("annual_deaths_left")
    remaining = after.group_by("district").agg(
        pl.when(left.count() > 0).then(left.sum()), high_unfunded=is_left.sum()
    )
    rows = remaining.join(chosen.group_by("district").agg(SUMS), on="district", how="left", nulls_equal=True)
    return (
        rows.with_columns(col("buildings", "cost", "deaths_averted", "annual_deaths_averted").fill_null(0))
        .sort("district", nulls_last=True)
        .to_dicts()
    )
