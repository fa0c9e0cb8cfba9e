"""A building file describes one building's frame on a rectangular grid or on a free plan."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, get_args

import tomli_w
from pydantic import Field, NonNegativeInt, model_validator

from quakesift_schemas.building_parts import (
    AreaLoad,
    BeamValues,
    ColumnValues,
    Factor,
    InStoreys,
    Masonry,
    Moment,
    Reinforced,
    Size,
    Span,
    SteelRatio,
    SteelStrength,
    TieRatio,
    TieSpacing,
    VerticalSteel,
)
from quakesift_schemas.documents import Strict
from quakesift_schemas.plan import Plan
from quakesift_schemas.reinforcement import Bars, SpacedBars

MAX_STOREYS, MAX_BAYS = 40, 20

Point = tuple[NonNegativeInt, NonNegativeInt]
"""A point is a pair of grid-line numbers along x and y, counted from 0."""
SiteClass = Literal["ZA", "ZB", "ZC", "ZD", "ZE"]
SITE_CLASSES: tuple[str, ...] = get_args(SiteClass)
KnowledgeLevel = Literal["limited", "comprehensive"]
ConcreteStrength = Annotated[float, Field(ge=2, le=100)]
BarStrength = Annotated[float, Field(ge=150, le=800)]
Modulus = Annotated[float, Field(ge=3_000, le=60_000)]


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


class ColumnChange(ColumnValues):
    at: Point
    absent: bool = False


class Columns(Reinforced):
    size_x_m: Size | list[Size]
    size_y_m: Size | list[Size]
    steel_ratio: SteelRatio | list[SteelRatio] | None = None
    tie_ratio: TieRatio | list[TieRatio] | None = None
    tie_spacing_m: TieSpacing | list[TieSpacing] | None = None
    yield_moment_knm: Moment | list[Moment] | None = None
    bars: Bars | list[Bars] | None = None
    ties: SpacedBars | list[SpacedBars] | None = None
    members: tuple[ColumnChange, ...] = ()


class BeamChange(AlongLine, BeamValues):
    pass


class Beams(Reinforced):
    width_m: Size | list[Size]
    depth_m: Size | list[Size]
    top_steel_ratio: SteelRatio | list[SteelRatio] | None = None
    bottom_steel_ratio: SteelRatio | list[SteelRatio] | None = None
    tie_ratio: TieRatio | list[TieRatio] | None = None
    tie_spacing_m: TieSpacing | list[TieSpacing] | None = None
    yield_moment_knm: Moment | list[Moment] | None = None
    top_bars: Bars | list[Bars] | None = None
    bottom_bars: Bars | list[Bars] | None = None
    ties: SpacedBars | list[SpacedBars] | None = None
    members: tuple[BeamChange, ...] = ()


class Wall(AlongLine, VerticalSteel):
    thickness_m: Size


class Infill(AlongLine, Masonry):
    pass


class MaterialsChange(InStoreys):
    concrete_mpa: ConcreteStrength | None = None
    steel_mpa: BarStrength | None = None
    tie_steel_mpa: SteelStrength | None = None
    elastic_modulus_mpa: Modulus | None = None


class Materials(Strict):
    concrete_mpa: ConcreteStrength
    steel_mpa: BarStrength
    tie_steel_mpa: SteelStrength | None = None
    elastic_modulus_mpa: Modulus | None = None
    by_storey: tuple[MaterialsChange, ...] = ()

    def in_storey(self, storey: int) -> "Materials":
        """Return one storey's materials. A modulus belongs to its concrete, so another concrete drops it."""
        materials = self
        for change in (each for each in self.by_storey if each.is_in(storey)):
            given = change.model_dump(exclude={"storeys"}, exclude_none=True)
            dropped = {"elastic_modulus_mpa": None} if change.concrete_mpa else {}
            materials = materials.model_copy(update=dropped | given)
        return materials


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


