"""These models define the tables of a P25 rule-set file."""

from typing import Annotated

from pydantic import Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.rule_set import PositiveRange, Range, Share, covering
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import (
    Degree,
    Foundation,
    Liquefaction,
    Overhangs,
    Pounding,
    SoilType,
    Topography,
)

Score = Annotated[float, Field(ge=0, le=100)]
Pair = tuple[Score, Score]
ByDegree = Annotated[dict[str, Share], covering(Degree)]


class Rigidity(Strict):
    infill_share: Share
    area_constant: PositiveFloat
    inertia_constant: PositiveFloat
    inertia_exponent: PositiveFloat
    weak_axis_weight: PositiveFloat
    strong_axis_weight: NonNegativeFloat
    height_polynomial: tuple[Annotated[float, Field(lt=0)], PositiveFloat, float]


class Factors(Strict):
    torsion: ByDegree
    slab_discontinuity: ByDegree
    vertical_discontinuity: ByDegree
    mass_irregularity: ByDegree
    corrosion: ByDegree
    heavy_facade: ByDegree
    mezzanine: ByDegree
    mezzanine_high_from: Share
    unequal_floor_levels: ByDegree
    concrete_reference_mpa: PositiveFloat
    concrete_exponent: PositiveFloat
    strong_column_exponent: PositiveFloat
    tie_reference_m: PositiveFloat
    tie_exponent: PositiveFloat
    tie_least: Share
    soil_type: Annotated[dict[str, Share], covering(SoilType)]
    foundation: Annotated[dict[str, Share], covering(Foundation)]
    foundation_depth_limits_m: PositiveRange
    foundation_depth: tuple[Share, Share, Share]


class ShortColumns(Strict):
    share_limits: PositiveRange
    height_ratio_limit: tuple[PositiveFloat, PositiveFloat]
    taller: tuple[Score, Score, Score]
    shorter: tuple[Score, Score, Score]


class SoftStorey(Strict):
    height_exponent: PositiveFloat
    exponent: PositiveFloat


class Ground(Strict):
    liquefaction_water_limits_m: PositiveRange
    liquefaction: Annotated[dict[str, tuple[Score, Score, Score]], covering(Liquefaction, but="none")]
    movement_water_limit_m: PositiveFloat
    movement: Annotated[dict[str, Pair], covering(SoilType)]


class Final(Strict):
    weights: Annotated[tuple[PositiveFloat, ...], Field(min_length=7, max_length=7)]
    min_score_weight: PositiveFloat
    beta_limits: PositiveRange
    beta: PositiveRange
    acceleration_constant: PositiveFloat
    acceleration_limits_g: PositiveRange
    acceleration_per_sds: PositiveFloat
    live_load_slope: PositiveFloat
    live_load_constant: PositiveFloat
    topography: Annotated[dict[str, Share], covering(Topography)]


class Scope(Strict):
    max_height_m: PositiveFloat


class Bounds(Strict):
    wall_share_of_floor: Range
    infill_share_of_floor: Range
    floor_share_of_rectangle: PositiveRange
    min_storey_height_m: PositiveFloat
    concrete_mpa: PositiveRange
    min_column_to_beam_inertia: PositiveFloat
    importance_factor: PositiveRange
    live_load_share: PositiveRange


OverhangScores = Annotated[dict[str, Pair], covering(Overhangs, but="none")]
PoundingScores = Annotated[dict[str, tuple[Pair, Pair]], covering(Pounding, but="none")]
