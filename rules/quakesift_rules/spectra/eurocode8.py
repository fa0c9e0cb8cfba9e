"""This is the horizontal elastic spectrum of EN 1998-1:2004, 3.2.2.2. `pga_g` is a_g on type A ground."""

from collections.abc import Sequence
from typing import ClassVar

import polars as pl
from polars import col
from pydantic import NonNegativeFloat, PositiveFloat

from quakesift_rules.expressions import interpolate
from quakesift_rules.spectra.base import Spectrum
from quakesift_schemas.documents import Strict


class Ground(Strict):
    s: PositiveFloat
    tb_s: PositiveFloat
    tc_s: PositiveFloat
    td_s: PositiveFloat


class Eurocode8Spectrum(Spectrum):
    mapped_fields: ClassVar[tuple[str, ...]] = ("pga_g",)

    plateau: PositiveFloat
    damping_pct: NonNegativeFloat
    min_damping_correction: PositiveFloat
    ground: dict[str, Ground]

    @property
    def tabled_classes(self) -> Sequence[str]:
        return list(self.ground)

    @property
    def amplification(self) -> float:
        eta: float = max((10 / (5 + self.damping_pct)) ** 0.5, self.min_damping_correction)
        return self.plateau * eta

    def sds_g(self, site_class: str) -> pl.Expr:
        return col("pga_g") * self.ground[site_class].s * self.amplification

    def acceleration_g(self, period_s: pl.Expr, site_class: str) -> pl.Expr:
        ground = self.ground[site_class]
        rise = interpolate(period_s, [0, ground.tb_s], [1 / self.amplification, 1])
        fall = ground.tc_s / period_s.clip(ground.tc_s) * ground.td_s / period_s.clip(ground.td_s)
        return self.sds_g(site_class) * rise * fall
