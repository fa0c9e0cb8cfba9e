"""This module measures a building's plan, and finds the bays where walls can stand."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from quakesift_engine.grid import Bay, Grid, axis_of, require_grid
from quakesift_schemas.building_file import BuildingFile, Point, Wall
from quakesift_schemas.errors import InputError

Pair = tuple[Bay, Bay]
MAX_PAIRS = 6


def floor_area_m2(building: BuildingFile) -> float:
    require_grid(building)
    if building.is_plane:
        raise InputError("This method works from the floor area, so it needs bays_y_m.")
    return sum(building.bays_x_m) * sum(building.bays_y_m)


def tributary_m2(building: BuildingFile, point: Point) -> float:
    x, y = (
        sum(spans[max(at - 1, 0) : at + 1]) / 2
        for at, spans in zip(point, (building.bays_x_m, building.bays_y_m), strict=True)
    )
    return x * y


def wall_axis(wall: Wall) -> int:
    return axis_of(wall.bays[0])


def wall_length_m(grid: Grid, wall: Wall) -> float:
    return sum(map(grid.span_m, wall.bays))


def wall_area_m2(grid: Grid, walls: Iterable[Wall]) -> float:
    return sum(wall.thickness_m * wall_length_m(grid, wall) for wall in walls)


def wall_table(bay: Bay, thickness_m: float, **steel: Any) -> dict[str, Any]:
    return {"from": bay[0], "to": bay[1], "thickness_m": thickness_m, **steel}


def wall_places(grid: Grid, taken: Iterable[Point] = ()) -> tuple[list[Pair], list[Pair]]:
    """Return, for each axis, pairs of bays that face each other across the centre, outermost first.

    The model cannot join walls, so no two share a grid point. The axes take turns, from the first two pairs
    that leave room for each other.
    """
    last, used = grid.points[-1], set(taken)

    def candidates(axis: int) -> list[Pair]:
        def place(bay: Bay) -> tuple[float, ...]:
            along = abs(bay[0][axis] + 0.5 - last[axis] / 2)
            return -abs(bay[0][1 - axis] - last[1 - axis] / 2), -grid.span_m(bay), along

        def facing(point: Point) -> Point:
            return last[0] - point[0], last[1] - point[1]

        bays = sorted((bay for bay in grid.bays if axis_of(bay) == axis), key=place)
        return [(bay, (facing(bay[1]), facing(bay[0]))) for bay in bays]

    def is_free(*pairs: Pair) -> bool:
        points = [point for pair in pairs for bay in pair for point in bay]
        return len(set(points) - used) == len(points)

    along = candidates(0), candidates(1)
    first = next(((x, y) for x in along[0] for y in along[1] if is_free(x, y)), (None, None))
    chosen: tuple[list[Pair], list[Pair]] = [], []
    for turn in range(MAX_PAIRS):
        for axis in (0, 1):
            pair = (turn == 0 and first[axis]) or next((each for each in along[axis] if is_free(each)), None)
            if pair:
                chosen[axis].append(pair)
                used.update(point for bay in pair for point in bay)
    return chosen


def require_walls_both_ways(walls: Sequence[Wall]) -> None:
    if {wall_axis(wall) for wall in walls} != {0, 1}:
        raise InputError("A wall-frame needs walls along both x and y, and each on grid points of its own.")


def largest_step(values: Sequence[float]) -> float:
    """Return the largest ratio between two neighbouring values."""
    return max((max(pair) / min(pair) for pair in pairwise(values)), default=1.0)
