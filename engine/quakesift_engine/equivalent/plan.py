"""This module lays a survey's columns, walls and infills on an even grid, in pairs across its centre."""

import math
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np

from quakesift_engine.equivalent.row import Row
from quakesift_schemas.building_file import Point
from quakesift_schemas.errors import InputError

LAYOUT = "a regular layout with the surveyed area"
MIN_SPAN_M, MIN_WALL_M, MIN_PANEL_M, THINNEST_PANEL_M = 2.5, 0.15, 0.5, 0.05
MAX_WALL_SHARE_OF_SPAN, MAX_COLUMN_SHARE_OF_SPAN, LARGE_COLUMN_M2 = 0.8, 0.4, 0.6


class Plan:
    def __init__(self, row: Row, floor_m2: float, storeys: int) -> None:
        self._row, self._typical, self.floor_m2 = row, row.eras.typical, floor_m2
        self._part = min(1, self._typical.max_floor_area_m2 / floor_m2)
        if self._part < 1:
            row.assume(
                "share of the building modelled", self._part, "its floors are too large to model whole"
            )
        columns_m2 = self._part * row.record["column_area_m2"]
        walls_m2 = [self._part * row.value(f"wall_area_{axis}_m2", 0.0) for axis in "xy"]
        if columns_m2 + sum(walls_m2) <= 0:
            raise InputError("The survey gives it no column and no wall.")
        max_columns = int(columns_m2 / self._typical.min_column_m**2)
        sides_m = self._sides_m(self._part * floor_m2)
        self.bays = self._bays(sides_m, walls_m2, math.inf if any(walls_m2) else max_columns)
        self.spans_m = [side_m / bays for side_m, bays in zip(sides_m, self.bays, strict=True)]
        row.assume(
            "grid",
            f"{self.bays[0]} x {self.bays[1]} bays of {self.spans_m[0]:.2f} x {self.spans_m[1]:.2f} m",
            LAYOUT,
        )

        points = list(product(range(self.bays[0] + 1), range(self.bays[1] + 1)))
        self._wall_sizes_m: dict[Point, tuple[float, float]] = {}
        self._place_walls(points, walls_m2, columns_m2)
        self.column_points = self._paired(
            p for p in self._outermost(points, 0) if p not in self._wall_sizes_m
        )
        upper_m2 = row.record["upper_column_area_m2"]
        share = self._typical.top_column_area_share
        if upper_m2 is None and share == 1:
            upper_m2 = row.assume(
                "upper_column_area_m2", row.record["column_area_m2"], "as in the critical storey"
            )
        self._areas_m2 = np.linspace(columns_m2, share * columns_m2, storeys).tolist()
        if upper_m2 is not None:
            self._areas_m2[1:] = (self._part * upper_m2 * np.linspace(1, share, storeys - 1)).tolist()
        if share < 1 and storeys > 1 and self.column_points:
            row.assume("columns' area at the top, over that low down", share)
        self._inertias_m4 = [row.record[f"column_inertia_{axis}_m4"] for axis in "xy"]
        if self.column_points:
            (x, y), turned = self.sizes_in_m(1), ", every other one turned" * self._alternates
            row.assume("columns", f"{len(self.column_points)} of {x:.2f} x {y:.2f} m{turned}", LAYOUT)

    @property
    def _alternates(self) -> bool:
        return self._typical.column_aspect > 1 and not all(self._inertias_m4)

    @property
    def turned_columns(self) -> list[dict[str, Any]]:
        return [
            {"at": point, "storeys": [storey], "size_x_m": y, "size_y_m": x}
            for storey, (x, y) in enumerate(map(self.sizes_in_m, range(1, len(self._areas_m2) + 1)), start=1)
            for point in self.column_points
            if self._is_turned(point)
        ]

    def _is_turned(self, point: Point) -> bool:
        """Columns alternate from the edges in, so that the plan stays symmetric."""
        return (
            self._alternates
            and sum(min(at, bays - at) for at, bays in zip(point, self.bays, strict=True)) % 2 == 1
        )

    @property
    def walls(self) -> list[dict[str, Any]]:
        sizes = self._wall_sizes_m.items()
        return [{"at": point, "size_x_m": x, "size_y_m": y, "is_wall": True} for point, (x, y) in sizes]

    def infills(self, axis: int, area_m2: float, storeys: Iterable[int]) -> list[dict[str, Any]]:
        storeys, area_m2 = list(storeys), self._part * area_m2
        starts = product(range(self.bays[0] + axis), range(self.bays[1] + 1 - axis))
        bays = [(start, (start[0] + 1 - axis, start[1] + axis)) for start in self._outermost(starts, axis)]
        chosen: dict[tuple[Point, Point], float] = {}
        for start, end in bays:
            if sum(chosen.values()) * self._typical.infill_thickness_m >= area_m2:
                break
            for bay in [(start, end), (self._facing(end), self._facing(start))]:
                clear_m = self.spans_m[axis] - sum(self.sizes_in_m(storeys[0], p)[axis] for p in bay) / 2
                if clear_m >= MIN_PANEL_M:
                    chosen[bay] = clear_m
        if not chosen:
            if area_m2:
                raise InputError("Its columns and walls leave no room for its infills.")
            return []
        thickness_m = area_m2 / sum(chosen.values())
        panel = {
            "storeys": storeys,
            "thickness_m": max(thickness_m, THINNEST_PANEL_M),
            "width_factor": min(thickness_m / THINNEST_PANEL_M, 1),
            "masonry_mpa": self._typical.masonry_mpa,
        }
        return [{"from": start, "to": end, **panel} for start, end in chosen]

    def _sides_m(self, floor_m2: float) -> list[float]:
        length_x_m, length_y_m = (self._row.record[f"plan_length_{axis}_m"] for axis in "xy")
        is_surveyed = length_x_m and length_y_m
        aspect = (
            length_x_m / length_y_m
            if is_surveyed
            else self._row.assume("plan x over y", self._typical.plan_aspect)
        )
        return [math.sqrt(floor_m2 * aspect), math.sqrt(floor_m2 / aspect)]

    def _bays(self, sides_m: list[float], walls_m2: list[float], max_points: float) -> tuple[int, int]:
        """Return the bays each way, from the counted frames or columns, or else from the typical span."""
        record, typical = self._row.record, self._typical
        span_m = typical.span_m
        if record["column_count"]:
            points = (
                self._part * record["column_count"]
                + sum(walls_m2) / typical.wall_length_m / typical.wall_thickness_m
            )
            # (Lx/s + 1)(Ly/s + 1) = points
            half_m, area_m2 = sum(sides_m) / 2, math.prod(sides_m)
            span_m = area_m2 / (math.sqrt(half_m**2 + area_m2 * (max(points, 4) - 1)) - half_m)
        counted = record["frame_count_y"], record["frame_count_x"]
        bays = []
        for side_m, frames in zip(sides_m, counted, strict=True):
            wanted = frames - 1 if frames and self._part == 1 else round(side_m / span_m)
            bays.append(max(1, min(wanted, typical.max_bays, int(side_m / MIN_SPAN_M))))
        while (bays[0] + 1) * (bays[1] + 1) > max_points and max(bays) > 1:
            bays[bays.index(max(bays))] -= 1
        return bays[0], bays[1]

    def _place_walls(self, points: list[Point], areas_m2: list[float], columns_m2: float) -> None:
        typical, axes = self._typical, [axis for axis in (0, 1) if areas_m2[axis]]
        lengths_m = {
            axis: min(
                self._row.record[f"wall_length_{'xy'[axis]}_m"] or typical.wall_length_m,
                MAX_WALL_SHARE_OF_SPAN * self.spans_m[axis],
            )
            for axis in axes
        }
        wanted = {axis: max(areas_m2[axis] / lengths_m[axis] / typical.wall_thickness_m, 2) for axis in axes}
        # Every grid point carries something, and the columns keep enough points to stay of a likely size.
        pairs = min(math.ceil(columns_m2 / LARGE_COLUMN_M2 / 2), max(len(points) // 4, 1))
        room = len(points) - (2 * pairs + len(points) % 2) * (pairs > 0)
        total = min(max(sum(wanted.values()), len(points) - int(columns_m2 / typical.min_column_m**2)), room)
        placed: dict[int, list[Point]] = {axis: [] for axis in axes}
        free = {axis: self._outermost(points, axis) for axis in axes}
        while axes and sum(map(len, placed.values())) < total - 0.5:
            axis = min(axes, key=lambda a: len(placed[a]) / wanted[a])
            spare = [p for p in free[axis] if not any(p in wall_points for wall_points in placed.values())]
            point = next((p for p in spare if p != self._facing(p)), spare[0])
            placed[axis] += self._paired([point])
        for axis, wall_points in placed.items():
            if not wall_points:
                raise InputError("Its plan is too small for its columns and its walls both ways.")
            each_m2 = areas_m2[axis] / len(wall_points)
            length_m = max(min(lengths_m[axis], each_m2 / MIN_WALL_M), 1.01 * math.sqrt(each_m2))
            sizes_m = length_m, each_m2 / length_m
            self._wall_sizes_m |= dict.fromkeys(wall_points, sizes_m[::-1] if axis else sizes_m)
            self._row.assume(
                f"walls along {'xy'[axis]}",
                f"{len(wall_points)} of {length_m:.2f} x {sizes_m[1]:.2f} m, full height",
                LAYOUT,
            )

    def sizes_in_m(self, storey: int, point: Point | None = None) -> tuple[float, float]:
        """Return the sizes of the column or wall at a point, or else of a column that is not turned."""
        if point in self._wall_sizes_m:
            return self._wall_sizes_m[point]
        least_m = self._typical.min_column_m
        if not self.column_points:
            return least_m, least_m  # every point has a wall
        # Columns shrink with height, but only as far as the smallest that is built.
        each_m2 = [area_m2 / len(self.column_points) for area_m2 in self._areas_m2]
        floor_m2 = min(least_m**2, *each_m2[:2]) if self._typical.top_column_area_share < 1 else 0
        side_m = math.sqrt(max(each_m2[storey - 1], floor_m2))
        stretch = (self._inertias_m4[0] / self._inertias_m4[1]) ** 0.25 if all(self._inertias_m4) else 1
        if self._alternates:
            longest_m = MAX_COLUMN_SHARE_OF_SPAN * min(self.spans_m)
            stretch = max(
                min(math.sqrt(self._typical.column_aspect), side_m / least_m, longest_m / side_m), 1
            )
        stretch = 1 / stretch if point and self._is_turned(point) else stretch
        return side_m * stretch, side_m / stretch

    def _facing(self, point: Point) -> Point:
        return self.bays[0] - point[0], self.bays[1] - point[1]

    def _paired(self, points: Iterable[Point]) -> list[Point]:
        return list(dict.fromkeys(each for point in points for each in (point, self._facing(point))))

    def _outermost(self, points: Iterable[Point], axis: int) -> list[Point]:
        """Sort the points so that the outer frames along the axis come first, and frame ends last."""

        def order(point: Point) -> tuple[bool, float, float]:
            along, across = (abs(point[side] - self.bays[side] / 2) for side in (axis, 1 - axis))
            return point[axis] in (0, self.bays[axis]), -across, along

        return sorted(points, key=order)
