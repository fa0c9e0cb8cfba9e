"""The hazard curves and the steps of the integral behind a risk, for explaining it and for exporting it."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import looked_up, numbers
from quakesift_rules.annual_risk.hazard_curves import CurveGroup, curve_groups
from quakesift_rules.annual_risk.hazard_inputs import Hazard, period_of
from quakesift_rules.annual_risk.integral import lognormal, rates_above_points
from quakesift_rules.catalogue import Rules

EXPORT_INTENSITIES_G = np.geomspace(0.005, 50, 81)
"""These are close enough, and reach far enough, for OpenQuake's discrete steps to give our rates."""
STATES = ("severe", "collapse")


def _known_groups(
    rules: Rules, risk: pl.DataFrame, sites: pl.DataFrame, hazard: Hazard
) -> Iterator[CurveGroup]:
    periods_s = {measure: period_of(measure) for measure in risk["intensity_measure"].unique()}
    period_s = looked_up(risk, "intensity_measure", periods_s)
    groups = curve_groups(rules.hazard_curve, rules.spectrum, sites, hazard, period_s)
    return (group for group in groups if group.source)


def tabulate_hazard(
    rules: Rules,
    risk: pl.DataFrame,
    sites: pl.DataFrame,
    hazard: Hazard,
    intensities_g: Floats = EXPORT_INTENSITIES_G,
) -> Floats:
    """Return annual rates of exceedance as (buildings, intensities), each in its row's `intensity_measure`.

    These are the curves that `assess_risk` integrated. A building with no hazard has NaN.
    """
    rates = np.full((risk.height, len(intensities_g)), np.nan)
    for group in _known_groups(rules, risk, sites, hazard):
        rates[group.rows] = group.curves.rates_at(intensities_g)
    return rates


def integral_steps(rules: Rules, risk: pl.DataFrame, sites: pl.DataFrame, hazard: Hazard) -> pl.DataFrame:
    """Return one building's integral, with a row for each band of shaking. It is empty with no hazard.

    `annual_rate` is how often `from_g` is exceeded, and `p_severe` and `p_collapse` are the chances there.
    `severe_rate` and `collapse_rate` are what the band adds, and they sum to the building's annual rates.
    `is_given` says that `from_g` is a point that was given rather than assumed. The last band has no `to_g`.
    """
    if risk.height != 1:
        raise ValueError("the steps are those of one building")
    group = next(_known_groups(rules, risk, sites, hazard), None)
    if group is None:
        return pl.DataFrame()
    from_g, dispersion = np.exp(group.curves.log_g[0, :-1]), numbers(risk, "dispersion")
    points, (first, last) = np.arange(len(from_g)), group.given_points
    steps = {
        "from_g": from_g,
        "to_g": np.append(from_g[1:], np.nan),
        "annual_rate": np.exp(group.curves.log_rate[0, :-1]),
        "is_given": (first <= points) & (points <= last),
    }
    for state in STATES:
        median_g = numbers(risk, f"{state}_median_g")
        above = rates_above_points(group.curves, median_g, dispersion)[0, :-1]
        steps[f"p_{state}"] = lognormal(from_g, median_g, dispersion)
        steps[f"{state}_rate"] = np.maximum(-np.diff(above, append=0), 0)
    return pl.DataFrame(steps, nan_to_null=True)
