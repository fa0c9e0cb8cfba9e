"""This module implements the coefficient methods of ASCE 41-17 (section 7.4.3) and FEMA 356 (3.3.3)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from quakesift_rules.target.problem import Capacity, Demand
from quakesift_rules.target.rules import TargetRules

ELASTIC_SECANT_SHARE = 0.98
MAX_ITERATIONS = 30


@dataclass(frozen=True)
class Bilinear:
    yield_shear_kn: float
    yield_m: float
    end_shear_kn: float
    end_m: float

    @property
    def stiffness_kn_m(self) -> float:
        return self.yield_shear_kn / self.yield_m

    def slope_ratio(self, rise_kn: float, run_m: float) -> float:
        return rise_kn / run_m / self.stiffness_kn_m if run_m > 0 else 0.0


@dataclass(frozen=True)
class Coefficients:
    bilinear: Bilinear
    effective_period_s: float
    acceleration_g: float
    strength_ratio: float
    c0: float
    c1: float
    c2: float
    c3: float
    displacement_m: float


def fit_bilinear(capacity: Capacity, end_m: float, rules: TargetRules) -> Bilinear:
    """Fit an equal-area bilinear curve up to `end_m`, secant at 0.6 Vy. ASCE 41-17 section 7.4.3."""
    roof_m, shear_kn = capacity.roof_m, capacity.shear_kn
    if np.interp(end_m, roof_m, shear_kn) > ELASTIC_SECANT_SHARE * end_m * shear_kn[1] / roof_m[1]:
        end_m = max(end_m, float(roof_m[capacity.peak]))  # a straight stretch says nothing of yield
    end_kn, before = float(np.interp(end_m, roof_m, shear_kn)), int(np.searchsorted(roof_m, end_m)) - 1
    area = float(capacity.work_knm[before] + (end_m - roof_m[before]) * (shear_kn[before] + end_kn) / 2)
    rising_kn = np.maximum.accumulate(shear_kn)
    yield_kn = peak_kn = float(rising_kn[-1])
    for _ in range(MAX_ITERATIONS):
        secant_kn = rules.secant_share * yield_kn
        stiffness = secant_kn / float(np.interp(secant_kn, rising_kn, roof_m))
        plastic_m, earlier_kn = end_m - end_kn / stiffness, yield_kn
        balanced_kn = (2 * area - end_kn * end_m) / plastic_m if plastic_m > 1e-3 * end_m else end_kn
        yield_kn = min(balanced_kn if balanced_kn > 0 else end_kn, peak_kn, stiffness * end_m)
        if abs(yield_kn - earlier_kn) < 1e-6 * peak_kn:
            break
    return Bilinear(yield_kn, yield_kn / stiffness, end_kn, end_m)


def coefficient_method(
    method: Literal["asce41", "fema356"], capacity: Capacity, demand: Demand, rules: TargetRules
) -> Coefficients:
    """Iterate the target and the bilinear fit until they agree. If they never do, keep the larger target."""
    # ASCE 41 ends the second line at the peak at the latest; FEMA 356 follows the curve down.
    last_m = float(capacity.roof_m[capacity.peak if method == "asce41" else -1])
    target_m, tried = last_m, []
    for _ in range(MAX_ITERATIONS):
        tried.append(
            _evaluate(method, capacity, fit_bilinear(capacity, min(target_m, last_m), rules), demand, rules)
        )
        if abs(min(tried[-1].displacement_m, last_m) - min(target_m, last_m)) < 1e-4 * target_m:
            return tried[-1]
        target_m = tried[-1].displacement_m
    return max(tried[-4:], key=lambda result: result.displacement_m)


def _evaluate(
    method: str, capacity: Capacity, fit: Bilinear, demand: Demand, rules: TargetRules
) -> Coefficients:
    period_s = capacity.period_s * math.sqrt(max(capacity.elastic_kn_m / fit.stiffness_kn_m, 1))
    acceleration_g = float(demand.acceleration_g(period_s))
    mass_factor = rules.wall_mass_factor if capacity.has_walls else rules.frame_mass_factor
    if (
        len(capacity.masses_t) < rules.mass_factor_min_storeys
        or period_s > rules.mass_factor_longest_period_s
    ):
        mass_factor = 1
    ratio = mass_factor * acceleration_g * capacity.weight_kn / fit.yield_shear_kn
    if method == "asce41":
        factors = (*asce41_factors(ratio, period_s, demand.site.site_class, rules), 1.0)
    else:
        slope = fit.slope_ratio(fit.end_shear_kn - fit.yield_shear_kn, fit.end_m - fit.yield_m)
        factors = fema356_factors(ratio, period_s, demand.corner_s, slope, capacity.is_degrading, rules)
    c0 = capacity.oscillator(capacity.shape)[0]
    displacement_m = c0 * math.prod(factors) * float(demand.displacement_m(period_s))
    return Coefficients(fit, period_s, acceleration_g, ratio, c0, *factors, displacement_m)


def asce41_factors(
    strength_ratio: float, period_s: float, site_class: str | None, rules: TargetRules
) -> tuple[float, float]:
    """Return the coefficients C1 and C2. ASCE 41 Eqs. 7-29 and 7-30."""
    asce41, excess = rules.asce41, max(strength_ratio - 1, 0)
    shortest_s, longest_s = asce41.c1_periods_s
    site_factor = asce41.site_factors[site_class] if site_class else min(asce41.site_factors.values())
    c1 = 1 + (period_s <= longest_s) * excess / (site_factor * max(period_s, shortest_s) ** 2)
    return c1, 1 + (period_s <= asce41.c2_longest_period_s) * (excess / period_s) ** 2 / asce41.c2_divisor


def fema356_factors(
    strength_ratio: float, period_s: float, corner_s: float, slope: float, degrades: bool, rules: TargetRules
) -> tuple[float, float, float]:
    """Return the coefficients C1, C2 and C3. FEMA 356 section 3.3.3.3.2."""
    fema356, excess = rules.fema356, max(strength_ratio - 1, 0)
    shortness = float(np.interp(period_s, [min(fema356.short_period_s, corner_s), corner_s], [1, 0]))
    c1 = (1 + excess * max(corner_s / period_s, 1)) / (1 + excess)
    long_c2, short_c2 = fema356.degrading_c2 if degrades else (1, 1)
    c3 = 1 + max(-slope, 0) * math.pow(excess, 1.5) / period_s
    return min(c1, 1 + (fema356.max_c1 - 1) * shortness), long_c2 + (short_c2 - long_c2) * shortness, c3


def max_strength_ratio(capacity: Capacity, result: Coefficients, demand: Demand, rules: TargetRules) -> float:
    """Return the limit for dynamic instability, or infinity if the curve never falls. ASCE 41 Eq. 7-32."""
    fit, asce41, peak = result.bilinear, rules.asce41, capacity.peak
    floor_kn = rules.secant_share * fit.yield_shear_kn
    fallen = np.flatnonzero(capacity.shear_kn[peak:] <= floor_kn)
    last = peak + int(fallen[0]) if len(fallen) else len(capacity.roof_m) - 1
    end_m, end_kn = float(capacity.roof_m[last]), float(capacity.shear_kn[last])
    if len(fallen):
        points = [last, last - 1]
        end_m = float(np.interp(floor_kn, capacity.shear_kn[points], capacity.roof_m[points]))
        end_kn = floor_kn
    falling = fit.slope_ratio(end_kn - fit.end_shear_kn, end_m - fit.end_m)
    lost_kn = np.interp([end_m, fit.end_m], capacity.roof_m, capacity.leaning_kn)
    leaning = max(fit.slope_ratio(float(lost_kn[1] - lost_kn[0]), end_m - fit.end_m), falling)
    slope = leaning + asce41.near_field_factors[demand.site.sd1_g >= asce41.near_field_sd1_g] * (
        falling - leaning
    )
    if slope > -1e-6:
        return math.inf
    exponent = 1 + asce41.stability_period_factor * math.log(result.effective_period_s)
    return fit.end_m / fit.yield_m + math.pow(-slope, -exponent) / 4
