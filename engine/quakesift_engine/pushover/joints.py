"""This module finds the beam-column joints, their strengths, and which of them can fail.

A joint is modelled as a pair of scissors: its beams turn together against its columns. The moment between
the two is in a fixed ratio to the horizontal shear in the joint, as in Celik and Ellingwood's model.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats, Integers
from quakesift_engine.kernels.plasticity import AXIAL, NEGATIVE, POSITIVE, Y_END, Y_START, Z_START
from quakesift_engine.kinematics import ABOUT_X, Scissors
from quakesift_engine.pushover.strengths import Strengths
from quakesift_rules.analysis.standards import Standards
from quakesift_schemas.constants import KPA_PER_MPA

FRAMING_COSINE = 0.499
"""A beam frames into a column's plane if it runs within 60 degrees of it."""
MAX_COLUMN_SHEAR_SHARE = 0.75
"""The column's shear takes at most this share off the beams' bar forces, however deep the beams are."""
RIGID_FACTOR = 300
"""Until it fails, a joint's hinge is this many times as stiff as its beams, so that the joint is rigid."""
COLUMN_MARGIN = 1.1
"""This covers the gravity moment that beams put straight on a joint's columns."""

Ends = list[tuple[int, int]]
"""Each pair is a member and its end, 0 or 1."""


class Joint(NamedTuple):
    column: int
    """This is the member under the joint."""
    scissors: Scissors
    is_interior: bool
    is_confined: bool
    """A confined joint has a transverse beam on each side."""
    is_top: bool
    area_m2: float
    kn_per_knm: float
    """This is the joint's shear for a unit moment between its beams and its columns."""
    beams: Ends
    columns: Ends


