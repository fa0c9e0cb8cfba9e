"""Two published relations for infilled frames, which were tried as rivals to the rule set's own."""

import math
from typing import NamedTuple

import numpy as np

from quakesift_rules.risk.oscillator import OscillatorCurve
from quakesift_schemas.constants import GRAVITY_M_S2

STILL_AT_PEAK = 0.9
MIN_RESIDUAL_SHARE, LONG_CORNER_S = 0.25, 1.8
"""The end of Dolšek and Fajfar's range, and the corner period that GEM's toolkit assumes."""


class Backbone(NamedTuple):
    """A plateau at the peak, a drop, and a residual plateau that ends in collapse."""

    period_s: float
    yield_g: float
    softening_ductility: float
    ultimate_ductility: float
    residual_share: float


def backbone_of(curve: OscillatorCurve, steps: int) -> Backbone:
    """Return the backbone of the curve's first `steps`. Its residual plateau keeps the curve's energy."""
    force_g, moved_m = np.array(curve.acceleration_g[:steps]), np.array(curve.displacement_m[:steps])
    yield_g = float(force_g.max())
    yield_m = yield_g * GRAVITY_M_S2 * (curve.period_s / (2 * math.pi)) ** 2
    softens = int(np.flatnonzero(force_g >= STILL_AT_PEAK * yield_g)[-1])
    beyond_m = moved_m[-1] - moved_m[softens]
    residual_g = np.trapezoid(force_g[softens:], moved_m[softens:]) / beyond_m if beyond_m else yield_g
    softening, ultimate = (max(float(moved_m[step]) / yield_m, 1) for step in (softens, -1))
    return Backbone(curve.period_s, yield_g, softening, ultimate, float(residual_g) / yield_g)


def dolsek_fajfar_g(backbone: Backbone, corner_s: float) -> float:
    """Return the Sa(T) whose mean ductility is the ultimate one, by Dolšek and Fajfar (2004)."""
    period_s, residual = backbone.period_s, max(backbone.residual_share, MIN_RESIDUAL_SHARE)
    if period_s <= corner_s:
        before = 0.7 * period_s / corner_s
        after = 0.7 * math.sqrt(residual) * (period_s / corner_s) ** (1 / math.sqrt(residual))
    else:
        share = min((period_s - corner_s) / (LONG_CORNER_S * math.sqrt(2 - residual) - corner_s), 1)
        before, after = 0.7 + 0.3 * share, 0.7 * math.sqrt(residual) * (1 - share) + share
    softened = backbone.ultimate_ductility - backbone.softening_ductility
    return float(backbone.yield_g * (1 + before * (backbone.softening_ductility - 1) + after * softened))


def nafeh_collapse_ratio(residual_share: float, plateau_share: float) -> float:
    """Return rho at collapse, by Nafeh and O'Reilly (2023), doi 10.1007/s10518-022-01600-y.

    `plateau_share` is the length of the residual plateau over the ultimate displacement.
    """
    return 3.32 - 1.62 * (1 - residual_share) * plateau_share


def nafeh_collapse_g(backbone: Backbone, participation: float) -> float:
    """Return the median average spectral acceleration at collapse by the paper's equations: rho Say Gamma."""
    plateau_share = 1 - backbone.softening_ductility / backbone.ultimate_ductility
    return nafeh_collapse_ratio(backbone.residual_share, plateau_share) * backbone.yield_g * participation
