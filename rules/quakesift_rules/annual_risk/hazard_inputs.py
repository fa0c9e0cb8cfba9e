"""What the hazard layers give at each building, beyond the one level in the sites table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import Indices, Rows
from quakesift_schemas.errors import InputError


def period_of(measure: str) -> float:
    """Return the period, in seconds, of an intensity measure as OpenQuake names it. PGA's is zero."""
    if not (match := re.fullmatch(r"PGA|SA\((\d+\.?\d*)\)", measure)):
        raise InputError(f"A hazard curve in '{measure}' cannot be used. Give PGA, or SA(T) such as SA(1.0).")
    return float(match[1] or 0)


def measure_at(period_s: float) -> str:
    """Return OpenQuake's name for the spectral acceleration at this period."""
    return f"SA({float(period_s)})"


def check_exceedance(exceedance_pct: float) -> None:
    if not 0 < exceedance_pct < 100:
        raise InputError(f"A chance of exceedance in 50 years must lie between 0 and 100%: {exceedance_pct}.")


@dataclass(frozen=True)
class HazardLevel:
    """The hazard at one chance of exceedance in 50 years.

    `values` has a row for each building, and any of the mapped values on rock (ss_g, s1_g, pga_g) and the
    design values (sds_g, sd1_g). A null means that the layer does not reach the building at this level.
    """

    exceedance_pct: float
    values: Rows

    def __post_init__(self) -> None:
        check_exceedance(self.exceedance_pct)


@dataclass(frozen=True)
class TabulatedCurves:
    """Hazard curves at the ground surface in one measure, such as those of an OpenQuake file.

    `annual_rates` is (buildings, intensities). A row that holds NaN is a building out of the file's reach.
    """

    measure: str
    intensities_g: Floats
    annual_rates: Floats

    def __post_init__(self) -> None:
        period_of(self.measure)
        levels, name = self.intensities_g, f"The hazard curve in {self.measure}"
        if len(levels) < 2 or not (
            np.isfinite(levels).all() and levels[0] > 0 and (np.diff(levels) > 0).all()
        ):
            raise InputError(f"{name} needs two or more intensities, above zero and in rising order.")
        if self.annual_rates.shape[1:] != levels.shape or (self.annual_rates < 0).any():
            raise InputError(f"{name} needs a rate of zero or more for each intensity.")

    @classmethod
    def from_probabilities(cls, measure: str, intensities_g: Floats, poes: Floats, years: float) -> Self:
        """Build the curves from probabilities of exceedance in an investigation time, as OpenQuake writes."""
        if not 0 < years < np.inf or ((poes < 0) | (poes > 1)).any():
            raise InputError(
                f"The hazard curve in {measure} needs probabilities from 0 to 1, and a time above zero."
            )
        with np.errstate(divide="ignore"):
            return cls(measure, intensities_g, -np.log1p(-poes) / years)


@dataclass(frozen=True)
class Hazard:
    """All that is known of the hazard beside the sites table. Each part is in the order of the buildings."""

    levels: Sequence[HazardLevel] = ()
    curves: Sequence[TabulatedCurves] = ()
    exceedance_pct: float | None = None
    """The chance in 50 years at which the sites table is drawn, if it is not the spectrum's own."""

    def __post_init__(self) -> None:
        if self.exceedance_pct is not None:
            check_exceedance(self.exceedance_pct)
        if len({level.exceedance_pct for level in self.levels}) < len(self.levels):
            raise InputError("Two hazard levels have the same chance of exceedance. Give each one once.")

    def check_rows(self, buildings: int) -> None:
        heights = [level.values.height for level in self.levels]
        if any(rows != buildings for rows in [*heights, *(len(each.annual_rates) for each in self.curves)]):
            raise ValueError("each hazard level and curve needs one row for each building")

    def take(self, rows: Indices) -> Self:
        """Return the hazard of the buildings in these rows, which may repeat."""
        return replace(
            self,
            levels=[replace(level, values=pl.DataFrame(level.values)[rows]) for level in self.levels],
            curves=[replace(each, annual_rates=each.annual_rates[rows]) for each in self.curves],
        )
