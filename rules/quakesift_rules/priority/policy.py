"""These models define the tables of a priority-policy file."""

from typing import Annotated, Literal, Self, get_args

from pydantic import PositiveFloat, model_validator

from quakesift_rules import akalp, asce41_tier1, flat_rate, hassan_sozen, p25
from quakesift_rules.acceptance import LEVELS, Level
from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, covering
from quakesift_schemas.documents import Strict

PriorityClass = Literal["high", "detailed_study", "unknown", "low"]
Method = Literal["hassan_sozen", "flat_rate", "p25", "akalp", "asce41_tier1"]

BANDS = {
    "hassan_sozen": hassan_sozen.BANDS,
    "flat_rate": flat_rate.BANDS,
    "p25": p25.BANDS,
    "akalp": akalp.BANDS,
    "asce41_tier1": asce41_tier1.BANDS,
}


class Order(Strict):
    class_limits: PositiveRange
    sds_if_unknown_g: PositiveFloat
    min_pi_pct: PositiveFloat


class Vote(Strict):
    classes: dict[str, Literal["high", "detailed_study", "low"]]
    worst_case_from_share: Share


class PushoverVote(Strict):
    flagged_classes: tuple[PriorityClass, ...]
    classes: Annotated[dict[str, Literal["high", "detailed_study", "low"]], covering(Level)]
    cannot_overrule: tuple[Method, ...]

    @model_validator(mode="after")
    def _a_worse_level_is_no_less_urgent(self) -> Self:
        _require_order("pushover", [self.classes[level] for level in reversed(LEVELS)])
        return self


def _require_order(table: str, classes: list[str]) -> None:
    if classes != sorted(classes, key=get_args(PriorityClass).index):
        raise ValueError(f"{table}.classes gives a better band a more urgent class")


class RiskPolicy(Strict):
    rank_by: Literal["annual_deaths", "individual_risk"]
    class_limits: PositiveRange


class PriorityPolicy(RuleSet):
    order: Order
    defects: tuple[Literal["soft_storey", "short_columns"], ...]
    unsurveyed_defects_need_study: bool
    methods: Annotated[dict[str, Vote], covering(Method)]
    p154_below_cutoff: Literal["high", "detailed_study", "unknown"]
    pushover: PushoverVote
    risk: RiskPolicy | None = None
    """With this table, the list is classed and ranked by annual risk."""

    @model_validator(mode="after")
    def _every_band_has_a_class(self) -> Self:
        for method, vote in self.methods.items():
            if set(vote.classes) != set(BANDS[method]):
                raise ValueError(f"methods.{method}.classes must have the keys {', '.join(BANDS[method])}")
            _require_order(f"methods.{method}", [vote.classes[band] for band in BANDS[method]])
        return self
