"""The structural model consists of nodes on rigid floors, joined by straight members."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_rules.analysis import Floats as Floats
from quakesift_schemas.building_parts import Masonry

MIN_FLEXIBLE_M = 0.05
SQUARE_CORNERS = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) / 2
ROUND_CORNERS = np.array([[math.cos(a), math.sin(a)] for a in np.arange(24) * math.pi / 12]) / 2
Integers = NDArray[np.int64]
Kind = Literal["column", "wall", "beam", "strut"]
Position = tuple[float, float, float]
Place = tuple[float, float]
"""A place is a point in plan, in m."""


class Node(NamedTuple):
    position_m: Position
    level: int
    """Level 0 is the base."""
    is_pinned: bool = False


class Steel(NamedTuple):
    """The fields have the building file's names. One that does not apply to the member is None."""

    steel_ratio: float | None = None
    end_steel_ratio: float | None = None
    top_steel_ratio: float | None = None
    bottom_steel_ratio: float | None = None
    tie_ratio: float | None = None
    tie_spacing_m: float | None = None
    yield_moment_knm: float | None = None
    bar_count: int | None = None
    """This and the fields after it are known only where the steel is given as drawn."""
    bar_diameter_m: float | None = None
    tie_legs: int | None = None
    tie_legs_m2: float | None = None
    end_tie_spacing_m: float | None = None


class Panel(NamedTuple):
    infill: Masonry
    length_m: float
    height_m: float


class Flange(NamedTuple):
    """A flange is a column that is part of a wall's section. Its offset is from the wall's centre."""

    offset_m: float
    along_m: float
    across_m: float
    bars_m2: float


class Member(NamedTuple):
    """A member is flexible between its two `ends_m`, and rigid from there to its nodes.

    Local x runs along it. In a column or wall, local y and z are global x and y, turned by `angle_rad`. In a
    beam, local z is up.
    """

    name: str
    kind: Kind
    storey: int
    nodes: tuple[int, int]
    ends_m: tuple[Position, Position]
    sizes_m: tuple[float, float]
    """The sizes are along local y and z."""
    modulus_kpa: float
    steel: Steel = Steel()
    load_kn_m: float = 0.0
    """This is the gravity load along a beam."""
    panel: Panel | None = None
    """This is the infill that a strut stands for."""
    flanges: tuple[Flange, ...] = ()
    host: int | None = None
    """This indexes the wall of which the column is a flange."""
    angle_rad: float = 0.0
    """This is within 45 degrees of zero, so that local y is the axis nearest to global x."""
    is_round: bool = False
    is_joined: bool = False
    """A joined wall is one leg of an L, T, U or core, and bends as a whole with the others."""


def section_corners(
    at_m: Sequence[float], sizes_m: tuple[float, float], angle_rad: float, *, is_round: bool
) -> Floats:
    """Return the corners in plan of a column's or a wall's section."""
    cos, sin = math.cos(angle_rad), math.sin(angle_rad)
    unit = ROUND_CORNERS if is_round else SQUARE_CORNERS
    return np.asarray(np.add(at_m[:2], unit * sizes_m @ np.array([[cos, sin], [-sin, cos]])))


def wall_outline(wall: Member) -> tuple[Floats, Floats]:
    """Return the edges along the wall from its centre, and the section's width between each pair."""
    parts = np.array([(0, max(wall.sizes_m), min(wall.sizes_m)), *(flange[:3] for flange in wall.flanges)])
    offsets_m, along_m, across_m = parts.T
    edges_m = np.unique([offsets_m - along_m / 2, offsets_m + along_m / 2])
    covers = np.abs((edges_m[1:] + edges_m[:-1])[:, None] / 2 - offsets_m) < along_m / 2
    return edges_m, (covers * across_m).max(axis=1)


class PointLoad(NamedTuple):
    node: int
    position_m: Position
    weight_kn: float


class Link(NamedTuple):
    """A link makes two nodes rise and sink together at a point, as where two legs of a wall meet."""

    nodes: tuple[int, int]
    position_m: Position
    stiffness_kn_m: float


