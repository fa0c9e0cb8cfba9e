"""A grid and a free plan share these value types and these tables of members' properties."""

from typing import Annotated, Self

from pydantic import Field, PositiveInt, model_validator

from quakesift_schemas.documents import Strict
from quakesift_schemas.reinforcement import REPLACES, Bars, SpacedBars

Size = Annotated[float, Field(ge=0.05, le=3)]
Span = Annotated[float, Field(ge=0.3, le=30)]
Factor = Annotated[float, Field(gt=0, le=1)]
SteelRatio = Annotated[float, Field(gt=0, le=0.08)]
AreaLoad = Annotated[float, Field(ge=0, le=50)]
LongSize = Annotated[float, Field(ge=0.05, le=15)]
TieRatio = Annotated[float, Field(ge=0, le=0.04)]
TieSpacing = Annotated[float, Field(ge=0.02, le=1)]
EndSteelRatio = Annotated[float, Field(ge=0, le=0.02)]
Moment = Annotated[float, Field(ge=0.001, le=1e7)]
SteelStrength = Annotated[float, Field(ge=150, le=1500)]


class InStoreys(Strict):
    storeys: Annotated[tuple[PositiveInt, ...], Field(min_length=1)] | None = None
    """Storeys are counted from 1 at the base. The default is every storey."""

    def is_in(self, storey: int) -> bool:
        return self.storeys is None or storey in self.storeys


class Reinforced(Strict):
    @model_validator(mode="after")
    def _gives_its_steel_one_way(self) -> Self:
        given = {name for name, value in vars(self).items() if value is not None}
        for drawn in given & REPLACES.keys():
            if clashes := given & set(REPLACES[drawn]):
                raise ValueError(f"give either {drawn} or {min(clashes)}")
        return self


class VerticalSteel(Reinforced):
    steel_ratio: SteelRatio | None = None
    end_steel_ratio: EndSteelRatio | None = None
    """This is the area of the extra bars at each end of a wall, over the wall's section area."""
    tie_ratio: TieRatio | None = None
    yield_moment_knm: Moment | None = None
    bars: Bars | None = None
    web_bars: SpacedBars | None = None
    """These are a wall's vertical bars, in two curtains unless a count says otherwise."""
    end_bars: Bars | None = None
    ties: SpacedBars | None = None


class ColumnValues(InStoreys, VerticalSteel):
    size_x_m: LongSize | None = None
    size_y_m: LongSize | None = None
    tie_spacing_m: TieSpacing | None = None
    is_wall: bool | None = None
    clear_height_m: Annotated[float, Field(ge=0.2)] | None = None


class BeamValues(InStoreys, Reinforced):
    width_m: Size | None = None
    depth_m: Size | None = None
    top_steel_ratio: SteelRatio | None = None
    bottom_steel_ratio: SteelRatio | None = None
    tie_ratio: TieRatio | None = None
    tie_spacing_m: TieSpacing | None = None
    yield_moment_knm: Moment | None = None
    top_bars: Bars | None = None
    bottom_bars: Bars | None = None
    ties: SpacedBars | None = None


class Masonry(InStoreys):
    thickness_m: Size
    masonry_mpa: Annotated[float, Field(ge=0.2, le=30)]
    shear_mpa: Annotated[float, Field(ge=0.01, le=3)] | None = None
    width_factor: Factor = 1.0
    height_m: Annotated[float, Field(ge=0.1, le=15)] | None = None
    """An infill that stops at this height above its floor makes the columns beside it captive."""
