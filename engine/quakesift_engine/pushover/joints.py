"""Beam-column joints are rigid in the model, so their shear is checked after the analysis."""

from collections import defaultdict

import numpy as np
from scipy import sparse

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.kernels.plasticity import Y_START
from quakesift_engine.pushover.strengths import PLANES, Strengths
from quakesift_rules.analysis.strength import Joints as JointRules
from quakesift_schemas.constants import KPA_PER_MPA


class Joints:
    """A joint is checked for each axis along which beams meet a column's head. Walls have no joints."""

    def __init__(self, model: ElasticModel, strengths: Strengths, rules: JointRules) -> None:
        frame, building = model.frame, model.building
        in_walls = {node for m in frame.members if m.kind == "wall" for node in m.nodes}
        above = {m.nodes[0]: index for index, m in enumerate(frame.members) if m.kind == "column"}
        beams: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for index, (member, axis) in enumerate(zip(frame.members, frame.axes.tolist(), strict=True)):
            for end, node in enumerate(member.nodes if member.kind == "beam" else ()):
                beams[node, axis].append((index, end))
        arms_m = (2 * strengths.depths_m[:, 1] - frame.sizes_m[:, 1]).tolist()

        self.columns: list[int] = []
        """This indexes the column under each joint."""
        self.axes: list[int] = []
        strengths_kn: list[float] = []
        terms = []
        for index, column in enumerate(frame.members):
            if column.kind != "column" or (node := column.nodes[1]) in in_walls:
                continue
            for axis in (0, 1):
                if not (framing := beams[node, axis]):
                    continue
                row = len(strengths_kn)
                terms += [(row, 6 * beam + Y_START + end, 1 / arms_m[beam]) for beam, end in framing]
                if (upper := above.get(node)) is not None:
                    # Its end moments oppose the beams', so that adding them takes its shear off.
                    terms += [(row, 6 * upper + end, 1 / frame.lengths_m[upper]) for end in PLANES[axis][:2]]
                depth_m = column.sizes_m[axis]
                beam_m = max(frame.members[beam].sizes_m[0] for beam, _ in framing)
                stress_mpa = rules.stress_mpa(
                    building.materials.concrete_mpa,
                    has_hoops=bool(building.detailing.joint_hoops),
                    is_interior=len(framing) == 2,
                    is_confined=len(beams[node, 1 - axis]) == 2,
                    is_top=upper is None,
                )
                strengths_kn.append(
                    KPA_PER_MPA * stress_mpa * depth_m * min(column.sizes_m[1 - axis], beam_m + depth_m)
                )
                self.columns.append(index)
                self.axes.append(axis)
        self.strengths_kn = np.array(strengths_kn)
        rows, places, weights = np.reshape(terms, (-1, 3)).T
        size = len(strengths_kn), 6 * len(frame.members)
        self.shear = sparse.csr_array((weights, (rows.astype(int), places.astype(int))), size)

    def shears_kn(self, forces: Floats) -> Floats:
        """Return the shears by step and joint, from the forces by step and member."""
        shears: Floats = np.abs(self.shear @ forces.reshape(len(forces), -1).T).T
        return shears
