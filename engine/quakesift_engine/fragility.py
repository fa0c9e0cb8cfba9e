"""One building's fragility for severe damage and for collapse, from its pushover or its IDA."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from quakesift_engine.history.curves import Curve, Point, Study
from quakesift_engine.history.setup import first_period_s
from quakesift_engine.pushover.options import sign_and_axis
from quakesift_engine.pushover.procedure import Pushover
from quakesift_engine.pushover.push import COLLAPSES, STOP_REASONS
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.analysis.history import HistoryRules
from quakesift_rules.risk.capacity_fragility import CapacityFragility, Medians
from quakesift_rules.risk.collapse import Bracket, CollapseFragility, fit_collapse
from quakesift_schemas.errors import InputError

NO_SITE = "A fragility needs the site's spectrum, to compare directions whose periods differ. Add a [site]."
STOPPED_SHORT = "A push stopped short of failure, so the medians may be too low."
NOT_DEGRADING = "Its hinges never lose strength, so collapse is taken to come with the first failed member."


@dataclass(frozen=True)
class AnalysedFragility:
    """Two lognormal curves in the 5%-damped spectral acceleration at `period_s`. The fields are JSON keys."""

    period_s: float
    severe_median_g: float
    collapse_median_g: float
    dispersion: float
    direction: str
    """The direction that governs collapse, and whose period is `period_s`."""
    site_sa_g: float
    """The site's spectrum at `period_s`."""
    unmeasured: list[str]
    """The states, of `severe` and `collapse`, whose median is the rule set's minimum and not a result."""
    doubts: list[str]


class Gains(NamedTuple):
    """The factors by which a change multiplies a building's medians. None means that it is not known."""

    severe: float | None
    collapse: float | None


class _OneDirection(NamedTuple):
    direction: str
    period_s: float
    site_sa_g: float
    medians: Medians
    dispersion: float


def pushover_fragility(pushover: Pushover, rule: CapacityFragility) -> AnalysedFragility:
    """Return the fragility from a building's pushes, which should have gone on to failure.

    A push that stopped sooner gives a lower bound, and a doubt says so. A push that gives no curve, because
    the model fails under gravity or the solver fails, gives the rule set's minimum median.
    """
    model, demand = pushover.model, pushover.demand
    if demand is None:
        raise InputError(NO_SITE)
    directions, doubts = [], [] if model.is_degrading else [NOT_DEGRADING]
    for push in pushover.pushes:
        period_s = first_period_s(model, sign_and_axis(push.direction, is_plane=model.frame.is_plane)[1])
        if push.oscillator is None:
            medians = Medians(rule.min_median_g, rule.min_median_g)
            doubts.append(STOP_REASONS[push.stop_reason])
        else:
            medians = rule.medians(push.oscillator)
            if not model.is_degrading:
                medians = Medians(medians.severe_g, medians.severe_g)
            elif push.stop_reason not in COLLAPSES and not rule.loses_supports(push.oscillator):
                doubts.append(STOPPED_SHORT)
        site_sa_g = float(demand.acceleration_g(period_s))
        directions.append(_OneDirection(push.direction, period_s, site_sa_g, medians, rule.dispersion))
    return _governing(directions, doubts, rule)


