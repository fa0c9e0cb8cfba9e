"""These models check the `[retrofit]` and `[programme]` of a config."""

import math
from contextlib import suppress
from typing import Annotated, Any, Self

from pydantic import Field, PositiveInt, model_validator

from quakesift_rules.catalogue import Rules
from quakesift_rules.risk.retrofit import Objective
from quakesift_rules.risk.retrofit_value import present_worth_years
from quakesift_rules.rule_set import Share
from quakesift_schemas.documents import Strict
from quakesift_schemas.errors import InputError
from quakesift_schemas.records import Use

MAX_MONEY, MAX_YEARS = 1e15, 50
Price = Annotated[float, Field(ge=0, le=1e10)]
PositivePrice = Annotated[Price, Field(gt=0)]
Budget = Annotated[float, Field(ge=0, le=MAX_MONEY)]
Years = Annotated[int, Field(ge=1, le=MAX_YEARS)]
NEED_REMEDIES = ("yearly_budgets", "must_do_uses", "individual_risk_ceiling", "value_of_life")


class Prices(Strict):
    currency: Annotated[str, Field(min_length=1, max_length=20)]
    concrete_m3: PositivePrice
    steel_t: Price
    formwork_m2: Price
    foundation_m: Price
    floor_m2: Price
    replacement_m2: Price
    frp_m2: PositivePrice | None = None
    masonry_m2: PositivePrice | None = None
    gap_m: PositivePrice | None = None
    strengthening_m2: PositivePrice | None = None
    demolition_m2: Price | None = None
    temporary_housing_m2: Price | None = None
    rehousing_person: PositivePrice | None = None


class RetrofitSettings(Strict):
    prices: Prices
    objective: Objective = "LS"
    max_buildings: PositiveInt | None = None
    rebuild_above_share: Annotated[float, Field(gt=0, le=1)] = 0.4


class ProgrammeSettings(Strict):
    budget: Budget | None = None
    years: Years = 1
    yearly_budgets: Annotated[tuple[Budget, ...], Field(max_length=MAX_YEARS)] = ()
    must_do: tuple[str, ...] = ()
    must_do_importance: Annotated[float, Field(gt=1, le=1.5)] | None = None
    must_do_uses: tuple[Use, ...] = ()
    individual_risk_ceiling: Annotated[float, Field(gt=0, lt=1)] | None = None
    min_shares: dict[str, Share] = {}
    horizon_years: Annotated[int, Field(ge=1, le=200)] = 50
    discount_pct: Annotated[float, Field(ge=0, le=30)] = 3
    value_of_life: Annotated[float, Field(gt=0, le=MAX_MONEY)] | None = None
    explain_top: Annotated[int, Field(ge=0, le=200)] = 20

    @model_validator(mode="before")
    @classmethod
    def _yearly_budgets_give_the_total(cls, given: Any) -> Any:
        if isinstance(given, dict) and (yearly := given.get("yearly_budgets")):
            with suppress(TypeError):  # the field's own check names the bad value
                return {"budget": sum(yearly), "years": len(yearly)} | given
        return given

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if round(sum(self.min_shares.values()), 9) > 1:
            raise ValueError("min_shares add up to more than 1")
        if self.yearly_budgets and self.years != len(self.yearly_budgets):
            raise ValueError(f"years is {self.years}, and yearly_budgets has {len(self.yearly_budgets)}")
        if self.yearly_budgets and not math.isclose(total := sum(self.yearly_budgets), self.budget or 0):
            raise ValueError(f"yearly_budgets add up to {total:,.0f}, and budget is {self.budget or 0:,.0f}")
        return self

    @property
    def worth_years(self) -> float:
        return present_worth_years(self.horizon_years, self.discount_pct)

    def budgets_by_year(self, budget: float, years: int) -> list[float]:
        """Split a budget as `yearly_budgets` do if they cover as many years, and otherwise equally."""
        fits = len(self.yearly_budgets) == years and any(self.yearly_budgets)
        parts = self.yearly_budgets if fits else [1.0] * years
        return [budget * part / sum(parts) for part in parts]


def require_support(
    rules: Rules, retrofit: RetrofitSettings, programme: ProgrammeSettings, *, has_quotes: bool
) -> None:
    """Refuse what the rule set would ignore, since a constraint that is dropped leaves no trace."""
    if rules.retrofit.remedies:
        if not retrofit.prices.replacement_m2:
            raise InputError(
                "retrofit.prices.replacement_m2 must be above zero, since replacing is an option."
            )
        return
    keys = [f"programme.{name}" for name in NEED_REMEDIES if getattr(programme, name)]
    if keys := keys + ["a table of quotes"] * has_quotes:
        raise InputError(
            f"{rules.retrofit.identity} cannot use {' or '.join(keys)}. Screen with edition = 2, or with "
            'retrofit = "retrofit@2" under [rules].'
        )
