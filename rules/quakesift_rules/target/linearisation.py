"""These are ATC-40's capacity spectrum method (chapter 8) and FEMA 440's linearisation (chapter 6).

Each takes every point of the curve as a trial, and finds the first that meets its own demand. FEMA 440's
branches jump at a ductility of 4, so iteration could circle for ever. None means that no point does.
"""

import numpy as np

from quakesift_rules.analysis import Floats
from quakesift_rules.target.problem import Capacity, Demand
from quakesift_rules.target.rules import Atc40, Fema440, TargetRules
from quakesift_schemas.constants import GRAVITY_M_S2

ELASTIC_DAMPING_PCT = 5


def atc40_target_m(capacity: Capacity, demand: Demand, rules: TargetRules) -> float | None:
    roof_m, shear_kn, work_knm = _trials(capacity)
    factor, moved_t = capacity.oscillator(capacity.shape)
    period_s = 2 * np.pi * np.sqrt(moved_t * roof_m / shear_kn)
    plateau, velocity = atc40_reductions(
        2 * work_knm / (shear_kn * roof_m) - 1, capacity.is_well_detailed, rules.atc40
    )
    elastic_g = demand.acceleration_g(period_s)
    reduced_g = np.where(
        period_s <= demand.corner_s,
        plateau * elastic_g,
        np.minimum(plateau * demand.site.sds_g, velocity * elastic_g),
    )
    return _first_met(roof_m, factor * reduced_g * GRAVITY_M_S2 * (period_s / (2 * np.pi)) ** 2)


def atc40_reductions(fullness: Floats, is_well_detailed: bool, rules: Atc40) -> tuple[Floats, Floats]:
    """Return the reduction factors SRA and SRV for `fullness` (ay dp - dy ap)/(ap dp). ATC-40 chapter 8."""
    kind, pct_per_fullness = rules.well_detailed if is_well_detailed else rules.poorly_detailed, 200 / np.pi
    hysteretic_pct = (pct_per_fullness * fullness).clip(0, rules.max_hysteretic_pct)
    beyond = kind.kappa_beyond[0] - kind.kappa_beyond[1] * hysteretic_pct / pct_per_fullness
    kappa = np.where(hysteretic_pct <= kind.kappa_holds_to_pct, kind.kappa, beyond)
    logarithm = np.log(ELASTIC_DAMPING_PCT + kappa * hysteretic_pct)
    plateau, velocity = (
        ((a - b * logarithm) / c).clip(min=least)
        for (a, b, c), least in zip((rules.plateau, rules.velocity), kind.min_factors, strict=True)
    )
    return plateau, velocity


def fema440_target_m(capacity: Capacity, demand: Demand, rules: TargetRules) -> float | None:
    roof_m, shear_kn, work_knm = _trials(capacity)
    factor, moved_t = capacity.oscillator(capacity.shape)
    stiffness = (shear_kn / roof_m).max()
    shortfall_kn, surplus_knm = stiffness * roof_m - shear_kn, 2 * work_knm - shear_kn * roof_m
    has_yielded = (shortfall_kn > 1e-3 * shear_kn) & (surplus_knm > 0)
    ductility = np.divide(roof_m * shortfall_kn, surplus_knm, np.ones(len(roof_m)), where=has_yielded)
    stretch, damping_pct = fema440_equivalent(ductility.clip(min=1), rules.fema440)
    period_s = stretch * 2 * np.pi * np.sqrt(moved_t / stiffness)
    reduction = rules.fema440.reduction[0] / (rules.fema440.reduction[1] - np.log(damping_pct))
    return _first_met(roof_m, factor * demand.displacement_m(period_s) / reduction)


def fema440_equivalent(ductility: Floats, rules: Fema440) -> tuple[Floats, Floats]:
    """Return effective over initial period, and effective damping in per cent. FEMA 440 chapter 6."""
    m, (low, high) = ductility - 1, rules.ductilities
    (g, h), (i, j), (k, n) = rules.period
    (a, b), (c, d), (e, f) = rules.damping_pct
    ranges = [ductility < low, ductility <= high]
    stretch = 1 + np.select(
        ranges, [g * m**2 + h * m**3, i + j * m], k * (np.sqrt(m / (1 + n * (m - 1))) - 1)
    )
    far = f * m.clip(min=high - 1)
    added = np.select(ranges, [a * m**2 + b * m**3, c + d * m], e * (far - 1) / far**2 * stretch**2)
    return stretch, ELASTIC_DAMPING_PCT + added


def _trials(capacity: Capacity) -> tuple[Floats, Floats, Floats]:
    stands = capacity.shear_kn > 0
    return capacity.roof_m[stands], capacity.shear_kn[stands], capacity.work_knm[stands]


def _first_met(roof_m: Floats, asked_m: Floats) -> float | None:
    margin = roof_m - asked_m
    if not (margin >= 0).any():
        return None
    if (first := int((margin >= 0).argmax())) == 0:
        return float(asked_m[0])
    return float(np.interp(0, margin[first - 1 : first + 1], roof_m[first - 1 : first + 1]))