class Tbdy(Strict):
    """Only the assessment by TBDY 2018 chapter 15 reads this table."""

    knowledge: KnowledgeLevel | None = None
    cores_mpa: Annotated[tuple[ConcreteStrength, ...], Field(min_length=3, max_length=500)] | None = None
    use_class: Literal[1, 2, 3] = 3
    both_ends_limit: Literal["SH", "KH"] = "SH"
    """A member counts as damaged at both ends once both pass this limit. The code's text allows either."""


class BuildingFile(Strict):
    id: str = Field(min_length=1, max_length=200)
    year_built: Annotated[int, Field(ge=1850, le=2200)] | None = None
    storey_heights_m: list[Annotated[float, Field(ge=0.5, le=15)]] = Field(
        min_length=1, max_length=MAX_STOREYS
    )
    bays_x_m: list[Span] = Field(max_length=MAX_BAYS)
    bays_y_m: list[Span] = Field(max_length=MAX_BAYS)
    plan: Plan | None = None
    """A free plan takes the place of the bays, which are then empty."""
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
    tbdy: Tbdy = Tbdy()

    @property
    def storeys(self) -> range:
        return range(1, len(self.storey_heights_m) + 1)

    @property
    def is_plane(self) -> bool:
        return not (self.bays_y_m or self.plan)

    @property
    def has_walls(self) -> bool:
        walls, columns = (
            (self.plan.walls, self.plan.columns) if self.plan else (self.walls, self.columns.members)
        )
        return bool(walls) or any(column.is_wall for column in columns)

    @property
    def masonry(self) -> Sequence[Masonry]:
        """Return the infills, of a grid or of a free plan."""
        return self.plan.infills if self.plan else self.infills

    @model_validator(mode="before")
    @classmethod
    def _a_plan_needs_no_bays(cls, document: Any) -> Any:
        has_plan = isinstance(document, dict) and document.get("plan") is not None
        return {"bays_x_m": [], "bays_y_m": []} | document if has_plan else document

    @model_validator(mode="after")
    def _has_a_grid_or_a_plan(self) -> Self:
        if self.plan is None:
            if not self.bays_x_m:
                raise ValueError("bays_x_m needs at least one bay")
            return self
        on_the_grid = {
            "bays_x_m": self.bays_x_m,
            "bays_y_m": self.bays_y_m,
            "columns.members": self.columns.members,
            "beams.members": self.beams.members,
            "walls": self.walls,
            "infills": self.infills,
        }
        if strays := [name for name, value in on_the_grid.items() if value]:
            raise ValueError(
                f"{strays[0]} is for a grid. With [plan], members go in [[plan.columns]] and its like"
            )
        if self.plan.basement_storeys >= len(self.storeys):
            raise ValueError("plan.basement_storeys leaves no storey above the ground")
        if not self.loads and any(floor.dead_kn_m2 or floor.live_kn_m2 for floor in self.plan.floors):
            raise ValueError("plan.floors gives loads, so the building needs [loads] and no floor_masses_t")
        return self

    @model_validator(mode="after")
    def _names_its_own_storeys(self) -> Self:
        parts: dict[str, Sequence[InStoreys]] = {"materials.by_storey": self.materials.by_storey}
        for name in ("floors", "columns", "beams", "walls", "infills") if self.plan else ():
            parts[f"plan.{name}"] = getattr(self.plan, name)
        for name, own in parts.items():
            if (top := max((max(each.storeys or [0]) for each in own), default=0)) > len(self.storeys):
                raise ValueError(f"{name}: there is no storey {top}")
        return self

    @model_validator(mode="after")
    def _has_its_mass(self) -> Self:
        if (self.floor_masses_t is None) == (self.loads is None):
            raise ValueError("give either floor_masses_t or [loads]")
        if self.loads and self.is_plane:
            raise ValueError("a plane frame has no floor area, so give floor_masses_t")
        for offset, bays in zip(self.mass_offset_m, (self.bays_x_m, self.bays_y_m), strict=True):
            if abs(offset) > sum(bays) / 2 and not self.plan:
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
    unused = {"bays_x_m", "bays_y_m"} if building.plan else set()
    return tomli_w.dumps(
        building.model_dump(mode="json", by_alias=True, exclude_defaults=True, exclude=unused)
    )
