"""The risk integral: the annual rate at which a lognormal fragility is exceeded under a hazard curve."""

from dataclasses import dataclass

import numpy as np

from quakesift_rules.analysis import Floats

MIN_WIDTH = 1e-12
"""A narrower segment, in logarithms of intensity, is a vertical step or a repeated point."""


@dataclass(frozen=True)
class Curves:
    """Hazard curves, one a row, as points joined by straight lines on log-log axes.

    Intensities rise along a row and rates fall. No earthquake is counted below the first point, so the curve
    is level there. The last point must lie far enough out for its rate to be negligible.
    """

    log_g: Floats
    log_rate: Floats

    def rates_at(self, intensities_g: Floats) -> Floats:
        """Return each curve's annual rate of exceeding each intensity, as (curves, intensities)."""
        at = np.log(intensities_g)
        log_rate = np.repeat(self.log_rate[:, :1], len(at), axis=1)
        widths = np.maximum(np.diff(self.log_g), MIN_WIDTH)
        for start, width, fall in zip(self.log_g.T, widths.T, np.diff(self.log_rate).T, strict=False):
            log_rate += fall[:, None] * np.clip((at - start[:, None]) / width[:, None], 0, 1)
        return np.asarray(np.exp(log_rate))

    def log_g_at(self, annual_rate: float) -> Floats:
        """Return the logarithm of the intensity that each curve exceeds at this rate."""
        falls = np.maximum(-np.diff(self.log_rate), MIN_WIDTH)
        passed = np.clip((self.log_rate[:, :-1] - np.log(annual_rate)) / falls, 0, 1)
        return np.asarray(self.log_g[:, 0] + (passed * np.diff(self.log_g)).sum(axis=1))


def annual_rate_of(probability: float, years: float) -> float:
    """Return the annual rate of a Poisson process that has this probability in so many years."""
    return float(-np.log1p(-probability) / years)


def lognormal(intensity_g: Floats, median_g: Floats, dispersion: Floats | float) -> Floats:
    """Return the probability of reaching a damage state, Phi(ln(intensity/median)/dispersion)."""
    from scipy.special import ndtr  # slow to import

    return np.asarray(ndtr(np.log(intensity_g / median_g) / dispersion))


def rates_above_points(curves: Curves, median_g: Floats, dispersion: Floats) -> Floats:
    """Return the annual rate of damage from all shaking above each point. The first column is the whole rate.

    The rate is the integral of P |dH|, which by parts is P H at the point plus the integral of H dP above it.
    On a segment, H = H0 exp(-a (z - z0)) with z = ln(s/median)/dispersion, and that integral is
    H0 exp(a z0 + a^2/2) [Phi(z1 + a) - Phi(z0 + a)]: the first-order form of Cornell et al. (2002), between
    limits. It is written with erfcx, because the exponential alone overflows on a steep segment.
    """
    from scipy.special import erfcx, ndtr  # slow to import

    z = (curves.log_g - np.log(median_g)[:, None]) / dispersion[:, None]
    z0, z1, log_rate = z[:, :-1], z[:, 1:], curves.log_rate
    a = (log_rate[:, :-1] - log_rate[:, 1:]) / np.maximum(z1 - z0, MIN_WIDTH)
    density = 0.5 * np.exp(log_rate - 0.5 * z * z)
    u0, u1 = z0 + a, z1 + a
    tail0 = np.copysign(density[:, :-1] * erfcx(np.abs(u0) * 0.5**0.5), u0)
    tail1 = np.copysign(density[:, 1:] * erfcx(np.abs(u1) * 0.5**0.5), u1)
    whole_line = np.exp(log_rate[:, :-1] + np.minimum(a * (z0 + 0.5 * a), 0))
    segments = np.maximum(tail0 - tail1 + whole_line * (np.signbit(u0) & ~np.signbit(u1)), 0)
    above: Floats = ndtr(z) * np.exp(log_rate)
    above[:, :-1] += np.cumsum(segments[:, ::-1], axis=1)[:, ::-1]
    return above


def openquake_rate(
    intensities_g: Floats, annual_rates: Floats, median_g: float, dispersion: float, no_damage_g: float = 0
) -> float:
    """Return the annual rate of damage by the discrete steps of OpenQuake's classical damage calculator.

    Each level occurs at the mean of its own and the last level's rates, less the same mean with the next.
    Shaking beyond the last level is lost, so an exported curve must reach far.
    """
    padded = np.pad(annual_rates, 1, mode="edge")
    occurrence = -np.diff((padded[:-1] + padded[1:]) / 2)
    probabilities = lognormal(intensities_g, np.asarray(median_g), dispersion)
    return float(occurrence @ np.where(intensities_g > no_damage_g, probabilities, 0))
