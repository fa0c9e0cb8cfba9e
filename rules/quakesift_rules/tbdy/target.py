"""This module finds the target displacement of a single-mode pushover. TBDY 2018 Annex 5B."""

import math
from dataclasses import dataclass

import numpy as np

from quakesift_rules.target.problem import Capacity, Demand
from quakesift_schemas.constants import GRAVITY_M_S2

MAX_ITERATIONS = 50
ELASTIC_SHARE = 0.02
"""A curve that falls short of its elastic line by less than this share has not yielded."""


@dataclass(frozen=True)
class Target:
    period_s: float
    acceleration_g: float
    """This is the elastic spectrum at the period, Sae."""
    strength_ratio: float
    """This is Ry, which is Sae over the yield acceleration."""
    displacement_ratio: float
    """This is CR."""
    roof_m: float


def displacement_ratio(strength_ratio: float, period_s: float, corner_s: float) -> float:
    """Return CR, the inelastic displacement over the elastic one. Eq. 5B.17."""
    if period_s > corner_s:
        return 1.0
    return max((1 + (strength_ratio - 1) * corner_s / period_s) / strength_ratio, 1.0)


def annex_5b_target(capacity: Capacity, demand: Demand) -> Target:
    """Iterate the target and an equal-area bilinear fit, which keeps the elastic slope, until they agree."""
    period_s = capacity.period_s
    factor, moved_t = capacity.oscillator(capacity.shape)
    acceleration_g = float(demand.acceleration_g(period_s))
    elastic_m = factor * float(demand.displacement_m(period_s))
    elastic_kn = acceleration_g * GRAVITY_M_S2 * factor * moved_t
    target = Target(period_s, acceleration_g, 1.0, 1.0, elastic_m)
    for _ in range(MAX_ITERATIONS):
        strength_ratio = max(elastic_kn / _yield_shear_kn(capacity, target.roof_m), 1.0)
        ratio, before_m = displacement_ratio(strength_ratio, period_s, demand.corner_s), target.roof_m
        target = Target(period_s, acceleration_g, strength_ratio, ratio, ratio * elastic_m)
        if math.isclose(target.roof_m, before_m, rel_tol=1e-5):
            break
    return target


def _yield_shear_kn(capacity: Capacity, end_m: float) -> float:
    """Return the knee of the bilinear fit up to `end_m`, or infinity if the curve is still elastic there."""
    end_m = min(end_m, float(capacity.roof_m[-1]))
    end_kn, work_knm = (
        float(np.interp(end_m, capacity.roof_m, each)) for each in (capacity.shear_kn, capacity.work_knm)
    )
    plastic_m = end_m - end_kn / capacity.elastic_kn_m
    if plastic_m < ELASTIC_SHARE * end_m:
        return math.inf
    peak_kn = float(capacity.shear_kn.max())
    return float(
        np.clip((2 * work_knm - end_kn * end_m) / plastic_m, 0.01 * peak_kn, capacity.elastic_kn_m * end_m)
    )
