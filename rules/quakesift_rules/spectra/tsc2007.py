"""This is the spectrum of the 2007 Turkish Seismic Code, section 2.4. `pga_g` is the zone's A0."""

from collections.abc import Sequence
from typing import ClassVar

import polars as pl
from polars import col
from pydantic import PositiveFloat

from quakesift_rules.expressions import interpolate
from quakesift_rules.rule_set import PositiveRange
from quakesift_rules.spectra.base import Spectrum


class Tsc2007Spectrum(Spectrum):
    mapped_fields: ClassVar[tuple[str, ...]] = ("pga_g",)

    importance_factor: PositiveFloat
    plateau: PositiveFloat
    decay_exponent: PositiveFloat
    corner_periods_s: dict[str, PositiveRange]

    @property
    def tabled_classes(self) -> Sequence[str]:
        return list(self.corner_periods_s)

    def sds_g(self, site_class: str) -> pl.Expr:
        return col("pga_g") * self.importance_factor * self.plateau

    def acceleration_g(self, period_s: pl.Expr, site_class: str) -> pl.Expr:
        start, end = self.corner_periods_s[site_class]
        rise = interpolate(period_s, [0, start], [1 / self.plateau, 1])
        return self.sds_g(site_class) * rise * (end / period_s.clip(end)) ** self.decay_exponent
