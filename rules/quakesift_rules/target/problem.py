"""Every target-displacement method starts from the site's demand and the building's capacity."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from quakesift_rules.analysis import Floats
from quakesift_rules.spectra.two_period import TwoPeriodSpectrum
from quakesift_schemas.building_file import Site
from quakesift_schemas.constants import GRAVITY_M_S2


class Demand:
    """This is the site's elastic spectrum, tabled once because the methods read it many times."""

    def __init__(self, site: Site, spectrum: TwoPeriodSpectrum) -> None:
        self.site, self.corner_s = site, site.sd1_g / site.sds_g
        kinks = [spectrum.ramp_share * self.corner_s, self.corner_s, spectrum.long_period_s]
        periods_s = np.sort([*np.geomspace(1e-3, 100, 400), *kinks])
        shape = spectrum.shape_g(pl.lit(pl.Series(periods_s)), pl.lit(site.sds_g), pl.lit(site.sd1_g))
        # In logarithms the falling branches are straight.
        self._table = np.log(periods_s), np.log(pl.select(shape).to_series().to_numpy())

    def acceleration_g(self, period_s: Floats | float) -> Floats:
        acceleration: Floats = np.exp(np.interp(np.log(period_s), *self._table))
        return acceleration

    def displacement_m(self, period_s: Floats | float) -> Floats:
        return self.acceleration_g(period_s) * GRAVITY_M_S2 * (period_s / (2 * np.pi)) ** 2


@dataclass(frozen=True)
class Capacity:
    """A capacity curve starts at the origin, and its displacements increase."""

    roof_m: Floats
    shear_kn: Floats
    leaning_kn: Floats
    """This is the base shear lost to P-delta at each point."""
    masses_t: Floats
    shape: Floats
    """These are the floors' elastic displacements under the load pattern, over the roof's."""
    pattern: Floats
    period_s: float
    elastic_kn_m: float
    has_walls: bool
    is_degrading: bool
    is_well_detailed: bool

    @property
    def weight_kn(self) -> float:
        return float(self.masses_t.sum()) * GRAVITY_M_S2

    @cached_property
    def peak(self) -> int:
        """Return the index of the peak base shear. On a plateau that is its first point."""
        return int((self.shear_kn >= 0.9999 * self.shear_kn.max()).argmax())

    @cached_property
    def work_knm(self) -> Floats:
        """Return the area under the curve up to each point, in kNm."""
        return np.append(0, np.diff(self.roof_m) * (self.shear_kn[1:] + self.shear_kn[:-1]) / 2).cumsum()

    def oscillator(self, shape: Floats) -> tuple[float, float]:
        """Return the roof's participation factor and the equivalent mass m*, in t. EN 1998-1 Annex B."""
        moved_t = float(self.masses_t @ shape)
        return moved_t / float(self.masses_t @ shape**2), moved_t
