"""This module defines the fields and value types that all rule-set files share."""

from abc import abstractmethod
from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.calculation import Calculation
from quakesift_schemas.documents import Strict


def rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError("the values must rise from first to last")
    return values


def covering(words: Any, *, but: str | None = None) -> AfterValidator:
    """Return a validator that requires exactly one table entry for each word of a `Literal`."""
    expected = [word for word in get_args(words) if word != but]

    def check(table: dict[str, Any]) -> dict[str, Any]:
        if set(table) != set(expected):
            raise ValueError(f"the keys must be exactly {', '.join(expected)}")
        return table

    return AfterValidator(check)


Range = Annotated[tuple[NonNegativeFloat, PositiveFloat], AfterValidator(rising)]
PositiveRange = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(rising)]
Share = Annotated[float, Field(ge=0, le=1)]


class Verification(Strict):
    """This records how well a rule set's values are confirmed. The weakest value sets the status."""

    status: Literal[
        "primary source",
        "two transcriptions",
        "one transcription",
        "secondary source",
        "unconfirmed",
        "policy",
    ]
    note: str


class RuleSet(Strict):
    method: str
    name: str = Field(pattern=r"^[a-z0-9_-]{1,60}$")
    version: str = Field(pattern=r"^[A-Za-z0-9._-]{1,30}$")
    title: str
    citation: str
    verification: Verification

    @property
    def identity(self) -> str:
        return f"{self.name}@{self.version}"


class ScoringRuleSet(RuleSet):
    @abstractmethod
    def calculation(self) -> Calculation:
        """Return the method's equations, with this rule set's coefficients in them."""
