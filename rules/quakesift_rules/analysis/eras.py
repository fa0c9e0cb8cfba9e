"""Construction eras supply the values that a building file or a survey row leaves out."""

from typing import Annotated, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from quakesift_rules.rule_set import RuleSet, Share, covering, rising
from quakesift_schemas.building_parts import AreaLoad, Factor, Size, Span, SteelRatio, TieRatio, TieSpacing
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import Degree


class Era(Strict):
    from_year: int
    concrete_mpa: PositiveFloat
    steel_mpa: PositiveFloat
    column_steel_ratio: SteelRatio
    column_tie_ratio: TieRatio
    beam_top_steel_ratio: SteelRatio
    beam_bottom_steel_ratio: SteelRatio
    beam_tie_ratio: TieRatio
    tie_spacing_m: TieSpacing
    wall_steel_ratio: SteelRatio
    wall_end_steel_ratio: Share
    wall_tie_ratio: TieRatio
    lap_ratio: Share
    seismic_hooks: bool
    joint_hoops: bool
    confined_wall_ends: bool


class Typical(Strict):
    """These typical dimensions and loads shape an equivalent model."""

    cover_m: PositiveFloat
    storey_height_m: PositiveFloat
    soft_storey_height_ratio: PositiveFloat
    plan_aspect: PositiveFloat
    span_m: Span
    max_floor_area_m2: PositiveFloat
    max_bays: Annotated[PositiveInt, Field(le=20)]
    min_column_m: Size
    beam_width_m: Size
    beam_depth_m: Size
    wall_length_m: PositiveFloat
    wall_thickness_m: Size
    infill_thickness_m: Size
    masonry_mpa: PositiveFloat
    infill_share_above_soft_storey: Share
    short_column_share: Share
    short_column_height_ratio: Share
    mass_offset_shares: Annotated[dict[str, Annotated[float, Field(ge=0, le=0.5)]], covering(Degree)]
    dead_kn_m2: AreaLoad
    live_kn_m2: AreaLoad
    live_share: Share
    corner_period_s: PositiveFloat
    column_aspect: Annotated[float, Field(ge=1, le=4)] = 1
    top_column_area_share: Annotated[float, Field(gt=0, le=1)] = 1
    short_columns_in_every_storey: bool = False
    slab_steel_ratio: Annotated[float, Field(ge=0, le=0.02)] = 0
    beam_stiffness_factor: Factor | None = None


class Variant(Strict):
    """A variant is one quality of construction. What it leaves out is as the era has it."""

    name: str
    concrete_factor: PositiveFloat = 1
    tie_spacing_factor: PositiveFloat = 1
    lap_ratio: Share | None = None
    lap_factor: Share = 1
    seismic_hooks: bool | None = None
    joint_hoops: bool | None = None
    confined_wall_ends: bool | None = None

    def applied_to(self, era: Era) -> Era:
        wider = self.tie_spacing_factor
        changes = self.model_dump(
            include={"seismic_hooks", "joint_hoops", "confined_wall_ends"}, exclude_none=True
        )
        changes |= {
            "concrete_mpa": self.concrete_factor * era.concrete_mpa,
            "tie_spacing_m": wider * era.tie_spacing_m,
            "column_tie_ratio": era.column_tie_ratio / wider,
            "beam_tie_ratio": era.beam_tie_ratio / wider,
            "lap_ratio": self.lap_factor * (self.lap_ratio or era.lap_ratio),
        }
        return era.model_copy(update=changes)


class Eras(RuleSet):
    typical: Typical
    eras: Annotated[tuple[Era, ...], Field(min_length=1)]
    variants: Annotated[tuple[Variant, ...], Field(max_length=5)] = ()
    """The first gives an equivalent model its level, and the others its range."""

    @model_validator(mode="after")
    def _eras_are_in_order(self) -> Self:
        rising(tuple(era.from_year for era in self.eras))
        return self

    def era(self, year_built: int | None) -> Era:
        """Return the era of the year built, or the oldest era if the year is unknown."""
        begun = [era for era in self.eras if year_built is not None and era.from_year <= year_built]
        return begun[-1] if begun else self.eras[0]
