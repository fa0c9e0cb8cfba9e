"""These functions weigh a cost that is paid now against the benefit of each year to come."""

import math


def present_worth_years(horizon_years: float, discount_pct: float) -> float:
    """Return the present worth of 1 a year, (1 - exp(-r t))/r, as in OpenQuake's benefit-cost ratio."""
    rate = discount_pct / 100
    return -math.expm1(-rate * horizon_years) / rate if rate else horizon_years
