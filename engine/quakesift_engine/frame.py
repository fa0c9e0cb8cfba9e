"""The structural model consists of nodes on rigid floors, joined by straight members."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from quakesift_rules.analysis import Floats as Floats
from quakesift_schemas.building_file import Infill

Integers = NDArray[np.int64]
Kind = Literal["column", "wall", "beam", "strut"]
Position = tuple[float, float, float]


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


class Panel(NamedTuple):
    infill: Infill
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

    Local x runs along it. In a column or wall, local y and z are global x and y. In a beam, local z is up.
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


@dataclass(frozen=True)
class Frame:
    """Each array property of a frame has a row for each member, unless it is named for floors or plan."""

    nodes: Sequence[Node]
    members: Sequence[Member]
    point_loads: Sequence[PointLoad]
    storey_heights_m: Floats
    floor_masses_t: Floats
    grid_lines_m: Sequence[Sequence[float]]
    """These are the grid lines' x coordinates, then their y coordinates."""
    mass_centre_m: Floats

    @cached_property
    def plan_m(self) -> Floats:
        return np.array([lines[-1] for lines in self.grid_lines_m])

    @property
    def is_plane(self) -> bool:
        return bool(self.plan_m[1] == 0)

    @property
    def floor_inertias_t_m2(self) -> Floats:
        """Return each floor's rotational inertia about its centre of mass, as a uniform rectangle."""
        return self.floor_masses_t * float(self.plan_m @ self.plan_m) / 12

    @cached_property
    def kinds(self) -> NDArray[np.str_]:
        return np.array([member.kind for member in self.members])

    @cached_property
    def is_vertical(self) -> NDArray[np.bool_]:
        return np.isin(self.kinds, ("column", "wall"))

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
        areas_m2 = self.sizes_m[:, 0] * self.sizes_m[:, 1]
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
        """Return the plan axis, 0 or 1, along which each beam, strut or wall runs."""
        run_m = np.abs(self.ends_m[:, 1, :2] - self.ends_m[:, 0, :2])
        axes: Integers = np.where(self.is_vertical[:, None], self.sizes_m, run_m).argmax(axis=1)
        return axes

    def edge_movements(self, floors: Floats, axis: int) -> Floats:
        """Return the movement along the axis at the plan's two sides. `floors` is indexed last by freedom."""
        arms_m = np.array([0, self.plan_m[1 - axis]]) - self.mass_centre_m[1 - axis]
        twist = floors[..., -1:] * (not self.is_plane)
        edges: Floats = floors[..., axis, None] + twist * (arms_m if axis else -arms_m)
        return edges
