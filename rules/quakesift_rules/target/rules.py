"""These models define the tables of a target-displacement rule-set file."""

from typing import Annotated, Literal, get_args

from pydantic import PositiveFloat

from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, covering
from quakesift_schemas.building_file import SiteClass
from quakesift_schemas.documents import Strict

TargetMethod = Literal["asce41", "fema356", "atc40", "fema440", "n2"]
TARGET_METHODS: tuple[TargetMethod, ...] = get_args(TargetMethod)
Pair = tuple[float, float]


class Asce41(Strict):
    site_factors: Annotated[dict[str, PositiveFloat], covering(SiteClass)]
    c1_periods_s: PositiveRange
    c2_divisor: PositiveFloat
    c2_longest_period_s: PositiveFloat
    near_field_sd1_g: PositiveFloat
    near_field_factors: PositiveRange
    stability_period_factor: PositiveFloat


class Fema356(Strict):
    short_period_s: PositiveFloat
    max_c1: PositiveFloat
    degrading_c2: PositiveRange


class Behaviour(Strict):
    kappa: Share
    kappa_holds_to_pct: PositiveFloat
    kappa_beyond: Pair
    min_factors: tuple[Share, Share]


class Atc40(Strict):
    max_hysteretic_pct: PositiveFloat
    plateau: tuple[float, float, float]
    velocity: tuple[float, float, float]
    well_detailed: Behaviour
    poorly_detailed: Behaviour


class Fema440(Strict):
    ductilities: PositiveRange
    period: tuple[Pair, Pair, Pair]
    damping_pct: tuple[Pair, Pair, Pair]
    reduction: Pair


class TargetRules(RuleSet):
    push_to: PositiveFloat
    max_eta: PositiveFloat
    secant_share: Share
    frame_mass_factor: Share
    wall_mass_factor: Share
    mass_factor_min_storeys: int
    mass_factor_longest_period_s: PositiveFloat
    n2_max_amplification: PositiveFloat
    asce41: Asce41
    fema356: Fema356
    atc40: Atc40
    fema440: Fema440
