"""Kinematics maps the building's degrees of freedom to point movements and member deformations.

A floor has three freedoms at its centre of mass (x, y, twist), and each of its nodes three more (z, and
rotation about x and y). They are numbered floor by floor from the roof down, so the stiffness is banded.
"""

import numpy as np

from quakesift_engine.frame import Floats, Frame, Integers

X, Y, TWIST, Z, ABOUT_X, ABOUT_Y = range(6)
FIXED = -1
AXIAL, TORSION = 0, 5
BENDING_Z, BENDING_Y = [1, 2], [3, 4]
"""A member's six deformations are stretch, chord rotations of its ends about local z and y, and twist."""


class Kinematics:
    """The members' rows are followed by the storeys', which deform by slipping in x, y and twist."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._positions = np.array([node.position_m for node in frame.nodes])
        floors = self._number_freedoms()
        self.floor_freedoms = floors[1:, : 1 if frame.is_plane else 3]
        """Each floor has a row, with x alone for a plane frame, or else x, y and twist."""

        member_shapes, storey_shapes = self._member_shapes(), np.zeros((len(floors) - 1, 12, 6))
        storey_shapes[:, :3, :3], storey_shapes[:, 6:9, :3] = -np.eye(3), np.eye(3)
        freedoms = np.vstack(
            [self._freedoms[frame.member_nodes].reshape(-1, 12), np.hstack([floors[:-1], floors[1:]])]
        )
        self.shapes: Floats = np.concatenate([member_shapes, storey_shapes]) * (freedoms != FIXED)[..., None]
        """These are the six deformations for a unit movement of each of twelve freedoms."""
        # A fixed freedom deforms nothing, so any free one may stand in its place.
        self.freedoms = np.where(freedoms == FIXED, freedoms.max(axis=1)[:, None], freedoms).astype(np.uint64)

    def _number_freedoms(self) -> Integers:
        frame = self._frame
        levels = np.array([node.level for node in frame.nodes])
        is_pinned = np.array([node.is_pinned for node in frame.nodes])
        is_free = np.zeros((len(levels) + len(frame.storey_heights_m) + 1, 6), bool)
        nodes, floors = is_free[: len(levels)], is_free[len(levels) :]
        nodes[levels > 0, Z:], nodes[is_pinned, ABOUT_X:], floors[1:, :Z] = True, True, True
        if frame.is_plane:
            is_free[:, [Y, TWIST, ABOUT_X]] = False
        order = np.argsort(-np.concatenate([levels, np.arange(len(floors))]), kind="stable")
        numbers = np.empty(is_free.shape, np.int64)
        numbers[order] = np.where(is_free[order], is_free[order].cumsum().reshape(-1, 6) - 1, FIXED)
        self.count = int(is_free.sum())
        self._freedoms, floor_numbers = numbers[: len(levels)], numbers[len(levels) :]
        self._freedoms[:, :Z] = floor_numbers[levels, :Z]
        return floor_numbers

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
        east, north = (points_m[:, :2] - self._frame.mass_centre_m).T
        twist = east * along_y - north * along_x
        return np.column_stack([along_x, along_y, twist, up, y * up - z * along_y, z * along_x - x * up])

    def _member_shapes(self) -> Floats:
        frame = self._frame
        lengths_m = frame.lengths_m[:, None]
        along = (frame.ends_m[:, 1] - frame.ends_m[:, 0]) / lengths_m
        local_y = np.where(frame.is_vertical[:, None], [1.0, 0, 0], along[:, [1, 0, 2]] * [-1, 1, 0])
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
        return shapes.reshape(-1, 12, 6)
