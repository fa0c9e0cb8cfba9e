"""The grid resolves which section a building file puts at each point and bay."""

from collections import defaultdict
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Position, Steel
from quakesift_engine.member_values import beam_steel, merged, vertical_steel
from quakesift_schemas.building_file import BeamChange, BuildingFile, ColumnChange, Point, Wall
from quakesift_schemas.errors import InputError

Bay = tuple[Point, Point]


class Section(NamedTuple):
    sizes_m: tuple[float, float]
    """The sizes are along x and y for a column, and width and depth for a beam."""
    steel: Steel
    clear_height_m: float | None = None
    is_wall: bool = False


def axis_of(bay: Bay) -> int:
    """Return 0 for a bay along x, and 1 for a bay along y."""
    return int(bay[0][0] == bay[1][0])


def place_name(*points: Point) -> str:
    return "-".join([f"[{x},{y}]" for x, y in points])


def require_grid(building: BuildingFile) -> None:
    if building.plan:
        raise InputError("It has a free [plan], and members can be sized only on a rectangular grid.")


class Grid:
    def __init__(self, building: BuildingFile) -> None:
        require_grid(building)
        self._building = building
        self._spans = building.bays_x_m, building.bays_y_m
        self.lines_m = [[0.0, *accumulate(spans)] for spans in (*self._spans, building.storey_heights_m)]
        self.plan_m: Floats = np.array([self.lines_m[0][-1], self.lines_m[1][-1]])
        self.points: list[Point] = list(product(range(len(self.lines_m[0])), range(len(self.lines_m[1]))))
        self.bays_at = {point: self._bays_at(point) for point in self.points}
        self.bays: list[Bay] = [
            bay for point in self.points for bay in self.bays_at[point] if bay[0] == point
        ]
        self.load_shares = {bay: self._load_share(bay) for bay in self.bays}
        """Each bay's beam carries this share of a floor's weight."""
        self.columns = {storey: self._columns(storey) for storey in building.storeys}
        self.beams = {storey: self._beams(storey) for storey in building.storeys}
        """A storey's beams are those at its top."""

    def position(self, point: Point, level: int) -> Position:
        return self.lines_m[0][point[0]], self.lines_m[1][point[1]], self.lines_m[2][level]

    def span_m(self, bay: Bay) -> float:
        axis = axis_of(bay)
        return self._spans[axis][bay[0][axis]]

    def wall_steel(self, wall: Wall) -> Steel:
        length_m, name = sum(map(self.span_m, wall.bays)), f"wall {place_name(wall.start, wall.end)}"
        values = merged(1, self._building.wall_steel, wall) | {"is_wall": True}
        return vertical_steel(values, (length_m, wall.thickness_m), length_m * wall.thickness_m, name)

    def _bays_at(self, point: Point) -> list[Bay]:
        x, y = point
        around = [((x - 1, y), point), ((x, y - 1), point), (point, (x + 1, y)), (point, (x, y + 1))]
        last_x, last_y = map(len, self._spans)
        return [
            (start, end) for start, end in around if min(start) >= 0 and end[0] <= last_x and end[1] <= last_y
        ]

    def _load_share(self, bay: Bay) -> float:
        """Return the share of a floor's weight on the bay's beam. Slab panels are split at 45 degrees."""
        span, across = self.span_m(bay), 1 - axis_of(bay)
        if self._building.is_plane:
            return span / self.lines_m[0][-1]
        line = bay[0][across]
        reaches = [min(span, width) / 2 for width in self._spans[across][max(line - 1, 0) : line + 1]]
        return sum(reach * (span - reach) for reach in reaches) / (self.lines_m[0][-1] * self.lines_m[1][-1])

    def _columns(self, storey: int) -> dict[Point, Section]:
        columns = self._building.columns

        def section(*changes: ColumnChange) -> Section:
            values = merged(storey, columns, *changes)
            is_wall = values.get("is_wall", False)
            steel = merged(storey, self._building.wall_steel, *changes) if is_wall else values
            sizes = values["size_x_m"], values["size_y_m"]
            name = f"column {place_name(changes[0].at)}" if changes else "column"
            reinforced = vertical_steel(steel, sizes, sizes[0] * sizes[1], f"{name} in storey {storey}")
            return Section(sizes, reinforced, values.get("clear_height_m"), is_wall)

        changed: dict[Point, list[ColumnChange]] = defaultdict(list)
        for change in columns.members:
            if change.is_in(storey):
                changed[change.at].append(change)
        sections = dict.fromkeys(self.points, section())
        for point, changes in changed.items():
            sections[point] = section(*changes)
            if changes[-1].absent:
                del sections[point]
        return sections

    def _beams(self, storey: int) -> dict[Bay, Section]:
        beams = self._building.beams

        def section(*changes: BeamChange) -> Section:
            values = merged(storey, beams, *changes)
            steel = beam_steel(values, self._building, f"beams in storey {storey}")
            return Section((values["width_m"], values["depth_m"]), steel)

        changed: dict[Bay, list[BeamChange]] = defaultdict(list)
        for change in beams.members:
            for bay in change.bays if change.is_in(storey) else ():
                changed[bay].append(change)
        return dict.fromkeys(self.bays, section()) | {
            bay: section(*changes) for bay, changes in changed.items()
        }
