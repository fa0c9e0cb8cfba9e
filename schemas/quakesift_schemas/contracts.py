"""Column contracts apply a pydantic record's rules to whole columns at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import polars as pl
from pydantic import BaseModel

DTYPES: Mapping[str, pl.DataType] = {
    "string": pl.String(),
    "number": pl.Float64(),
    "integer": pl.Int64(),
    "boolean": pl.Boolean(),
    "date": pl.Date(),
}


@dataclass(frozen=True)
class Contract:
    """A contract states the type and the values that one column may hold."""

    name: str
    kind: str
    description: str
    required: bool
    choices: tuple[str, ...]
    minimum: float | None
    minimum_is_allowed: bool
    maximum: float | None
    max_length: int | None

    @property
    def dtype(self) -> pl.DataType:
        return DTYPES[self.kind]

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def allowed(self) -> str:
        """Return the allowed values in words, for remedies and the field guide."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.kind == "boolean":
            return "yes or no"
        if self.kind == "date":
            return "a date, such as 2024-03-31"
        if self.kind == "string":
            return f"text of at most {self.max_length} characters"
        noun = "a whole number" if self.kind == "integer" else "a number"
        low, high = f"{self.minimum:.10g}", f"{self.maximum:.10g}"
        return f"{noun} from {low} to {high}" if self.minimum_is_allowed else f"{noun} over {low}, to {high}"

    def accept(self, value: pl.Expr) -> pl.Expr:
        """Return the parsed value where the contract allows it, and null elsewhere."""
        if self.max_length is not None:
            return pl.when(value.str.len_chars() <= self.max_length).then(value)
        if not self.is_numeric:
            return value
        # NaN and infinity fail the range as well.
        allowed = value.is_between(self.minimum, self.maximum, "both" if self.minimum_is_allowed else "right")
        if self.kind == "integer":
            allowed &= value == value.floor()
        return pl.when(allowed).then(value).cast(self.dtype, strict=False)


@cache
def contracts(record: type[BaseModel]) -> Mapping[str, Contract]:
    schema = record.model_json_schema()
    return {name: _contract(name, spec, schema["required"]) for name, spec in schema["properties"].items()}


def _contract(name: str, spec: dict[str, Any], required: list[str]) -> Contract:
    value = spec["anyOf"][0] if "anyOf" in spec else spec
    return Contract(
        name=name,
        kind=value.get("format", value["type"]),
        description=spec["description"],
        required=name in required,
        choices=tuple(value.get("enum", ())),
        minimum=value.get("minimum", value.get("exclusiveMinimum")),
        minimum_is_allowed="minimum" in value,
        maximum=value.get("maximum"),
        max_length=value.get("maxLength"),
    )


def frame_schema(record: type[BaseModel]) -> pl.Schema:
    return pl.Schema({name: contract.dtype for name, contract in contracts(record).items()})
