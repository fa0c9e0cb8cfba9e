"""This survey row records each value that is assumed in place of a blank."""

from typing import Any, TypeVar

from quakesift_engine.assumptions import Assumption
from quakesift_rules.analysis.eras import Eras

Value = TypeVar("Value")


class Row:
    def __init__(self, record: dict[str, Any], eras: Eras) -> None:
        self.record, self.eras = record, eras
        self.assumed: list[Assumption] = []

    def assume(self, name: str, value: Value, basis: str | None = None) -> Value:
        self.assumed.append(Assumption(name, value, basis or f"not surveyed; from {self.eras.identity}"))
        return value

    def value(self, name: str, default: Value, basis: str | None = None) -> Value:
        surveyed: Value | None = self.record[name]
        return self.assume(name, default, basis) if surveyed is None else surveyed
