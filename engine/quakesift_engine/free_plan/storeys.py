"""This module resolves which columns, walls, beams and infills a free plan puts in each storey."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from quakesift_engine.frame import MIN_FLEXIBLE_M, Floats, Place, Steel, section_corners
from quakesift_engine.free_plan.floors import Slab
from quakesift_engine.member_values import beam_steel, merged, vertical_steel
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.building_parts import InStoreys, Masonry
from quakesift_schemas.errors import InputError
from quakesift_schemas.plan import Between, Plan, PlanBeam, PlanColumn, PlanWall


@dataclass(frozen=True, eq=False)
class Upright:
    """An upright is a column, or one straight leg of a wall, in one storey."""

    name: str
    at_m: Place
    sizes_m: tuple[float, float]
    angle_rad: float
    steel: Steel
    is_wall: bool = False
    is_round: bool = False
    clear_height_m: float | None = None

    @property
    def title(self) -> str:
        return f"{'wall' if self.is_wall else 'column'} {self.name}"

    @cached_property
    def directions(self) -> Floats:
        cos, sin = math.cos(self.angle_rad), math.sin(self.angle_rad)
        return np.array([[cos, sin], [-sin, cos]])

    @property
    def along(self) -> Floats:
        return np.asarray(self.directions[int(self.sizes_m[1] > self.sizes_m[0])])

    @cached_property
    def axis_m(self) -> tuple[Place, Place]:
        """Return the ends of a wall's centre line. Both are a column's centre."""
        (x, y), (east, north) = self.at_m, (self.along * self.is_wall * max(self.sizes_m) / 2).tolist()
        return (x - east, y - north), (x + east, y + north)

    @cached_property
    def footprint(self) -> shapely.Polygon:
        return shapely.Polygon(
            section_corners(self.at_m, self.sizes_m, self.angle_rad, is_round=self.is_round)
        )

    def sizes_along_m(self, direction: Floats) -> tuple[float, float]:
        """Return the rectangle, along and across a direction, with this area and this inertia along it."""
        area_m2 = math.prod(self.sizes_m) * (math.pi / 4 if self.is_round else 1)
        turned_m = float(np.linalg.norm(self.directions @ direction * self.sizes_m))
        along_m = turned_m * (math.sqrt(3) / 2 if self.is_round else 1)
        return along_m, area_m2 / along_m


@dataclass(frozen=True, eq=False)
class Beam:
    name: str
    ends_m: tuple[Place, Place]
    sizes_m: tuple[float, float]
    steel: Steel


@dataclass(frozen=True)
class Infill:
    name: str
    ends_m: tuple[Place, Place]
    masonry: Masonry


@dataclass(frozen=True)
class Storey:
    """A storey's slab and beams are those at its top."""

    slab: Slab
    uprights: list[Upright] = field(default_factory=list)
    beams: list[Beam] = field(default_factory=list)
    infills: list[Infill] = field(default_factory=list)


