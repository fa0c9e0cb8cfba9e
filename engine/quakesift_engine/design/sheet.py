"""A calculation sheet lists values and checks, each with its clause."""

import math
from dataclasses import dataclass, field
from typing import Any

from quakesift_rules.rule_set import RuleSet
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import validate_document
from quakesift_schemas.errors import InputError

ROUNDING = 1e-9


@dataclass(frozen=True)
class Line:
    section: str
    name: str
    value: float | str
    unit: str
    clause: str
    relation: str | None = None
    limit: float | None = None
    passes: bool | None = None


@dataclass
class Sheet:
    section: str = ""
    lines: list[Line] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    results: dict[str, Any] = field(default_factory=dict)
    """These are the main results, by their keys in the JSON."""

    def show(self, name: str, value: float | str, unit: str = "", clause: str = "") -> None:
        self.lines.append(
            Line(self.section, name, value if isinstance(value, str) else float(value), unit, clause)
        )

    def at_least(self, name: str, value: float, limit: float, unit: str, clause: str) -> None:
        passes = bool(value >= limit * (1 - ROUNDING))
        self.lines.append(Line(self.section, name, float(value), unit, clause, ">=", float(limit), passes))

    def at_most(self, name: str, value: float, limit: float, unit: str, clause: str) -> None:
        passes = bool(value <= limit * (1 + ROUNDING))
        self.lines.append(Line(self.section, name, float(value), unit, clause, "<=", float(limit), passes))

    @property
    def failures(self) -> list[Line]:
        return [line for line in self.lines if line.passes is False]


@dataclass(frozen=True)
class Design:
    building: BuildingFile
    sheet: Sheet
    rule_sets: tuple[RuleSet, ...]


def rounded_up(value: float, step: float) -> float:
    return round(math.ceil(value / step - ROUNDING) * step, 9)


def rounded_down(value: float, step: float) -> float:
    return round(math.floor(value / step + ROUNDING) * step, 9)


def revised(building: BuildingFile, **changes: Any) -> BuildingFile:
    """Return a validated copy of the building, in which each change replaces a value or a whole table."""
    document = building.model_dump(by_alias=True, exclude_unset=True) | changes
    return validate_document(BuildingFile, document, "The design does not fit a building file")


def merged(building: BuildingFile, **tables: dict[str, Any]) -> BuildingFile:
    """Return a validated copy of the building, in which each table keeps the keys that are not given."""
    old = building.model_dump(by_alias=True, exclude_unset=True)
    return revised(building, **{name: old.get(name, {}) | keys for name, keys in tables.items()})


def shaking_g(building: BuildingFile) -> tuple[float, float]:
    if building.site is None:
        raise InputError("A design needs a [site] table.")
    return building.site.sds_g, building.site.sd1_g
