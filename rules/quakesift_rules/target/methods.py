"""This module selects one of the five target-displacement methods by name, and implements N2."""

import math

from quakesift_rules.target.coefficients import coefficient_method
from quakesift_rules.target.linearisation import atc40_target_m, fema440_target_m
from quakesift_rules.target.problem import Capacity, Demand
from quakesift_rules.target.rules import TargetMethod, TargetRules
from quakesift_schemas.constants import GRAVITY_M_S2


def target_m(method: TargetMethod, capacity: Capacity, demand: Demand, rules: TargetRules) -> float | None:
    """Return the target without the torsion factor, or None if the demand never meets the curve."""
    if method == "asce41" or method == "fema356":
        return coefficient_method(method, capacity, demand, rules).displacement_m
    return {"atc40": atc40_target_m, "fema440": fema440_target_m, "n2": n2_target_m}[method](
        capacity, demand, rules
    )


def n2_target_m(capacity: Capacity, demand: Demand, rules: TargetRules) -> float:
    """Return the N2 target, taking the mechanism to form at the peak. EN 1998-1 Annex B."""
    shape, peak = capacity.pattern / capacity.masses_t, capacity.peak
    factor, moved_t = capacity.oscillator(shape / shape[-1] if shape[-1] > 0 else capacity.shape)
    peak_kn = float(capacity.shear_kn[peak])
    yield_m = 2 * float(capacity.roof_m[peak] - capacity.work_knm[peak] / peak_kn)
    period_s = 2 * math.pi * math.sqrt(moved_t * yield_m / peak_kn)
    ratio = max(float(demand.acceleration_g(period_s)) * GRAVITY_M_S2 * moved_t * factor / peak_kn, 1)
    amplification = (1 + (ratio - 1) * max(demand.corner_s / period_s, 1)) / ratio
    return factor * float(demand.displacement_m(period_s)) * min(amplification, rules.n2_max_amplification)