class Storeys:
    """A member that names no storeys is in every storey whose floor it lies under."""

    def __init__(self, building: BuildingFile, plan: Plan) -> None:
        self._building = building
        self.storeys = {storey: Storey(Slab(building, plan, storey)) for storey in building.storeys}
        self._places: dict[str, dict[int, Place]] = {}
        for wall in plan.walls:
            for storey in self._storeys_of(wall, f"wall {wall.id}", wall.points_m):
                self.storeys[storey].uprights.extend(self._legs(wall, storey))
        columns, beams = defaultdict(list), defaultdict(list)
        for column in plan.columns:
            columns[column.id].append(column)
        for entries in columns.values():
            self._add_column(entries)
        for beam in plan.beams:
            beams[frozenset([beam.start, beam.end])].append(beam)
        for same in beams.values():
            self._add_beam(same)
        for infill in plan.infills:
            for storey in self._storeys_between(infill, "infill"):
                self.storeys[storey].infills.append(Infill(infill.name, self._ends_m(infill, storey), infill))

    def _storeys_of(self, part: InStoreys, title: str, places: Sequence[Place]) -> list[int]:
        under = [n for n, storey in self.storeys.items() if part.is_in(n) and storey.slab.holds(*places)]
        if strays := sorted(set(part.storeys or ()) - set(under)):
            raise InputError(f"The {title} is outside the outline of the floor above storey {strays[0]}.")
        if not under:
            raise InputError(f"The {title} is outside the outline of every floor.")
        return under

    def _storeys_between(self, part: Between, kind: str) -> list[int]:
        ends_m = self._ends_m(part, part.storeys[0] if part.storeys else 1)
        if math.dist(*ends_m) < MIN_FLEXIBLE_M:
            raise InputError(f"The {kind} {part.name} has no length.")
        return self._storeys_of(part, f"{kind} {part.name}", ends_m)

    def _ends_m(self, part: Between, storey: int) -> tuple[Place, Place]:
        def place(end: str | Place) -> Place:
            if not isinstance(end, str):
                return end
            return self._places[end][min(self._places[end], key=lambda own: abs(own - storey - 0.25))]

        return place(part.start), place(part.end)

    def _legs(self, wall: PlanWall, storey: int) -> Iterator[Upright]:
        values = merged(storey, self._building.wall_steel, wall) | {"is_wall": True}
        for number, (start, end) in enumerate(pairwise(wall.points_m), start=1):
            name = wall.id if len(wall.points_m) == 2 else f"{wall.id}.{number}"
            if (length_m := math.dist(start, end)) <= wall.thickness_m:
                raise InputError(f"The wall {name} is no longer than it is thick.")
            centre = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
            angle_rad = math.atan2(end[1] - start[1], end[0] - start[0])
            yield _upright(name, storey, centre, (length_m, wall.thickness_m), angle_rad, values)

    def _add_column(self, entries: list[PlanColumn]) -> None:
        building, name = self._building, entries[0].id
        first_m = next(entry.at_m for entry in entries if entry.at_m)
        by_storey = defaultdict(list)
        for entry in entries:
            for storey in self._storeys_of(entry, f"column {name}", [entry.at_m or first_m]):
                by_storey[storey].append(entry)
        self._places[name] = {}
        for storey, own in by_storey.items():
            if len({entry.at_m for entry in own if entry.at_m}) > 1:
                raise InputError(
                    f"The column {name} is given two places in storey {storey}. Give each its own id."
                )
            values = merged(storey, building.columns, *own)
            self._places[name][storey] = at_m = values.get("at_m", first_m)
            sizes_m = (
                values.get("diameter_m", values["size_x_m"]),
                values.get("diameter_m", values["size_y_m"]),
            )
            if values.get("is_wall"):
                values = merged(storey, building.wall_steel, *own)
            column = _upright(name, storey, at_m, sizes_m, math.radians(values.get("angle_deg", 0)), values)
            self.storeys[storey].uprights.append(column)

    def _add_beam(self, entries: list[PlanBeam]) -> None:
        by_storey = defaultdict(list)
        for entry in entries:
            for storey in self._storeys_between(entry, "beam"):
                by_storey[storey].append(entry)
        for storey, own in by_storey.items():
            values = merged(storey, self._building.beams, *own)
            name = values.get("id", own[0].name)
            steel = beam_steel(values, self._building, f"beam {name} in storey {storey}")
            beam = Beam(name, self._ends_m(own[0], storey), (values["width_m"], values["depth_m"]), steel)
            self.storeys[storey].beams.append(beam)


def _upright(
    name: str,
    storey: int,
    at_m: Place,
    sizes_m: tuple[float, float],
    angle_rad: float,
    values: dict[str, Any],
) -> Upright:
    """Return the upright, with its sizes named so that the first lies within 45 degrees of x."""
    is_wall, is_round = bool(values.get("is_wall")), "diameter_m" in values
    area_m2 = math.prod(sizes_m) * (math.pi / 4 if is_round else 1)
    steel = vertical_steel(
        values, sizes_m, area_m2, f"{'wall' if is_wall else 'column'} {name} in storey {storey}"
    )
    quarters = round(angle_rad / (math.pi / 2))
    sizes_m = (sizes_m[1], sizes_m[0]) if quarters % 2 else sizes_m
    angle_rad -= quarters * math.pi / 2
    return Upright(name, at_m, sizes_m, angle_rad, steel, is_wall, is_round, values.get("clear_height_m"))
