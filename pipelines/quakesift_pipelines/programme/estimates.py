"""The estimator puts people and prices to the outcome of a retrofit search."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from quakesift_pipelines.compute.jobs import Outcome, Row
from quakesift_pipelines.config.programme import Prices
from quakesift_rules.analysis import Floats
from quakesift_rules.catalogue import Rules
from quakesift_rules.risk.collapse import CollapseFragility
from quakesift_rules.risk.fragility import STATES

PRICED = ("concrete_m3", "steel_t", "formwork_m2", "foundation_m", "floor_m2")


@dataclass(frozen=True)
class Estimator:
    rules: Rules
    prices: Prices

    def rows(self, outcome: Outcome, occupants: float | None) -> tuple[Row, list[Row]]:
        """Return the building's row of the results, and its rows of the options."""
        if "before" not in outcome:
            return outcome["result"], []
        estimated = outcome["floor_m2"] / self.rules.consequences.floor_m2_per_person
        people = estimated if occupants is None else occupants
        before, figures = self._risk(outcome["before"], outcome, people)
        options = []
        for option in outcome["options"]:
            if option["is_enough"]:
                after, columns = self._risk(option["after"], outcome, people)
                cost = math.ceil(sum(option[name] * getattr(self.prices, name) for name in PRICED))
                averted = {f"{name}_averted": before[name] - after[name] for name in before}
                option = option | columns | _ranges(averted) | {"cost": cost}
            options.append(option)
        return outcome["result"] | figures | {
            "fragility": "ida" if "collapse" in outcome["before"] else "pushover",
            "occupants": people,
            "occupants_assumed": occupants is None,
        }, options

    def _risk(self, response: Row, outcome: Outcome, people: float) -> tuple[dict[str, Floats], Row]:
        """Return deaths and loss in each case of the range, the central first, and the table's columns."""
        fragility, consequences = self.rules.fragility, self.rules.consequences
        factors = 1, 1 / fragility.demand_range_factor, fragility.demand_range_factor
        chances = [fragility.exceedance(response["capacities"], factor) for factor in factors]
        if fits := response.get("collapse"):
            collapses = [_collapse(fits, factor) for factor in factors]
            chances = list(map(np.maximum, chances, collapses))  # what collapses is completely damaged
        else:
            kind = response["structure"], outcome["storeys"]
            collapses = [consequences.collapse_probability(each, *kind) for each in chances]
        rates = list(map(consequences.death_rate, chances, collapses))
        value = outcome["floor_m2"] * self.prices.replacement_m2
        cases = {
            "deaths": people
            * np.array([more * rate for more, rate in product((1, consequences.death_range_factor), rates)]),
            "loss": value * np.array([consequences.loss_ratio(each) for each in chances]),
        }
        central = zip((*STATES, "collapse"), (*chances[0], collapses[0]), strict=True)
        return cases, _ranges(cases) | {f"p_{state}": float(p) for state, p in central}


def _collapse(fits: list[Row], demand_factor: float) -> float:
    """Return the chance of collapse in the worse direction."""
    curves = (CollapseFragility(fit["median_g"], fit["record_dispersion"], fit["dispersion"]) for fit in fits)
    shaking_g = (demand_factor * fit["site_sa_g"] for fit in fits)
    return float(max(map(CollapseFragility.probability, curves, shaking_g)))


def _ranges(cases: dict[str, Floats]) -> Row:
    return {
        f"{name}{end}": float(value)
        for name, values in cases.items()
        for end, value in [("", values[0]), ("_low", values.min()), ("_high", values.max())]
    }
