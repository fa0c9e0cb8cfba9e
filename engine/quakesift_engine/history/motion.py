"""This module holds a ground motion, and computes the response of linear oscillators to it."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from quakesift_rules.analysis import Floats

SPECTRUM_DAMPING = 0.05
POINTS_IN_A_PERIOD, MAX_SUBSTEPS = 40, 10
"""A peak that falls between two of that many points is missed by at most 0.3%."""
STRONG_PART = 1e-4, 0.995
"""These shares of the Arias intensity bound the strong part. The first is small, to avoid a jolt."""


@dataclass(frozen=True)
class Component:
    """A component's acceleration varies linearly between its samples."""

    name: str
    step_s: float
    acceleration_g: Floats

    @property
    def times_s(self) -> Floats:
        return self.step_s * np.arange(len(self.acceleration_g), dtype=float)

    @property
    def duration_s(self) -> float:
        return self.step_s * (len(self.acceleration_g) - 1)

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration_g).max())

    def at(self, times_s: Floats) -> Floats:
        return np.interp(times_s, self.times_s, self.acceleration_g, right=0)

    def arias_times_s(self, *shares: float) -> Floats:
        energy = (self.acceleration_g**2).cumsum()
        return np.asarray(self.step_s * np.searchsorted(energy, energy[-1] * np.array(shares)))

    def oscillator_g(self, period_s: float, damping: float = SPECTRUM_DAMPING) -> tuple[Floats, Floats]:
        """Return times and the exact pseudo-acceleration response, until one period after the record."""
        from scipy.linalg import expm
        from scipy.signal import lfilter, ss2tf  # slow to import

        step_s = self.step_s / min(math.ceil(POINTS_IN_A_PERIOD * self.step_s / period_s), MAX_SUBSTEPS)
        times_s = step_s * np.arange(math.ceil((self.duration_s + period_s) / step_s) + 1, dtype=float)
        turn, ground_g = 2 * math.pi * step_s / period_s, self.at(times_s)
        # The state is displacement and velocity in g, then ground acceleration and its rise in a step.
        rates = [[0, turn, 0, 0], [-turn, -2 * damping * turn, -turn, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
        step, response_g = expm(np.array(rates))[:2], np.zeros(len(times_s))
        for column, source in [(2, ground_g), (3, np.diff(ground_g, append=0))]:
            above, below = ss2tf(step[:, :2], step[:, [column]], [[1, 0]], 0)
            response_g += lfilter(above[0], below, source)
        return times_s, response_g

    def spectrum_g(self, periods_s: Floats, damping: float = SPECTRUM_DAMPING) -> Floats:
        """Return the pseudo-acceleration spectrum at the periods, in g."""
        return np.array([np.abs(self.oscillator_g(period_s, damping)[1]).max() for period_s in periods_s])


@dataclass(frozen=True)
class Motion:
    """A motion has one horizontal component, or two at right angles. Intensities are geometric means."""

    name: str
    components: tuple[Component, ...]

    @property
    def pga_g(self) -> float:
        return float(math.prod(each.pga_g for each in self.components) ** (1 / len(self.components)))

    def spectrum_g(self, periods_s: Floats) -> Floats:
        spectra = [each.spectrum_g(periods_s) for each in self.components]
        return np.asarray(np.prod(spectra, axis=0) ** (1 / len(spectra)))

    def sa_g(self, period_s: float) -> float:
        return float(self.spectrum_g(np.array([period_s]))[0])

    def strong_part(self) -> Self:
        """Return the motion without its quiet start and end, which can be most of a record."""
        spans_s = np.array([each.arias_times_s(*STRONG_PART) for each in self.components])
        start_s, end_s = spans_s[:, 0].min(), spans_s[:, 1].max()

        def cut(each: Component) -> Component:
            kept = slice(max(round(start_s / each.step_s) - 1, 0), round(end_s / each.step_s) + 2)
            return replace(each, acceleration_g=each.acceleration_g[kept])

        return replace(self, components=tuple(map(cut, self.components)))
