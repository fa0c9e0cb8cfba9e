"""A building file describes one building's frame on a rectangular grid."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

import tomli_w
from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from quakesift_schemas.documents import Strict

MAX_STOREYS, MAX_BAYS = 40, 20

Point = tuple[NonNegativeInt, NonNegativeInt]
"""A point is a pair of grid-line numbers along x and y, counted from 0."""
Size = Annotated[float, Field(ge=0.05, le=3)]
Span = Annotated[float, Field(ge=0.3, le=30)]
Factor = Annotated[float, Field(gt=0, le=1)]
SteelRatio = Annotated[float, Field(gt=0, le=0.08)]
AreaLoad = Annotated[float, Field(ge=0, le=50)]
SiteClass = Literal["ZA", "ZB", "ZC", "ZD", "ZE"]
SITE_CLASSES: tuple[str, ...] = get_args(SiteClass)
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


class AlongLine(InStoreys):
    start: Point = Field(alias="from")
    end: Point = Field(alias="to")

    @model_validator(mode="after")
    def _follows_a_grid_line(self) -> Self:
        if (self.start[0] == self.end[0]) == (self.start[1] == self.end[1]):
            raise ValueError("from and to must be two points on one grid line")
        return self

    @property
    def points(self) -> list[Point]:
        (x0, y0), (x1, y1) = sorted([self.start, self.end])
        return [(x, y) for x in range(x0, x1 + 1) for y in range(y0, y1 + 1)]

    @property
    def bays(self) -> list[tuple[Point, Point]]:
        return list(pairwise(self.points))


class VerticalSteel(Strict):
    steel_ratio: SteelRatio | None = None
    end_steel_ratio: EndSteelRatio | None = None
    """This is the area of the extra bars at each end of a wall, over the wall's section area."""
    tie_ratio: TieRatio | None = None
    yield_moment_knm: Moment | None = None


class ColumnChange(InStoreys, VerticalSteel):
    at: Point
    size_x_m: LongSize | None = None
    size_y_m: LongSize | None = None
    tie_spacing_m: TieSpacing | None = None
    is_wall: bool | None = None
    clear_height_m: Annotated[float, Field(ge=0.2)] | None = None
    absent: bool = False


class Columns(Strict):
    size_x_m: Size | list[Size]
    size_y_m: Size | list[Size]
    steel_ratio: SteelRatio | list[SteelRatio] | None = None
    tie_ratio: TieRatio | list[TieRatio] | None = None
    tie_spacing_m: TieSpacing | list[TieSpacing] | None = None
    yield_moment_knm: Moment | list[Moment] | None = None
    members: tuple[ColumnChange, ...] = ()


class BeamChange(AlongLine):
    width_m: Size | None = None
    depth_m: Size | None = None
    top_steel_ratio: SteelRatio | None = None
    bottom_steel_ratio: SteelRatio | None = None
    tie_ratio: TieRatio | None = None
    tie_spacing_m: TieSpacing | None = None
    yield_moment_knm: Moment | None = None


class Beams(Strict):
    width_m: Size | list[Size]
    depth_m: Size | list[Size]
    top_steel_ratio: SteelRatio | list[SteelRatio] | None = None
    bottom_steel_ratio: SteelRatio | list[SteelRatio] | None = None
    tie_ratio: TieRatio | list[TieRatio] | None = None
    tie_spacing_m: TieSpacing | list[TieSpacing] | None = None
    yield_moment_knm: Moment | list[Moment] | None = None
    members: tuple[BeamChange, ...] = ()


class Wall(AlongLine, VerticalSteel):
    thickness_m: Size


class Infill(AlongLine):
    thickness_m: Size
    masonry_mpa: Annotated[float, Field(ge=0.2, le=30)]
    shear_mpa: Annotated[float, Field(ge=0.01, le=3)] | None = None
    width_factor: Factor = 1.0
    height_m: Annotated[float, Field(ge=0.1, le=15)] | None = None
    """An infill that stops at this height above its floor makes the columns beside it captive."""


class Materials(Strict):
    concrete_mpa: Annotated[float, Field(ge=2, le=100)]
    steel_mpa: Annotated[float, Field(ge=150, le=800)]
    tie_steel_mpa: SteelStrength | None = None
    elastic_modulus_mpa: Annotated[float, Field(ge=3_000, le=60_000)] | None = None


class Detailing(Strict):
    cover_m: Annotated[float, Field(ge=0.005, le=0.15)] | None = None
    """The cover is measured to the centre of the main bars."""
    seismic_hooks: bool | None = None
    lap_ratio: Annotated[float, Field(ge=0.1, le=1)] | None = None
    """This is the columns' lap length over the development length of their bars."""
    plain_bars: bool | None = None
    joint_hoops: bool | None = None
    confined_wall_ends: bool | None = None


