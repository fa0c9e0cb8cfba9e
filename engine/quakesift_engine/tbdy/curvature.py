"""This module gives a section's curvatures at yield and at collapse prevention, by a fibre analysis."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.sections import Layers
from quakesift_rules.tbdy.materials import STEEL_MODULUS_MPA, Concrete, Steel
from quakesift_schemas.constants import KPA_PER_MPA

FIBRES = 60
NEUTRAL_DEPTHS = np.geomspace(0.004, 30, 160)
"""The trial depths of the neutral axis are shares of the depth from the point whose strain is limited."""


class Sweep(NamedTuple):
    """These are the states in which a section just reaches a limit, by rising compression."""

    axial_kn: Floats
    moment_knm: Floats
    curvature: Floats

    def at(self, axial_kn: Floats) -> tuple[Floats, Floats]:
        """Return the moments and curvatures at these axial forces."""
        rising_kn = np.maximum.accumulate(self.axial_kn)
        moments, curvatures = (np.interp(axial_kn, rising_kn, each) for each in self[1:])
        return np.asarray(moments), np.asarray(curvatures)


@dataclass(frozen=True)
class FibreSection:
    """The section bends with its first edge in compression."""

    layers: Layers
    concrete_mpa: float
    steel_mpa: float
    cover_m: float
    """The cover is measured to the centre of the ties."""
    pressure_mpa: float
    concrete: Concrete
    steel: Steel

    def at_first_yield(self) -> Sweep:
        return self._sweep(self.concrete.peak_strain, self.steel_mpa / STEEL_MODULUS_MPA, 0)

    def at_strength(self) -> Sweep:
        return self._sweep(*self.concrete.strength_strains, 0)

    def at_core_strain(self, concrete_strain: float, steel_strain: float) -> Sweep:
        return self._sweep(concrete_strain, steel_strain, self.cover_m)

    def _sweep(self, concrete_strain: float, steel_strain: float, within_m: float) -> Sweep:
        """Return the states where the concrete `within_m` of the face, or the last bar, has its strain."""
        edges_m, widths_m, bars_at_m, bars_m2 = self.layers
        face_m, depth_m = edges_m[0] + within_m, edges_m[-1] - edges_m[0]
        neutral_m = face_m + depth_m * NEUTRAL_DEPTHS[:, None]
        to_bars_m = (bars_at_m[bars_m2 > 0].max() - neutral_m).clip(min=1e-9)
        curvature = np.minimum(concrete_strain / (neutral_m - face_m), steel_strain / to_bars_m)
        # The fibres crowd towards the pressed face, where a lightly loaded section has all its compression.
        cuts_m = np.union1d(
            edges_m[0] + depth_m * np.linspace(0, 1, FIBRES + 1) ** 2, [*edges_m, edges_m[0] + self.cover_m]
        )
        middles_m, strips_m = (cuts_m[1:] + cuts_m[:-1]) / 2, np.diff(cuts_m)
        whole_m = widths_m[(np.searchsorted(edges_m, middles_m) - 1).clip(0, len(widths_m) - 1)]
        is_inside = np.minimum(middles_m - edges_m[0], edges_m[-1] - middles_m) > self.cover_m
        core_m = is_inside * (whole_m - 2 * self.cover_m).clip(min=0)
        strains = curvature * (neutral_m - middles_m)
        concrete = strips_m * (
            core_m * self.concrete.confined_mpa(strains, self.concrete_mpa, self.pressure_mpa)
            + (whole_m - core_m) * self.concrete.unconfined_mpa(strains, self.concrete_mpa)
        )
        bars = bars_m2 * self.steel.stress_mpa(curvature * (neutral_m - bars_at_m), self.steel_mpa)
        moment = -concrete @ middles_m - bars @ bars_at_m
        return Sweep(
            KPA_PER_MPA * (concrete.sum(axis=1) + bars.sum(axis=1)), KPA_PER_MPA * moment, curvature[:, 0]
        )
