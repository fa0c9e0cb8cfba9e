"""Kinematics maps the building's degrees of freedom to point movements and member deformations.

A floor has three freedoms at its centre of mass (x, y, twist), and each of its nodes three more (z, and
rotation about x and y). A joint that can fail has one more in each plane: the rotation of its beams' ends
against its columns', as in a pair of scissors. Freedoms are numbered floor by floor from the roof down, so
the stiffness is banded.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Frame, Integers, Place
from quakesift_engine.kernels.skyline import Skyline, add_members, empty_skyline, factorise

X, Y, TWIST, Z, ABOUT_X, ABOUT_Y, DISTORTION = range(7)
FIXED = -1
AXIAL, TORSION = 0, 5
BENDING_Z, BENDING_Y = [1, 2], [3, 4]
"""A member's six deformations are stretch, chord rotations of its ends about local z and y, and twist."""


class Scissors(NamedTuple):
    """The beams at this node can turn against its columns, about a horizontal axis."""

    node: int
    plane: int
    about: Place


class Kinematics:
    """The rows are the members', then the links', the storeys' and the scissors'.

    A link deforms by stretching, a storey by slipping in x, y and twist, and scissors as a beam's start does.
    """

    def __init__(self, frame: Frame, scissors: Sequence[Scissors] = ()) -> None:
        self._frame = frame
        self._positions = np.array([node.position_m for node in frame.nodes])
        self._levels = np.array([node.level for node in frame.nodes])
        floors, distortions = self._number_freedoms(scissors)
        self.floor_freedoms = floors[1:, : 1 if frame.is_plane else 3]
        """Each floor has a row, with x alone for a plane frame, or else x, y and twist."""
        self.node_freedoms = np.setdiff1d(np.arange(self.count), self.floor_freedoms).astype(np.uint64)

        parts = (
            self._member_rows(scissors, distortions),
            self._link_rows(),
            self._storey_rows(floors),
            self._scissors_rows(scissors, distortions),
        )
        freedoms, shapes = (np.concatenate(each) for each in zip(*parts, strict=True))
        self.shapes: Floats = shapes * (freedoms != FIXED)[..., None]
        """These are the six deformations for a unit movement of each of twelve freedoms."""
        # A fixed freedom deforms nothing, so any free one may stand in its place.
        self.freedoms = np.where(freedoms == FIXED, freedoms.max(axis=1)[:, None], freedoms).astype(np.uint64)

    def _number_freedoms(self, scissors: Sequence[Scissors]) -> tuple[Integers, Integers]:
        frame, levels = self._frame, self._levels
        is_pinned = np.array([node.is_pinned for node in frame.nodes])
        is_free = np.zeros((len(levels) + len(frame.storey_heights_m) + 1, DISTORTION + 2), bool)
        nodes, floors = is_free[: len(levels)], is_free[len(levels) :]
        nodes[levels > 0, Z:DISTORTION], nodes[is_pinned, ABOUT_X:DISTORTION], floors[1:, :Z] = (
            True,
            True,
            True,
        )
        for each in scissors:
            nodes[each.node, DISTORTION + each.plane] = True
        if frame.is_plane:
            is_free[:, [Y, TWIST, ABOUT_X]] = False
        order = np.argsort(-np.concatenate([levels, np.arange(len(floors))]), kind="stable")
        numbers = np.empty(is_free.shape, np.int64)
        numbers[order] = np.where(is_free[order], is_free[order].cumsum().reshape(is_free.shape) - 1, FIXED)
        self.count = int(is_free.sum())
        self._freedoms, floor_numbers = (
            numbers[: len(levels), :DISTORTION],
            numbers[len(levels) :, :DISTORTION],
        )
        self._freedoms[:, :Z] = floor_numbers[levels, :Z]
        return floor_numbers, numbers[: len(levels), DISTORTION:]

    def _member_rows(self, scissors: Sequence[Scissors], distortions: Integers) -> tuple[Integers, Floats]:
        frame = self._frame
        freedoms, shapes = self._freedoms[frame.member_nodes], self._member_shapes()
        if scissors:
            about, beams = np.zeros((len(self._levels), 2, 2)), frame.kinds == "beam"
            for each in scissors:
                about[each.node, each.plane] = each.about
            # A beam makes no use of its floor's freedoms, so its joints' distortions take their places.
            nodes = frame.member_nodes[beams]
            freedoms[beams, :, :2], shapes[beams, :, :2] = (
                distortions[nodes],
                about[nodes] @ shapes[beams, :, ABOUT_X:],
            )
        return freedoms.reshape(-1, 12), shapes.reshape(-1, 12, 6)

    def _link_rows(self) -> tuple[Integers, Floats]:
        links = self._frame.links
        nodes = np.array([link.nodes for link in links], np.int64).reshape(-1, 2)
        points_m, shapes = (
            np.reshape([link.position_m for link in links], (-1, 3)),
            np.zeros((len(links), 2, 6, 6)),
        )
        for end, sign in enumerate((-1.0, 1.0)):
            shapes[:, end, :, AXIAL] = self._translation(
                nodes[:, end], points_m, np.tile([0, 0, sign], (len(links), 1))
            )
        return self._freedoms[nodes].reshape(-1, 12), shapes.reshape(-1, 12, 6)

    def _storey_rows(self, floors: Integers) -> tuple[Integers, Floats]:
        """Return the storeys' slips, which are measured under the upper floor's centre of mass."""
        shapes, centres_m = np.zeros((len(floors) - 1, 12, 6)), self._frame.floor_centres_m
        shapes[:, :3, :3], shapes[:, 6:9, :3] = -np.eye(3), np.eye(3)
        shapes[1:, TWIST, :2] = np.diff(centres_m, axis=0)[:, ::-1] * [1, -1]
        return np.hstack([floors[:-1], floors[1:]]), shapes

    @staticmethod
    def _scissors_rows(scissors: Sequence[Scissors], distortions: Integers) -> tuple[Integers, Floats]:
        freedoms, shapes = np.full((len(scissors), 12), FIXED), np.zeros((len(scissors), 12, 6))
        freedoms[:, 0], shapes[:, 0, BENDING_Y[0]] = [distortions[s.node, s.plane] for s in scissors], 1
        return freedoms, shapes

    def factorised(self, stiffness: Floats) -> Skyline:
        """Assemble and factorise the matrix. `stiffness` has a block for each leading row."""
        matrix, rows = empty_skyline(self.freedoms, self.count), slice(len(stiffness))
        add_members(matrix, self.freedoms[rows], self.shapes[rows], stiffness)
        factorise(matrix, 0)
        return matrix

    def nodes_with(self, freedom: int) -> Integers:
        return np.flatnonzero((self._freedoms == freedom).any(axis=1))

    def deformations(self, movement: Floats) -> Floats:
        return (movement[self.freedoms][:, None] @ self.shapes)[:, 0]

    def resistance(self, forces: Floats) -> Floats:
        """Return the resisting force on each freedom, from the basic forces of the leading rows."""
        rows = slice(len(forces))
        on_freedoms = self.shapes[rows] @ forces[..., None]
        return np.bincount(self.freedoms[rows].ravel().astype(int), on_freedoms.ravel(), self.count).astype(
            float
        )

    def weight_loads(self, nodes: Integers, points_m: Floats, weights_kn: Floats) -> Floats:
        """Return the load on each freedom from weights at points rigidly attached to the nodes."""
        loads = self._translation(nodes, points_m, np.outer(weights_kn, [0, 0, -1]))
        is_free = self._freedoms[nodes] != FIXED
        return np.bincount(self._freedoms[nodes][is_free], loads[is_free], self.count).astype(float)

    def _translation(self, nodes: Integers, points_m: Floats, directions: Floats) -> Floats:
        """Return how far each point moves along its direction, for each of its node's six freedoms."""
        (x, y, z), (along_x, along_y, up) = (points_m - self._positions[nodes]).T, directions.T
        east, north = (points_m[:, :2] - self._frame.floor_centres_m[self._levels[nodes] - 1]).T
        twist = east * along_y - north * along_x
        return np.column_stack([along_x, along_y, twist, up, y * up - z * along_y, z * along_x - x * up])

    def _member_shapes(self) -> Floats:
        frame = self._frame
        lengths_m = frame.lengths_m[:, None]
        along = (frame.ends_m[:, 1] - frame.ends_m[:, 0]) / lengths_m
        turned = np.pad(frame.plane_directions[:, 0], ((0, 0), (0, 1)))
        local_y = np.where(frame.is_vertical[:, None], turned, along[:, [1, 0, 2]] * [-1, 1, 0])
        local_y /= np.linalg.norm(local_y, axis=1)[:, None]
        local_z = np.cross(along, local_y)

        def rotation(axes: Floats) -> Floats:
            return axes[:, [0, 0, 2, 0, 0, 1]] * [0, 0, 1, 0, 1, 1]

        shapes = np.zeros((len(along), 2, 6, 6))
        for end, sign in enumerate((-1, 1)):
            at, shape = (frame.member_nodes[:, end], frame.ends_m[:, end]), shapes[:, end]
            shape[..., AXIAL] = sign * self._translation(*at, along)
            shape[..., BENDING_Z] = -sign * self._translation(*at, local_y / lengths_m)[..., None]
            shape[..., BENDING_Y] = sign * self._translation(*at, local_z / lengths_m)[..., None]
            shape[..., BENDING_Z[end]] += rotation(local_z)
            shape[..., BENDING_Y[end]] += rotation(local_y)
            shape[..., TORSION] = sign * rotation(along)
        shapes[frame.kinds == "beam", :, :Z] = 0  # both ends are on one rigid floor
        return shapes
