"""Incremental dynamic analysis scales each record up until the building collapses."""

import math
from dataclasses import replace

from quakesift_engine.history.curves import Curve, Point
from quakesift_engine.history.motion import Motion
from quakesift_engine.history.result import read_history
from quakesift_engine.history.setup import first_period_s
from quakesift_engine.history.shaking import Loading, shake
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Direction, sign_and_axis
from quakesift_rules.analysis.history import HistoryRules
from quakesift_rules.target.problem import Demand

MAX_HALVINGS = 4
"""The lowest intensity is halved at most this often, for a building that collapses even there."""


def trace_curve(
    model: NonlinearModel,
    motion: Motion,
    direction: Direction,
    rules: HistoryRules,
    beam_limit_rad: float | None = None,
    step_s: float | None = None,
) -> Curve:
    """Return one record's curve up to its first collapse, though stronger shaking is sometimes survived."""
    if model.frame.is_plane:
        motion = replace(motion, components=motion.components[:1])
    site, strong = model.building.site, motion.strong_part()
    period_s = first_period_s(model, sign_and_axis(direction, is_plane=model.frame.is_plane)[1])
    demand = site and Demand(site, model.standards.spectrum_shape)
    site_sa_g = float(demand.acceleration_g(period_s)) if demand else None
    curve = Curve(motion.name, direction, period_s, site_sa_g, [], model.is_degrading)
    unscaled_g = strong.sa_g(period_s)

    def run(sa_g: float) -> Point:
        loading = Loading(strong, sa_g / unscaled_g, direction, step_s, beam_limit_rad)
        found = read_history(shake(model, loading, rules))
        point = Point(
            sa_g,
            loading.factor,
            found.stop_reason,
            found.collapsed,
            found.peak_drift_ratio,
            found.columns_yielded_above_base,
            found.performance_level,
        )
        curve.points.append(point)
        return point

    for sa_g in rules.intensities_g:
        if (point := run(sa_g)).collapsed or point.stop_reason == "gravity_failure":
            break
    for _ in range(MAX_HALVINGS):
        low, high = curve.bracket
        if low or not high or run(high / 2).collapsed is None:
            break
    for _ in range(rules.bisections):
        low, high = curve.bracket
        if not low or not high or run(math.sqrt(low * high)).collapsed is None:
            break
    curve.points.sort(key=lambda point: point.sa_g)
    return curve
