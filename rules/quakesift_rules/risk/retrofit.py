"""These rules define the walls and jackets that a retrofit may add, and the objective it must meet."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat

from quakesift_rules.risk.retrofit_remedies import Remedies
from quakesift_rules.rule_set import RuleSet, Share, covering, rising
from quakesift_schemas.documents import Strict

Objective = Literal["CP", "LS", "IO"]
Thicknesses = Annotated[tuple[PositiveFloat, ...], Field(min_length=1), AfterValidator(rising)]


class Walls(Strict):
    thicknesses_m: Thicknesses
    steel_ratio: Share
    end_steel_ratio: Share
    tie_ratio: Share


class Jackets(Strict):
    thicknesses_m: Thicknesses
    steel_ratio: Share
    tie_ratio: Share
    tie_spacing_m: PositiveFloat


class RetrofitRules(RuleSet):
    max_demand_over_capacity: Annotated[dict[str, PositiveFloat], covering(Objective)]
    steel_mpa: PositiveFloat
    walls: Walls
    jackets: Jackets
    remedies: Remedies | None = None
    """With these, every building gets options, and the programme is chosen by annual deaths."""
