"""This module builds the frame that a building file describes, and lays out a grid itself."""

from collections.abc import Iterator

import numpy as np

from quakesift_engine.frame import (
    MIN_FLEXIBLE_M,
    Flange,
    Floats,
    Floor,
    Frame,
    Kind,
    Member,
    Node,
    Panel,
    PointLoad,
    Position,
)
from quakesift_engine.free_plan import plan_frame
from quakesift_engine.grid import Bay, Grid, Section, axis_of, place_name
from quakesift_engine.panels import Side, held_up_to, struts
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_schemas.building_file import BuildingFile, Infill, Point, Wall
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.errors import InputError

UP = 2


def build_frame(building: BuildingFile, rules: StiffnessRules) -> Frame:
    return plan_frame(building, building.plan, rules) if building.plan else _Layout(building, rules).frame()


def _moved(position: Position, axis: int, by_m: float) -> Position:
    x, y, z = position
    return (x + by_m, y, z) if axis == 0 else (x, y + by_m, z) if axis == 1 else (x, y, z + by_m)


class _Layout:
    def __init__(self, building: BuildingFile, rules: StiffnessRules) -> None:
        self._building, self._rules, self._grid = building, rules, Grid(building)
        self._moduli_kpa = {s: rules.modulus_kpa(building.materials.in_storey(s)) for s in building.storeys}
        self._nodes: list[Node] = []
        self._node_at: dict[tuple[Point, int], int] = {}
        self._point_loads: list[PointLoad] = []
        self._hosts: dict[tuple[Point, int], int] = {}
        self._wall_bays: set[tuple[Bay, int]] = set()

    def frame(self) -> Frame:
        building, masses = self._building, self._floor_masses_t()
        # Walls are placed first, because they take over the grid points that they touch.
        walls = [
            (wall, storey) for wall in building.walls for storey in building.storeys if wall.is_in(storey)
        ]
        members = [self._wall(wall, storey) for wall, storey in walls]
        self._hosts = {
            (point, storey): index for index, (wall, storey) in enumerate(walls) for point in wall.points
        }
        for storey in building.storeys:
            if not self._grid.columns[storey] and not any(wall.is_in(storey) for wall in building.walls):
                raise InputError(f"Storey {storey} has no column or wall.")
            members += self._columns(storey)
            members += self._beams(storey, float(masses[storey - 1]) * GRAVITY_M_S2)
            members += self._struts(storey)
        return Frame(
            nodes=self._nodes,
            members=members,
            point_loads=self._point_loads,
            storey_heights_m=np.array(building.storey_heights_m),
            floors=[self._floor(mass_t) for mass_t in masses.tolist()],
            grid_lines_m=self._grid.lines_m[:2],
        )

    def _floor(self, mass_t: float) -> Floor:
        """Return a floor that covers the grid, with the rotational inertia of a uniform rectangle."""
        (x, y), (east, north) = self._grid.plan_m.tolist(), self._building.mass_offset_m
        outline = (0.0, 0.0), (x, 0.0), (x, y), (0.0, y)
        return Floor(
            mass_t, mass_t * (x * x + y * y) / 12, (x / 2 + east, y / 2 + north), outline, ((0, x), (0, y))
        )

    def _floor_masses_t(self) -> Floats:
        if (loads := self._building.loads) is None:
            return np.array(self._building.floor_masses_t)
        weight_kn = (loads.dead_kn_m2 + loads.live_share * loads.live_kn_m2) * self._grid.plan_m.prod()
        return np.full(len(self._building.storeys), weight_kn / GRAVITY_M_S2)

    def _node(self, point: Point, level: int) -> int:
        node = self._node_at.setdefault((point, level), len(self._nodes))
        if node == len(self._nodes):
            is_pinned = level == 0 and self._building.base == "pinned"
            self._nodes.append(Node(self._grid.position(point, level), level, is_pinned))
        return node

    def _wall_node(self, wall: Wall, level: int, axis: int, length_m: float) -> int:
        """Return the wall's centre node, which carries all its grid points to keep its section plane."""
        centre = _moved(self._grid.position(wall.points[0], level), axis, length_m / 2)
        taken = {self._node_at.get((point, level)) for point in wall.points}
        if taken == {None}:
            self._nodes.append(Node(centre, level))
            self._node_at |= {(point, level): len(self._nodes) - 1 for point in wall.points}
        node = self._node_at.get((wall.start, level))
        if len(taken) > 1 or node is None or self._nodes[node].position_m != centre:
            raise _touching(wall)
        return node

    def _wall(self, wall: Wall, storey: int) -> Member:
        bays = {(bay, storey) for bay in wall.bays}
        if bays & self._wall_bays:
            raise _touching(wall)
        self._wall_bays |= bays
        axis, length_m = axis_of(wall.bays[0]), sum(map(self._grid.span_m, wall.bays))
        foot, head = (self._wall_node(wall, level, axis, length_m) for level in (storey - 1, storey))
        sizes = (wall.thickness_m, length_m) if axis else (length_m, wall.thickness_m)
        flanges = []
        for point in wall.points:
            if (column := self._grid.columns[storey].get(point)) and not column.is_wall:
                offset_m = self._grid.position(point, 0)[axis] - self._nodes[foot].position_m[axis]
                along_m, across_m = column.sizes_m[axis], column.sizes_m[1 - axis]
                flanges.append(
                    Flange(offset_m, along_m, across_m, along_m * across_m * (column.steel.steel_ratio or 0))
                )
        return self._member(
            "wall",
            place_name(wall.points[0], wall.points[-1]),
            storey,
            (foot, head),
            (self._nodes[foot].position_m, self._nodes[head].position_m),
            Section(sizes, self._grid.wall_steel(wall)),
        )._replace(flanges=tuple(flanges))

    def _member(
        self,
        kind: Kind,
        place: str,
        storey: int,
        nodes: tuple[int, int],
        ends: tuple[Position, Position],
        section: Section,
        load_kn_m: float = 0.0,
    ) -> Member:
        # Members run up or along a positive axis, so the difference of the sums is the signed length.
        if sum(ends[1]) - sum(ends[0]) < MIN_FLEXIBLE_M:
            raise InputError(f"The {kind} at {place} in storey {storey} has no length between its joints.")
        name, modulus_kpa = f"{kind} {place}", self._moduli_kpa[storey]
        return Member(name, kind, storey, nodes, ends, section.sizes_m, modulus_kpa, section.steel, load_kn_m)

    def _joint_half_depth_m(self, point: Point, level: int) -> float:
        if level == 0 or not self._building.modelling.rigid_joints:
            return 0.0
        beams = self._grid.beams[level]
        return max([beams[bay].sizes_m[1] for bay in self._grid.bays_at[point]]) / 2

    def _columns(self, storey: int) -> Iterator[Member]:
        parapets = [each for each in self._building.infills if each.height_m and each.is_in(storey)]
        for point, column in self._grid.columns[storey].items():
            foot, head = self._grid.position(point, storey - 1), self._grid.position(point, storey)
            if not column.is_wall:  # a beam's depth does not stiffen a wall
                foot = _moved(foot, UP, self._joint_half_depth_m(point, storey - 1))
                head = _moved(head, UP, -self._joint_half_depth_m(point, storey))
            if column.clear_height_m:
                if column.clear_height_m > head[UP] - foot[UP] + 1e-9:
                    raise InputError(
                        f"clear_height_m at {place_name(point)} is more than storey {storey} has."
                    )
                # What shortens a column is a parapet or a part-height infill, which holds its lower part.
                foot = _moved(head, UP, -column.clear_height_m)
            for parapet in (each for each in parapets if point in each.points and not column.is_wall):
                top_m = self._grid.lines_m[UP][storey - 1] + (parapet.height_m or 0)
                foot = held_up_to(foot, head, top_m, f"{place_name(point)} in storey {storey}")
            nodes = self._node(point, storey - 1), self._node(point, storey)
            kind: Kind = "wall" if column.is_wall else "column"
            member = self._member(kind, place_name(point), storey, nodes, (foot, head), column)
            host = None if column.is_wall else self._hosts.get((point, storey))
            yield member if host is None else member._replace(host=host)

    def _beams(self, storey: int, weight_kn: float) -> Iterator[Member]:
        columns, rigid_joints = self._grid.columns[storey], self._building.modelling.rigid_joints
        spread = self._building.modelling.beam_load_share
        for bay, beam in self._grid.beams[storey].items():
            axis, span = axis_of(bay), self._grid.span_m(bay)
            nodes = self._node(bay[0], storey), self._node(bay[1], storey)
            bay_kn = weight_kn * self._grid.load_shares[bay]
            load_kn_m = spread * bay_kn / span
            is_in_wall = nodes[0] == nodes[1]
            ends = []
            for point, node, inward in zip(bay, nodes, (1, -1), strict=True):
                column, position = columns.get(point), self._grid.position(point, storey)
                joint_m = column.sizes_m[axis] / 2 if column and (rigid_joints or column.is_wall) else 0.0
                rigid_m = span / 2 if is_in_wall else joint_m
                self._point_loads.append(
                    PointLoad(node, _moved(position, axis, inward * rigid_m / 2), load_kn_m * rigid_m)
                )
                if spread < 1:
                    self._point_loads.append(PointLoad(node, position, (1 - spread) * bay_kn / 2))
                ends.append(_moved(position, axis, inward * rigid_m))
            if not is_in_wall:
                yield self._member(
                    "beam", place_name(*bay), storey, nodes, (ends[0], ends[1]), beam, load_kn_m
                )

    def _struts(self, storey: int) -> Iterator[Member]:
        filled = {bay for bay, wall_storey in self._wall_bays if wall_storey == storey}
        for infill in (infill for infill in self._building.infills if infill.is_in(storey)):
            for bay in infill.bays:
                if bay in filled:
                    raise InputError(f"The bay {place_name(*bay)} of storey {storey} is filled twice.")
                filled.add(bay)
                if infill.height_m:
                    continue
                panel, column_knm2 = self._panel(infill, bay, storey)
                sides = self._side(bay[0], storey), self._side(bay[1], storey)
                yield from struts(panel, sides, storey, column_knm2, self._rules)

    def _side(self, point: Point, storey: int) -> Side:
        nodes = self._node(point, storey - 1), self._node(point, storey)
        return Side(
            place_name(point),
            nodes,
            (self._grid.position(point, storey - 1), self._grid.position(point, storey)),
        )

    def _panel(self, infill: Infill, bay: Bay, storey: int) -> tuple[Panel, float]:
        """Return the infill's clear panel, and the mean EI of its columns in its plane."""
        axis, storey_m = axis_of(bay), self._building.storey_heights_m[storey - 1]
        sizes = [column.sizes_m for point in bay if (column := self._grid.columns[storey].get(point))]
        length_m = self._grid.span_m(bay) - sum(size[axis] for size in sizes) / 2
        height_m = storey_m - self._grid.beams[storey][bay].sizes_m[1]
        if len(sizes) < 2 or min(length_m, height_m) <= 0:
            raise InputError(
                f"The infill at {place_name(*bay)} in storey {storey} needs a column at each end, "
                "and room between them."
            )
        inertia_m4 = sum(size[1 - axis] * size[axis] ** 3 / 12 for size in sizes) / 2
        return Panel(infill, length_m, height_m), self._moduli_kpa[storey] * inertia_m4


def _touching(wall: Wall) -> InputError:
    return InputError(
        f"The wall {place_name(wall.start, wall.end)} shares a grid point with another wall. Joined walls "
        "(L, T or core shapes) and walls whose length changes between storeys need a free [plan]."
    )
