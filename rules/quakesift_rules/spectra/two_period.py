"""TBDY 2018 (section 2.3) and ASCE 7-16 (section 11.4) both build their spectra on Ss and S1."""

from collections.abc import Sequence
from typing import Annotated, ClassVar, Self

import polars as pl
from polars import col
from pydantic import AfterValidator, PositiveFloat, model_validator

from quakesift_rules.expressions import interpolate
from quakesift_rules.rule_set import Share, rising
from quakesift_rules.spectra.base import Spectrum
from quakesift_schemas.documents import Strict


class SiteFactors(Strict):
    mapped_g: Annotated[tuple[PositiveFloat, ...], AfterValidator(rising)]
    factors: dict[str, tuple[PositiveFloat, ...]]
    """A row shorter than `mapped_g` ends where the code asks for a site study."""

    @model_validator(mode="after")
    def _rows_fit(self) -> Self:
        if any(not 0 < len(row) <= len(self.mapped_g) for row in self.factors.values()):
            raise ValueError("a row of factors is empty, or longer than mapped_g")
        return self

    def factor(self, mapped_g: pl.Expr, site_class: str) -> pl.Expr:
        row = self.factors[site_class]
        points = self.mapped_g[: len(row)]
        factor = interpolate(mapped_g, points, row)
        return factor if len(row) == len(self.mapped_g) else pl.when(mapped_g <= points[-1]).then(factor)


class TwoPeriodSpectrum(Spectrum):
    mapped_fields: ClassVar[tuple[str, ...]] = ("ss_g", "s1_g")

    design_share: tuple[PositiveFloat, PositiveFloat]
    zero_period_share: Share
    ramp_share: Share
    long_period_s: PositiveFloat
    short: SiteFactors
    one_second: SiteFactors

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if set(self.short.factors) != set(self.one_second.factors):
            raise ValueError("short and one_second must table the same site classes")
        return self

    @property
    def tabled_classes(self) -> Sequence[str]:
        return list(self.short.factors)

    def _design_value(self, field: str, table: SiteFactors, site_class: str) -> pl.Expr:
        numerator, denominator = self.design_share
        return numerator / denominator * col(field) * table.factor(col(field), site_class)

    def sds_g(self, site_class: str) -> pl.Expr:
        return self._design_value("ss_g", self.short, site_class)

    def sd1_g(self, site_class: str) -> pl.Expr:
        return self._design_value("s1_g", self.one_second, site_class)

    def acceleration_g(self, period_s: pl.Expr, site_class: str) -> pl.Expr:
        return self.shape_g(period_s, self.sds_g(site_class), self.sd1_g(site_class))

    def shape_g(self, period_s: pl.Expr, sds_g: pl.Expr, sd1_g: pl.Expr) -> pl.Expr:
        corner = sd1_g / sds_g
        ramp = (period_s / (self.ramp_share * corner)).clip(upper_bound=1)
        return (
            pl.when(period_s <= corner)
            .then(sds_g * (self.zero_period_share + (1 - self.zero_period_share) * ramp))
            .when(period_s > corner)
            .then(sd1_g / period_s * (self.long_period_s / period_s).clip(upper_bound=1))
        )
