"""The `[plan]` of a building file places members anywhere, on floors of any shape."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from quakesift_schemas.building_parts import (
    AreaLoad,
    BeamValues,
    ColumnValues,
    InStoreys,
    Masonry,
    Size,
    VerticalSteel,
)
from quakesift_schemas.documents import Strict

MAX_COLUMNS, MAX_BEAMS, MAX_WALLS, MAX_CORNERS = 2_000, 4_000, 300, 200

Coordinate = Annotated[float, Field(ge=-1e7, le=1e7)]
Place = tuple[Coordinate, Coordinate]
Outline = Annotated[tuple[Place, ...], Field(min_length=3, max_length=MAX_CORNERS)]
Name = Annotated[str, Field(min_length=1, max_length=40)]


def _as_end(value: Any) -> Any:
    """Check the form here, because a union's own errors would list both forms' complaints."""
    is_place = isinstance(value, list | tuple) and len(value) == 2
    if not (isinstance(value, str) or (is_place and all(isinstance(each, int | float) for each in value))):
        raise ValueError("give a column's id, or a point as [x, y] in m")
    return value


End = Annotated[Name | Place, BeforeValidator(_as_end)]


class Between(InStoreys):
    id: Name | None = None
    start: End = Field(alias="from")
    end: End = Field(alias="to")

    @property
    def name(self) -> str:
        ends = (
            end if isinstance(end, str) else "({:g}, {:g})".format(*end) for end in (self.start, self.end)
        )
        return self.id or "-".join(ends)


class PlanColumn(ColumnValues):
    """A later entry with the same id changes the column in that entry's storeys."""

    id: Name
    at_m: Place | None = None
    angle_deg: Annotated[float, Field(ge=-360, le=360)] | None = None
    """This is the direction of `size_x_m`, anticlockwise from x."""
    diameter_m: Size | None = None

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if self.diameter_m and (self.size_x_m or self.size_y_m or self.is_wall):
            raise ValueError(f"column {self.id} is round, so it takes no size_x_m, size_y_m or is_wall")
        return self


class PlanBeam(Between, BeamValues):
    pass


class PlanInfill(Between, Masonry):
    pass


class PlanWall(InStoreys, VerticalSteel):
    id: Name
    points_m: Annotated[tuple[Place, ...], Field(min_length=2, max_length=20)]
    """The wall's centre line runs through these points. Each straight part is a leg."""
    thickness_m: Size


class PlanFloor(InStoreys):
    """This changes the floors at the top of its storeys."""

    outline_m: Outline | None = None
    openings_m: Annotated[tuple[Outline, ...], Field(max_length=20)] | None = None
    dead_kn_m2: Annotated[AreaLoad, Field(gt=0)] | None = None
    live_kn_m2: AreaLoad | None = None


class Plan(Strict):
    outline_m: Outline
    openings_m: Annotated[tuple[Outline, ...], Field(max_length=20)] = ()
    basement_storeys: Annotated[int, Field(ge=0, le=10)] = 0
    """This many of the lowest storeys are below the ground."""
    floors: Annotated[tuple[PlanFloor, ...], Field(max_length=100)] = ()
    columns: Annotated[tuple[PlanColumn, ...], Field(max_length=MAX_COLUMNS)] = ()
    beams: Annotated[tuple[PlanBeam, ...], Field(max_length=MAX_BEAMS)] = ()
    walls: Annotated[tuple[PlanWall, ...], Field(max_length=MAX_WALLS)] = ()
    infills: Annotated[tuple[PlanInfill, ...], Field(max_length=MAX_BEAMS)] = ()

    def member_count(self, storeys: int) -> int:
        """Return about how many members the plan makes, without laying it out."""
        parts: list[InStoreys] = [*self.columns, *self.beams, *self.infills]
        parts += [wall for wall in self.walls for _ in wall.points_m[1:]]
        return sum(len(part.storeys) if part.storeys else storeys for part in parts)

    @model_validator(mode="after")
    def _names_its_columns(self) -> Self:
        placed = {column.id for column in self.columns if column.at_m}
        if unplaced := [column.id for column in self.columns if column.id not in placed]:
            raise ValueError(f"column {unplaced[0]} needs at_m")
        for kind, parts in [("beam", self.beams), ("infill", self.infills)]:
            for part in parts:
                for end in (part.start, part.end):
                    if isinstance(end, str) and end not in placed:
                        raise ValueError(
                            f"{kind} {part.name} names the column {end}, which is not in the plan"
                        )
        return self
