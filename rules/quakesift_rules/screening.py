"""This module runs every step from a survey row to its class, for rows that fit in memory."""

import polars as pl

from quakesift_rules.catalogue import ALL_METHODS, VOTING_METHODS, Rules
from quakesift_rules.evaluation import evaluate
from quakesift_rules.priority.ranking import classify
from quakesift_rules.spectra.site import site_demand, with_demand

LISTED, SITES = "listed", "sites"


def screen_rows(rules: Rules, buildings: pl.DataFrame, hazard: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Return the unranked list, the sites, and each method's results and `_worst` and `_best` terms.

    `buildings` already holds what the ground, district and footprint layers add.
    """
    sites = site_demand(buildings, hazard, rules.spectrum)
    seen, frames = with_demand(buildings, sites), {SITES: sites}
    for method in ALL_METHODS:
        answer = evaluate(rules.method(method).calculation(), seen)
        frames |= {method: answer.results, f"{method}_worst": answer.worst, f"{method}_best": answer.best}
    votes = {method: frames[method] for method in VOTING_METHODS}
    return frames | {LISTED: classify(rules.policy, buildings, sites, votes)}
