"""These models check the `[retrofit]` and `[programme]` of a config."""

from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from quakesift_rules.risk.retrofit import Objective
from quakesift_rules.rule_set import Share
from quakesift_schemas.documents import Strict

MAX_MONEY = 1e15
Price = Annotated[float, Field(ge=0, le=1e10)]
Budget = Annotated[float, Field(ge=0, le=MAX_MONEY)]
Years = Annotated[int, Field(ge=1, le=50)]


class Prices(Strict):
    currency: Annotated[str, Field(min_length=1, max_length=20)]
    concrete_m3: Annotated[Price, Field(gt=0)]
    steel_t: Price
    formwork_m2: Price
    foundation_m: Price
    floor_m2: Price
    replacement_m2: Price


class RetrofitSettings(Strict):
    prices: Prices
    objective: Objective = "LS"
    max_buildings: PositiveInt | None = None


class ProgrammeSettings(Strict):
    budget: Budget | None = None
    years: Years = 1
    must_do: tuple[str, ...] = ()
    must_do_importance: Annotated[float, Field(gt=1, le=1.5)] | None = None
    min_shares: dict[str, Share] = {}

    @model_validator(mode="after")
    def _shares_fit(self) -> Self:
        if round(sum(self.min_shares.values()), 9) > 1:
            raise ValueError("min_shares add up to more than 1")
        return self