def ida_fragility(
    studies: Sequence[Study], rule: CapacityFragility, history: HistoryRules
) -> AnalysedFragility:
    """Return the fragility from a building's IDA, of one study for each direction.

    Severe damage is fitted as collapse is, from the lowest intensity at which each record fails a member.
    A history that gave no result counts as a collapse, so that a failing solver never flatters a building.
    """
    directions, doubts = [], []
    for study in studies:
        if study.site_sa_g is None:
            raise InputError(NO_SITE)
        severe = collapse = _fitted(study.curves, _is_severe, history)
        if all(curve.is_degrading for curve in study.curves):
            collapse = _fitted(study.curves, _has_collapsed, history)
        else:
            doubts.append(NOT_DEGRADING)
        if any(point.collapsed is None for curve in study.curves for point in curve.points):
            doubts.append(f"Histories along {study.direction} that gave no result count as collapses.")
        # An upper bound does not say how weak the building is.
        severe_g, collapse_g = (
            rule.min_median_g if fit.bound == "at_most" else max(fit.median_g, rule.min_median_g)
            for fit in (severe, collapse)
        )
        # A few records can agree by chance, and too narrow a curve understates the annual risk.
        scatter = max(collapse.record_dispersion, rule.dispersions.record_to_record)
        dispersion = math.hypot(scatter, history.modelling_dispersion)
        medians = Medians(min(severe_g, collapse_g), collapse_g)
        directions.append(
            _OneDirection(study.direction, study.period_s, study.site_sa_g, medians, dispersion)
        )
    return _governing(directions, doubts, rule)


def median_gains(before: AnalysedFragility, after: AnalysedFragility) -> Gains:
    """Return how many times stronger the site's shaking must be, after a retrofit, to bring each state.

    A retrofit shortens the period, where the spectrum is higher, so the bare ratio of the medians would
    overstate it. A state that either analysis left unmeasured has no gain.
    """
    shift, unmeasured = before.site_sa_g / after.site_sa_g, {*before.unmeasured, *after.unmeasured}
    return Gains(
        None if "severe" in unmeasured else shift * after.severe_median_g / before.severe_median_g,
        None if "collapse" in unmeasured else shift * after.collapse_median_g / before.collapse_median_g,
    )


def _governing(
    directions: Sequence[_OneDirection], doubts: Sequence[str], rule: CapacityFragility
) -> AnalysedFragility:
    """Return the fragility of the direction whose collapse median is the lowest multiple of the spectrum.

    Severe damage may come first in another direction. Its median is then carried along the site's spectrum.
    """
    # A direction with no result governs, whatever the spectrum at its period.
    weakest = min(
        directions,
        key=lambda own: (own.medians.collapse_g > rule.min_median_g, own.medians.collapse_g / own.site_sa_g),
    )
    severe_g = min(own.medians.severe_g * (weakest.site_sa_g / own.site_sa_g) for own in directions)
    if any(own.medians.severe_g <= rule.min_median_g for own in directions):
        severe_g = rule.min_median_g
    medians_g = {"severe": max(severe_g, rule.min_median_g), "collapse": weakest.medians.collapse_g}
    unmeasured = [state for state, median_g in medians_g.items() if median_g <= rule.min_median_g]
    if unmeasured:
        state = "collapse" if "collapse" in unmeasured else "severe damage"
        doubts = [*doubts, f"The analysis shows no capacity against {state}, so it is taken as very weak."]
    return AnalysedFragility(
        period_s=weakest.period_s,
        severe_median_g=medians_g["severe"],
        collapse_median_g=medians_g["collapse"],
        dispersion=weakest.dispersion,
        direction=weakest.direction,
        site_sa_g=weakest.site_sa_g,
        unmeasured=unmeasured,
        doubts=list(dict.fromkeys(doubts)),
    )


def _has_collapsed(point: Point) -> bool:
    return point.collapsed is not False


def _is_severe(point: Point) -> bool:
    return _has_collapsed(point) or point.performance_level not in LEVELS[:-1]


def _fitted(
    curves: Sequence[Curve], is_reached: Callable[[Point], bool], history: HistoryRules
) -> CollapseFragility:
    fit = fit_collapse([_bracket(curve, is_reached) for curve in curves], history)
    if fit is None:
        raise InputError(f"A fragility needs at least {history.min_records} records. Add some to the suite.")
    return fit


def _bracket(curve: Curve, is_reached: Callable[[Point], bool]) -> Bracket:
    """Return the intensities on either side of the first at which the record brings the state."""
    high_g = min((point.sa_g for point in curve.points if is_reached(point)), default=None)
    below_g = (point.sa_g for point in curve.points if high_g is None or point.sa_g < high_g)
    return max(below_g, default=None), high_g