class Loads(Strict):
    dead_kn_m2: Annotated[AreaLoad, Field(gt=0)]
    live_kn_m2: AreaLoad
    live_share: Annotated[float, Field(ge=0, le=1)] = 0.3


class Site(Strict):
    code: Literal["tbdy2018"]
    sds_g: Annotated[float, Field(ge=0.001, le=5)]
    sd1_g: Annotated[float, Field(ge=0.001, le=5)]
    site_class: SiteClass | None = None
    behaviour_factor: Annotated[float, Field(ge=1, le=8)] = 8
    overstrength_factor: Annotated[float, Field(ge=1, le=3)] = 3
    importance_factor: Annotated[float, Field(ge=1, le=1.5)] = 1


class Modelling(Strict):
    column_stiffness_factor: Factor | None = None
    beam_stiffness_factor: Factor | None = None
    wall_stiffness_factor: Factor | None = None
    beam_load_share: Annotated[float, Field(ge=0, le=1)] = 1
    """The beams carry this share of a floor's weight. The rest goes straight to their ends."""
    rigid_joints: bool = True
    shear_deformation: bool = True
    p_delta: bool = True
    hinges: Literal["elastic-plastic", "degrading"] = "degrading"


class BuildingFile(Strict):
    id: str = Field(min_length=1, max_length=200)
    year_built: Annotated[int, Field(ge=1850, le=2200)] | None = None
    storey_heights_m: list[Annotated[float, Field(ge=0.5, le=15)]] = Field(
        min_length=1, max_length=MAX_STOREYS
    )
    bays_x_m: list[Span] = Field(min_length=1, max_length=MAX_BAYS)
    bays_y_m: list[Span] = Field(max_length=MAX_BAYS)
    floor_masses_t: list[Annotated[float, Field(ge=0.01, le=1e5)]] | None = None
    loads: Loads | None = None
    mass_offset_m: tuple[float, float] = (0, 0)
    base: Literal["fixed", "pinned"] = "fixed"
    materials: Materials
    columns: Columns
    beams: Beams
    walls: tuple[Wall, ...] = ()
    wall_steel: VerticalSteel = VerticalSteel()
    infills: tuple[Infill, ...] = ()
    detailing: Detailing = Detailing()
    site: Site | None = None
    modelling: Modelling = Modelling()

    @property
    def storeys(self) -> range:
        return range(1, len(self.storey_heights_m) + 1)

    @property
    def is_plane(self) -> bool:
        return not self.bays_y_m

    @property
    def has_walls(self) -> bool:
        return bool(self.walls) or any(change.is_wall for change in self.columns.members)

    @model_validator(mode="after")
    def _has_its_mass(self) -> Self:
        if (self.floor_masses_t is None) == (self.loads is None):
            raise ValueError("give either floor_masses_t or [loads]")
        if self.loads and self.is_plane:
            raise ValueError("a plane frame has no floor area, so give floor_masses_t")
        for offset, bays in zip(self.mass_offset_m, (self.bays_x_m, self.bays_y_m), strict=True):
            if abs(offset) > sum(bays) / 2:
                raise ValueError("mass_offset_m puts the centre of mass outside the plan")
        return self

    @model_validator(mode="after")
    def _lists_have_a_value_for_each_storey(self) -> Self:
        values = {"floor_masses_t": self.floor_masses_t}
        values |= {f"columns.{name}": value for name, value in self.columns}
        values |= {f"beams.{name}": value for name, value in self.beams}
        for name, value in values.items():
            if isinstance(value, list) and len(value) != len(self.storeys):
                raise ValueError(f"{name} has {len(value)} values for {len(self.storeys)} storeys")
        return self

    @model_validator(mode="after")
    def _members_are_on_the_grid(self) -> Self:
        last = len(self.bays_x_m), len(self.bays_y_m)
        placed: dict[str, Sequence[ColumnChange | AlongLine]] = {
            "columns.members": self.columns.members,
            "beams.members": self.beams.members,
            "walls": self.walls,
            "infills": self.infills,
        }
        for name, parts in placed.items():
            for part in parts:
                for point in [part.at] if isinstance(part, ColumnChange) else [part.start, part.end]:
                    if point[0] > last[0] or point[1] > last[1]:
                        raise ValueError(f"{name}: {list(point)} is off the grid, which ends at {list(last)}")
                if part.storeys and max(part.storeys) > len(self.storeys):
                    raise ValueError(f"{name}: there is no storey {max(part.storeys)}")
        return self


def as_toml(building: BuildingFile) -> str:
    return tomli_w.dumps(building.model_dump(mode="json", by_alias=True, exclude_defaults=True))