class Floor(NamedTuple):
    mass_t: float
    inertia_t_m2: float
    """This is the rotational inertia about the centre of mass."""
    centre_m: Place
    outline_m: Sequence[Place]
    sides_m: tuple[Place, Place]
    """The storey below spans this range of x, and then of y. Its edge drifts are measured there."""
    openings_m: Sequence[Sequence[Place]] = ()


@dataclass(frozen=True)
class Frame:
    """Each array property of a frame has a row for each member, unless it is named for floors or plan."""

    nodes: Sequence[Node]
    members: Sequence[Member]
    point_loads: Sequence[PointLoad]
    storey_heights_m: Floats
    floors: Sequence[Floor]
    grid_lines_m: Sequence[Sequence[float]] = ()
    """These are the grid lines' x coordinates, then their y coordinates. A free plan has none."""
    links: Sequence[Link] = ()

    @cached_property
    def point_load_columns(self) -> tuple[Integers, Floats, Floats]:
        """Return the point loads' nodes, positions and weights."""
        loads = self.point_loads
        positions_m = np.fromiter(chain.from_iterable(load.position_m for load in loads), float).reshape(
            -1, 3
        )
        return (
            np.array([load.node for load in loads]),
            positions_m,
            np.array([load.weight_kn for load in loads]),
        )

    @cached_property
    def floor_masses_t(self) -> Floats:
        return np.array([floor.mass_t for floor in self.floors])

    @cached_property
    def floor_inertias_t_m2(self) -> Floats:
        return np.array([floor.inertia_t_m2 for floor in self.floors])

    @cached_property
    def floor_centres_m(self) -> Floats:
        return np.array([floor.centre_m for floor in self.floors])

    @cached_property
    def floor_sides_m(self) -> Floats:
        return np.array([floor.sides_m for floor in self.floors])

    @cached_property
    def plan_m(self) -> Floats:
        return np.asarray(np.ptp(np.vstack([floor.outline_m for floor in self.floors]), axis=0))

    @property
    def is_plane(self) -> bool:
        return bool(self.plan_m[1] == 0)

    @cached_property
    def kinds(self) -> NDArray[np.str_]:
        return np.array([member.kind for member in self.members])

    @cached_property
    def is_vertical(self) -> NDArray[np.bool_]:
        return np.isin(self.kinds, ("column", "wall"))

    @cached_property
    def is_round(self) -> NDArray[np.bool_]:
        return np.array([member.is_round for member in self.members])

    @cached_property
    def is_joined(self) -> NDArray[np.bool_]:
        return np.array([member.is_joined for member in self.members])

    @cached_property
    def storeys(self) -> Integers:
        return np.array([member.storey for member in self.members])

    @cached_property
    def has_pinned_foot(self) -> NDArray[np.bool_]:
        return np.array([self.nodes[member.nodes[0]].is_pinned for member in self.members])

    @cached_property
    def member_nodes(self) -> Integers:
        return np.array([member.nodes for member in self.members])

    @cached_property
    def ends_m(self) -> Floats:
        return np.array([member.ends_m for member in self.members])

    @cached_property
    def lengths_m(self) -> Floats:
        lengths: Floats = np.linalg.norm(self.ends_m[:, 1] - self.ends_m[:, 0], axis=1)
        return lengths

    @cached_property
    def sizes_m(self) -> Floats:
        return np.array([member.sizes_m for member in self.members])

    @cached_property
    def areas_m2(self) -> Floats:
        """Return each member's section area. A wall's area includes its flanges."""
        areas_m2: Floats = self.sizes_m[:, 0] * self.sizes_m[:, 1] * np.where(self.is_round, np.pi / 4, 1)
        for wall, (edges_m, widths_m) in self.outlines.items():
            areas_m2[wall] = widths_m @ np.diff(edges_m)
        return areas_m2

    @cached_property
    def outlines(self) -> dict[int, tuple[Floats, Floats]]:
        return {index: wall_outline(member) for index, member in enumerate(self.members) if member.flanges}

    @cached_property
    def hosts(self) -> Integers:
        """Return the member that carries each member's axial load: itself, or a flange's wall."""
        return np.array([index if m.host is None else m.host for index, m in enumerate(self.members)])

    @cached_property
    def flanges(self) -> Integers:
        return np.flatnonzero(self.hosts != np.arange(len(self.members)))

    def axial_stresses_kpa(self, axial_kn: Floats) -> Floats:
        return (axial_kn / self.areas_m2)[self.hosts]

    @cached_property
    def moduli_kpa(self) -> Floats:
        return np.array([member.modulus_kpa for member in self.members])

    @cached_property
    def axes(self) -> Integers:
        """Return the plan axis, 0 or 1, that each beam, strut or wall runs nearest to."""
        run_m = np.abs(self.ends_m[:, 1, :2] - self.ends_m[:, 0, :2])
        axes: Integers = np.where(self.is_vertical[:, None], self.sizes_m, run_m).argmax(axis=1)
        return axes

    @cached_property
    def runs_m(self) -> Floats:
        """Return each member's length in plan."""
        return np.asarray(np.hypot(*(self.ends_m[:, 1, :2] - self.ends_m[:, 0, :2]).T))

    @cached_property
    def plane_directions(self) -> Floats:
        """Return the directions in plan of each column's or wall's local y and z, by member and plane."""
        angles = np.array([member.angle_rad for member in self.members])
        return np.stack([np.cos(angles), np.sin(angles), -np.sin(angles), np.cos(angles)], 1).reshape(
            -1, 2, 2
        )

    @cached_property
    def bearings(self) -> dict[int, tuple[int, int]]:
        """Return, for each strut, the columns or walls on which its foot and its head bear."""
        at: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index in np.flatnonzero(self.is_vertical).tolist():
            for end, node in enumerate(self.members[index].nodes):
                at[end, node].append(index)

        def nearest(strut: Member, end: int) -> int:
            def remoteness(index: int) -> tuple[float, bool]:
                member = self.members[index]
                return math.dist(member.ends_m[0][:2], strut.ends_m[end][:2]), member.kind == "wall"

            there = at[end, strut.nodes[end]]
            return there[0] if len(there) == 1 else min(there, key=remoteness)

        return {i: (nearest(m, 0), nearest(m, 1)) for i, m in enumerate(self.members) if m.kind == "strut"}

    def _movement_rows(self, across_m: Floats, centres_m: Floats, axis: int) -> Floats:
        """Return the rows that turn a floor's freedoms into movement along the axis, at lines across it."""
        rows = np.zeros((*across_m.shape, 3))
        rows[..., axis], rows[..., 2] = 1, (2 * axis - 1) * (across_m - centres_m[:, 1 - axis, None])
        return rows[..., : 1 if self.is_plane else 3]

    def edge_movements(self, floors: Floats, axis: int) -> Floats:
        """Return the movement along the axis at each floor's two sides, from its three freedoms."""
        rows = self._movement_rows(self.floor_sides_m[:, 1 - axis], self.floor_centres_m, axis)
        return np.asarray((rows @ floors[..., None])[..., 0])

    def slip_rows(self, axis: int) -> Floats:
        """Return the factors that give slips along the axis, by storey, place, floor and freedom.

        The places are the two sides and the upper floor's centre of mass. The floors are upper, then lower.
        """
        centres_m = self.floor_centres_m
        across_m = np.column_stack([self.floor_sides_m[:, 1 - axis], centres_m[:, 1 - axis]])
        lower = -self._movement_rows(across_m, np.roll(centres_m, 1, axis=0), axis)
        lower[0] = 0
        return np.stack([self._movement_rows(across_m, centres_m, axis), lower], axis=2)

    def drifts(self, floors: Floats, axis: int) -> tuple[Floats, Floats]:
        """Return each storey's drift ratio along the axis, at its centre of mass and at its two sides."""
        rows = self.slip_rows(axis) / self.storey_heights_m[:, None, None, None]
        ratios = rows[:, :, 0] @ floors[..., None] + rows[:, :, 1] @ np.roll(floors, 1, axis=-2)[..., None]
        return ratios[..., 2, 0], ratios[..., :2, 0]
