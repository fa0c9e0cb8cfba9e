"""This is the design spectrum of IS 1893 (Part 1):2016, 6.4.2, before I/R. `pga_g` is the zone factor Z."""

from collections.abc import Sequence
from typing import ClassVar

import polars as pl
from polars import col
from pydantic import PositiveFloat

from quakesift_rules.expressions import interpolate
from quakesift_rules.rule_set import Share
from quakesift_rules.spectra.base import Spectrum
from quakesift_schemas.documents import Strict


class Soil(Strict):
    corner_s: PositiveFloat
    decay_s: PositiveFloat
    tail: PositiveFloat


class Is1893Spectrum(Spectrum):
    mapped_fields: ClassVar[tuple[str, ...]] = ("pga_g",)

    design_share: Share
    plateau: PositiveFloat
    plateau_from_s: PositiveFloat
    tail_from_s: PositiveFloat
    soil: dict[str, Soil]

    @property
    def tabled_classes(self) -> Sequence[str]:
        return list(self.soil)

    def sds_g(self, site_class: str) -> pl.Expr:
        return self.design_share * col("pga_g") * self.plateau

    def acceleration_g(self, period_s: pl.Expr, site_class: str) -> pl.Expr:
        soil = self.soil[site_class]
        shape = (
            pl.when(period_s <= soil.corner_s)
            .then(interpolate(period_s, [0, self.plateau_from_s], [1, self.plateau]))
            .when(period_s <= self.tail_from_s)
            .then(soil.decay_s / period_s)
            .when(period_s > self.tail_from_s)
            .then(soil.tail)
        )
        return self.design_share * col("pga_g") * shape