class Joints:
    """There is a joint in each plane in which beams meet a column's head. Walls have no joints."""

    def __init__(self, model: ElasticModel, strengths: Strengths, standards: Standards) -> None:
        self._model, self._strengths, self._standards = model, strengths, standards
        self.joints = joints = list(self._find())
        self.columns: Integers = np.array([joint.column for joint in joints], np.int64)
        self.is_interior = np.array([joint.is_interior for joint in joints], bool)
        self.strengths_kn = np.array([KPA_PER_MPA * self._stress_mpa(j) * j.area_m2 for j in joints])
        kn_per_knm = np.array([joint.kn_per_knm for joint in joints])
        self.strengths_knm: Floats = self.strengths_kn / kn_per_knm
        of_beams = self._moment_rows([joint.beams for joint in joints])
        self.shear = sparse.csr_array(of_beams * kn_per_knm[:, None])
        """This matrix turns the members' forces into the joints' shears."""
        of_columns = self._moment_rows([joint.columns for joint in joints])
        self.shear_ratios: Floats = (
            np.minimum(self._largest_knm(of_beams), COLUMN_MARGIN * self._largest_knm(of_columns))
            / self.strengths_knm
        )
        """This is the most that the members can put on each joint, over its strength."""
        has_hinges = standards.acceptance.joints and model.building.modelling.hinges == "degrading"
        self.hinged: Integers = np.flatnonzero((self.shear_ratios > 1) & bool(has_hinges))
        """These joints get a hinge. The others cannot fail, or are only checked, and cost no freedom."""
        own_stiffness = model.member_stiffness[:, Y_START, Y_START]
        self.stiffness_knm: Floats = np.array(
            [RIGID_FACTOR * sum(own_stiffness[m] for m, _ in joints[at].beams) for at in self.hinged]
        )

    @property
    def scissors(self) -> list[Scissors]:
        return [self.joints[at].scissors for at in self.hinged]

    def name(self, at: int) -> str:
        joint = self.joints[at]
        kind = "interior" if joint.is_interior else "knee" if joint.is_top else "exterior"
        return f"{kind} joint above {self._model.frame.members[joint.column].name}"

    def shears_kn(self, forces: Floats) -> Floats:
        """Return the shears by step and joint, from the forces by step and member."""
        shears: Floats = np.abs(self.shear @ forces.reshape(len(forces), -1).T).T
        return shears

    def figures(self, compression_kn: Floats) -> Floats:
        """Return a, b, c, IO, LS and CP of each hinged joint, from the compression in every member."""
        tables, columns = self._standards.acceptance.joints, self.columns[self.hinged]
        if tables is None:
            return np.zeros((0, 6))
        return tables.figures(
            self.is_interior[self.hinged],
            self._strengths.axial_ratios(compression_kn)[columns],
            self.shear_ratios[self.hinged],
            has_hoops=bool(self._model.building.detailing.joint_hoops),
        )

    def _find(self) -> Iterator[Joint]:
        frame = self._model.frame
        in_walls = {node for m in frame.members if m.kind == "wall" for node in m.nodes}
        at_node: dict[tuple[str, int], Ends] = defaultdict(list)
        for index, member in enumerate(frame.members):
            for end, node in enumerate(member.nodes):
                at_node[member.kind, node].append((index, end))
        # Lists are far quicker than arrays for the few numbers of one joint.
        runs = ((frame.ends_m[:, 1, :2] - frame.ends_m[:, 0, :2]) / frame.lengths_m[:, None]).tolist()
        directions, areas_m2 = frame.plane_directions.tolist(), frame.areas_m2.tolist()
        heights_m = [float(frame.storey_heights_m[at : at + 2].mean()) for at in range(len(frame.floors))]
        arms_m = 2 * self._strengths.depths_m[:, 1] - frame.sizes_m[:, 1]
        spans_m = [self._span_m(member.nodes) for member in frame.members]
        bar_forces = (frame.lengths_m / np.maximum(spans_m, frame.lengths_m) / arms_m).tolist()
        for index, column in enumerate(frame.members):
            if column.kind != "column" or (node := column.nodes[1]) in in_walls:
                continue
            beams, columns = at_node["beam", node], at_node["column", node]
            if not beams or index != next(m for m, end in columns if end):
                continue
            cosines = [
                [(x * runs[m][0] + y * runs[m][1]) * (1 - 2 * end) for m, end in beams]
                for x, y in directions[index]
            ]
            has_both_sides = [min(each) < -FRAMING_COSINE < FRAMING_COSINE < max(each) for each in cosines]
            is_top = all(end for _, end in columns)
            for plane, (x, y) in enumerate(directions[index]):
                framing = [
                    m for (m, _), c in zip(beams, cosines[plane], strict=True) if abs(c) > FRAMING_COSINE
                ]
                if not framing:
                    continue
                depth_m, beam_m = column.sizes_m[plane], max(frame.members[m].sizes_m[0] for m in framing)
                fullness = areas_m2[index] / depth_m / column.sizes_m[1 - plane]
                in_bars = sum(bar_forces[m] for m in framing) / len(framing)
                height_m = heights_m[column.storey - 1]
                yield Joint(
                    index,
                    Scissors(node, plane, (-y, x)),
                    is_interior=has_both_sides[plane],
                    is_confined=has_both_sides[1 - plane],
                    is_top=is_top,
                    area_m2=fullness * depth_m * min(column.sizes_m[1 - plane], beam_m + depth_m),
                    kn_per_knm=in_bars - min((not is_top) / height_m, MAX_COLUMN_SHEAR_SHARE * in_bars),
                    beams=beams,
                    columns=columns,
                )

    def _span_m(self, nodes: tuple[int, int]) -> float:
        start, end = (self._model.frame.nodes[node].position_m for node in nodes)
        return math.dist(start, end)

    def _stress_mpa(self, joint: Joint) -> float:
        rules, detailing = self._standards.strength.joints, self._model.building.detailing
        concrete_mpa = float(self._strengths.concrete_mpa[joint.column])
        stress_mpa = rules.stress_mpa(
            concrete_mpa,
            has_hoops=bool(detailing.joint_hoops),
            is_interior=joint.is_interior,
            is_confined=joint.is_confined,
            is_top=joint.is_top,
        )
        if joint.is_interior or detailing.joint_hoops or not detailing.plain_bars:
            return stress_mpa
        axial_mpa = float(self._strengths.gravity_mpa[joint.column])
        return min(stress_mpa, rules.plain_bar_stress_mpa(concrete_mpa, axial_mpa))

    def _moment_rows(self, ends: list[Ends]) -> sparse.csr_array:
        """Return the matrix that turns the members' forces into the moment of these ends on each joint."""
        count = len(self._model.frame.members)
        rows = np.arange(len(ends)).repeat([len(own) for own in ends])
        members, at = np.array([each for own in ends for end in own for each in end], int).reshape(-1, 2).T
        about = np.reshape([each for joint in self.joints for each in joint.scissors.about], (-1, 1, 2))
        turning = self._model.kinematics.shapes[:count].reshape(count, 2, 6, 6)[members, at, ABOUT_X:]
        weights = (about[rows] @ turning).ravel()
        places = (6 * members[:, None] + np.arange(6)).ravel()
        matrix = sparse.csr_array((weights, (rows.repeat(6), places)), (len(ends), 6 * count))
        matrix.eliminate_zeros()
        return matrix

    def _largest_knm(self, rows: sparse.csr_array) -> Floats:
        """Return an upper bound on each row's moment, with every hinge at its greatest strength."""
        strengths = self._strengths
        greatest = strengths.hinges[:, :6].copy()
        interacts = strengths.section >= 0
        peaks_knm = strengths.interaction.max(axis=2)[strengths.section[interacts]]
        greatest[interacts, Z_START : Y_END + 1] = peaks_knm.repeat(2, axis=1)[..., None]
        greatest[:, AXIAL] = np.where(np.isinf(greatest[:, AXIAL]), 1e9, greatest[:, AXIAL])
        negative, positive = (
            np.nan_to_num(greatest[..., side], posinf=0).ravel() for side in (NEGATIVE, POSITIVE)
        )
        rising, falling = rows.maximum(0), (-rows).maximum(0)
        senses = rising @ positive + falling @ negative, rising @ negative + falling @ positive
        return np.asarray(np.maximum(*senses))
