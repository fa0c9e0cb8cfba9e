"""This survey row records each value that is assumed in place of a blank."""

import math
from typing import Any, TypeVar

from quakesift_engine.assumptions import Assumption, era_basis
from quakesift_rules.analysis.eras import Eras, Variant
from quakesift_schemas.building_file import MAX_STOREYS
from quakesift_schemas.errors import InputError

Value = TypeVar("Value")


class Row:
    def __init__(self, record: dict[str, Any], eras: Eras, variant: Variant | None = None) -> None:
        self.record, self.eras = record, eras
        self.era, self.basis = eras.era(record["year_built"]), era_basis(record["year_built"], eras)
        if variant:
            self.era, self.basis = variant.applied_to(self.era), f"{self.basis}, {variant.name}"
        self.assumed: list[Assumption] = []

    def assume(self, name: str, value: Value, basis: str | None = None) -> Value:
        self.assumed.append(Assumption(name, value, basis or f"not surveyed; from {self.eras.identity}"))
        return value

    def value(self, name: str, default: Value, basis: str | None = None) -> Value:
        surveyed: Value | None = self.record[name]
        return self.assume(name, default, basis) if surveyed is None else surveyed

    def storey_heights_m(self) -> list[float]:
        record, typical = self.record, self.eras.typical
        if record["storeys"] is None and record["height_m"] is None:
            raise InputError("The survey lacks both its storeys and its height.")
        storeys = math.floor(
            self.value("storeys", max((record["height_m"] or 0) // typical.storey_height_m, 1)) + 0.5
        )
        if storeys > MAX_STOREYS:
            raise InputError(f"It has more than {MAX_STOREYS} storeys.")
        taller = typical.soft_storey_height_ratio if self.value("soft_storey", False) else 1
        height_m = self.value("height_m", typical.storey_height_m * (storeys - 1 + taller))
        if storeys == 1:
            return [height_m]
        ground_m = self.value("storey_height_m", height_m * taller / (storeys - 1 + taller))
        return [ground_m] + [(height_m - ground_m) / (storeys - 1)] * (storeys - 1)

    def loads(self) -> dict[str, float]:
        typical = self.eras.typical
        return {
            "dead_kn_m2": self.value("dead_load_kn_m2", typical.dead_kn_m2),
            "live_kn_m2": self.value("live_load_kn_m2", typical.live_kn_m2),
            "live_share": self.value("live_load_share", typical.live_share),
        }

    def materials(self) -> dict[str, float]:
        return {
            name: self.value(name, getattr(self.era, name), self.basis)
            for name in ("concrete_mpa", "steel_mpa")
        }

    def column_ties(self) -> dict[str, float]:
        """Return the era's ties at the surveyed spacing, or nothing if the spacing was not surveyed."""
        if not (spacing_m := self.record["tie_spacing_m"]):
            return {}
        ratio = self.era.column_tie_ratio * min(self.era.tie_spacing_m / spacing_m, 2)
        self.assume("columns.tie_ratio", ratio, "the era's ties, at the surveyed spacing")
        return {"tie_spacing_m": spacing_m, "tie_ratio": ratio}

    def short_columns(self, storey_m: float, beam_m: float) -> tuple[float, float]:
        """Return the share of the columns that are captive, and their clear height in m."""
        typical = self.eras.typical
        share = self.record["short_column_share"] or self.assume(
            "short_column_share", typical.short_column_share
        )
        ratio = self.value("short_column_height_ratio", typical.short_column_height_ratio)
        return share, min(max(ratio * storey_m, 0.2), storey_m - beam_m / 2)
