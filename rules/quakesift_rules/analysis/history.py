"""These rules set a time history's assumptions and its collapse criteria."""

from typing import Annotated

from pydantic import AfterValidator, Field

from quakesift_rules.rule_set import PositiveRange, RuleSet, rising

Damping = Annotated[float, Field(ge=0, le=0.3)]
Intensities = Annotated[
    tuple[Annotated[float, Field(ge=0.001, le=20)], ...],
    Field(min_length=1, max_length=50),
    AfterValidator(rising),
]


class HistoryRules(RuleSet):
    damping_ratio: Damping
    short_period_share: Annotated[float, Field(gt=0, le=1)]
    unloading_exponent: Annotated[float, Field(ge=0, le=0.5)]
    collapse_drift_ratio: Annotated[float, Field(gt=0, le=0.15)]
    collapse_gravity_share: Annotated[float, Field(gt=0, le=1)]
    intensities_g: Intensities
    bisections: Annotated[int, Field(ge=0, le=10)]
    min_records: Annotated[int, Field(ge=2)]
    advised_records: Annotated[int, Field(ge=2)]
    record_dispersion: PositiveRange
    modelling_dispersion: Annotated[float, Field(ge=0, le=1)]
