"""This module defines the interface that every code's spectrum implements."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import ClassVar, Self

import polars as pl
from pydantic import NonNegativeFloat, PositiveFloat, model_validator

from quakesift_rules.rule_set import RuleSet
from quakesift_schemas.documents import Strict


class Vs30Class(Strict):
    site_class: str
    above_m_s: NonNegativeFloat
    inclusive: bool = False


class Spectrum(RuleSet):
    """A spectrum's expressions read the mapped rock values in `mapped_fields` from the frame."""

    mapped_fields: ClassVar[tuple[str, ...]]

    exceedance_pct: PositiveFloat
    """The code's maps are drawn for this probability of exceedance in 50 years."""
    vs30_classes: tuple[Vs30Class, ...] = ()
    site_study_classes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _classes_are_consistent(self) -> Self:
        if any(name != name.upper() for name in self.site_classes):
            raise ValueError("site classes must be in capitals")
        if any(entry.site_class not in self.site_classes for entry in self.vs30_classes):
            raise ValueError("vs30_classes names a class that is not tabled")
        return self

    @property
    @abstractmethod
    def tabled_classes(self) -> Sequence[str]: ...

    @abstractmethod
    def sds_g(self, site_class: str) -> pl.Expr:
        """Return the plateau of the spectrum, in g, or null where the code requires a site study."""

    @abstractmethod
    def acceleration_g(self, period_s: pl.Expr, site_class: str) -> pl.Expr:
        """Return the elastic spectral acceleration at 5% damping, in g."""

    def sd1_g(self, site_class: str) -> pl.Expr:
        return self.acceleration_g(pl.lit(1.0), site_class)

    @property
    def site_classes(self) -> list[str]:
        return [*self.tabled_classes, *self.site_study_classes]

    def class_from_vs30(self, vs30_m_s: pl.Expr) -> pl.Expr:
        choices = [
            pl.when(vs30_m_s >= entry.above_m_s if entry.inclusive else vs30_m_s > entry.above_m_s).then(
                pl.lit(entry.site_class)
            )
            for entry in sorted(self.vs30_classes, key=lambda entry: -entry.above_m_s)
        ]
        return pl.coalesce(*choices, pl.lit(None, pl.String))

    def for_class(self, site_class: pl.Expr, value: Callable[[str], pl.Expr]) -> pl.Expr:
        """Return `value` for each row's site class, or the largest over all classes if it is blank."""
        values = {name: value(name) for name in self.tabled_classes}
        known = (pl.when(site_class == name).then(result) for name, result in values.items())
        return pl.coalesce(*known, pl.when(site_class.is_null()).then(pl.max_horizontal(values.values())))
