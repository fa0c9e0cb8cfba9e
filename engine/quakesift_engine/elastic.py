"""The elastic model solves for gravity, then condenses the lateral stiffness onto the floors."""

import numpy as np

from quakesift_engine.frame import Floats
from quakesift_engine.kernels.skyline import solve
from quakesift_engine.kinematics import AXIAL, BENDING_Y, BENDING_Z, Kinematics
from quakesift_engine.layout import build_frame
from quakesift_engine.member_stiffness import member_stiffness, rigidities
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.constants import KPA_PER_MPA
from quakesift_schemas.errors import InputError

FORCE_NAMES = (
    *("axial_kn", "moment_z_start_knm", "moment_z_end_knm", "moment_y_start_knm", "moment_y_end_knm"),
    *("torsion_knm", "shear_y_kn", "shear_z_start_kn", "shear_z_end_kn"),
)
MIN_PIVOT_SHARE = 1e-11
LINEAR_STRUT_SHARE = 0.5
"""Only one diagonal of an infill is in compression at a time, so in a linear model each takes half."""


class ElasticModel:
    """Floor vectors are flat: floor after floor, each with the freedoms of `Kinematics.floor_freedoms`."""

    def __init__(self, building: BuildingFile, rules: StiffnessRules, factors: Floats | None = None) -> None:
        """`factors` are shares of the gross EI by member and plane, in place of those of the rules."""
        self.frame = frame = build_frame(building, rules)
        self.building, self.rules, self.kinematics = building, rules, Kinematics(frame)
        materials = [building.materials.in_storey(storey) for storey in building.storeys]
        by_storey = [
            (each.concrete_mpa, each.steel_mpa, each.tie_steel_mpa or each.steel_mpa) for each in materials
        ]
        self.materials_mpa: Floats = np.array(by_storey)[frame.storeys - 1].T
        """These are the strengths of each member's concrete, then of its bars, then of its ties."""
        self.link_stiffness = np.zeros((len(frame.links), 6, 6))
        self.link_stiffness[:, AXIAL, AXIAL] = [link.stiffness_kn_m for link in frame.links]
        self.spread_kn = np.array([member.load_kn_m for member in frame.members]) * frame.lengths_m
        self.fixed_end = np.zeros((len(frame.members), 6))
        self.fixed_end[:, BENDING_Y] = np.outer(self.spread_kn * frame.lengths_m / 12, [-1, 1])

        if factors is None:
            # A column's cracked stiffness depends on its axial load, which uncracked sections estimate.
            uncracked = self._gravity_forces(self._stiffness(np.ones(len(frame.members))))
            factors = self._bending_factors(-uncracked[:, AXIAL])
        self.bending_factors = factors
        self.member_stiffness = self._stiffness(self.bending_factors)
        self.gravity_forces = self._gravity_forces(self.member_stiffness)
        """Each member has a row in the order of `FORCE_NAMES`. Tension is positive."""
        self.leaning_stiffness = self._leaning_stiffness() * building.modelling.p_delta

        self._linear_stiffness = self.with_strut_share(LINEAR_STRUT_SHARE)
        matrix = self.kinematics.factorised(
            np.concatenate([self._linear_stiffness, self.link_stiffness, self.leaning_stiffness])
        )
        if matrix.pivots.min() <= 0:
            raise InputError("The frame buckles under its own weight (P-delta). Check its sizes and masses.")
        floors = self.kinematics.floor_freedoms.ravel()
        self._movements = np.zeros((len(floors), len(matrix.pivots)))
        self._movements[np.arange(len(floors)), floors] = 1
        for unit_load in self._movements:
            solve(matrix, unit_load, False)
        self.floor_stiffness: Floats = np.linalg.inv(self._movements[:, floors]).astype(float)

    @property
    def floor_masses(self) -> Floats:
        frame = self.frame
        masses = np.column_stack([frame.floor_masses_t, frame.floor_masses_t, frame.floor_inertias_t_m2])
        return masses[:, : self.kinematics.floor_freedoms.shape[1]].ravel()

    def member_forces(self, floor_movements: Floats) -> Floats:
        """Return the forces caused by the floors' movement alone, laid out like `gravity_forces`."""
        forces = self._forces(
            self._linear_stiffness, self.floor_stiffness @ floor_movements @ self._movements
        )
        return self.with_shears(forces, loaded=False)

    def with_shears(self, forces: Floats, *, loaded: bool = True) -> Floats:
        """Append the shears to each member's six basic forces, to give all of `FORCE_NAMES`."""
        shear_y, shear_z = (
            forces[..., ends].sum(axis=-1) / self.frame.lengths_m for ends in (BENDING_Z, BENDING_Y)
        )
        half_kn = self.spread_kn * loaded / 2
        return np.concatenate([forces, np.stack([-shear_y, shear_z - half_kn, shear_z + half_kn], -1)], -1)

    def with_strut_share(self, share: float) -> Floats:
        return self.member_stiffness * np.where(self.frame.kinds == "strut", share, 1)[:, None, None]

    def _forces(self, stiffness: Floats, movement: Floats) -> Floats:
        return (stiffness @ self.kinematics.deformations(movement)[: len(stiffness), :, None])[..., 0]

    def _stiffness(self, factors: Floats) -> Floats:
        with_shear = self.building.modelling.shear_deformation
        return member_stiffness(
            self.frame, rigidities(self.frame, factors, self.rules), with_shear=with_shear
        )

    def _bending_factors(self, compression_kn: Floats) -> Floats:
        chosen, rules, kinds = self.building.modelling, self.rules, self.frame.kinds
        stresses_mpa = self.frame.axial_stresses_kpa(compression_kn) / KPA_PER_MPA
        column = chosen.column_stiffness_factor or rules.column_factor(stresses_mpa / self.materials_mpa[0])
        wall = chosen.wall_stiffness_factor or rules.wall_factor
        beam = chosen.beam_stiffness_factor or rules.beam_factor
        return np.where(kinds == "column", column, np.where(kinds == "wall", wall, beam))

    def gravity_loads(self, kinematics: Kinematics) -> Floats:
        """Return the load on each freedom. Each beam's load goes to its ends as if they were pinned."""
        frame = self.frame
        nodes, positions, weights_kn = frame.point_load_columns
        return kinematics.weight_loads(
            np.concatenate([frame.member_nodes.ravel(), nodes]),
            np.vstack([frame.ends_m.reshape(-1, 3), positions]),
            np.concatenate([self.spread_kn.repeat(2) / 2, weights_kn]),
        )

    def _gravity_forces(self, stiffness: Floats) -> Floats:
        """Return the member forces under gravity. Infills are built after the frame, so they carry none."""
        stiffness = stiffness * (self.frame.kinds != "strut")[:, None, None]
        matrix = self.kinematics.factorised(np.concatenate([stiffness, self.link_stiffness]))
        # A free movement shows as a pivot that elimination has worn down to rounding error.
        diagonal = matrix.values[matrix.diagonal]
        if not (is_held := matrix.pivots > MIN_PIVOT_SHARE * diagonal).all():
            part = self._part_with(int(is_held.argmin()))
            raise InputError(f"The frame is a mechanism: {part} can move with nothing to resist it.")
        movement = np.zeros(len(matrix.pivots))
        movement[: self.kinematics.count] = self.gravity_loads(self.kinematics) - self.kinematics.resistance(
            self.fixed_end
        )
        solve(matrix, movement, False)
        return self.with_shears(self._forces(stiffness, movement) + self.fixed_end)

    def _part_with(self, freedom: int) -> str:
        """Return the name of a member that moves with the freedom: a column or wall if there is one."""
        frame = self.frame
        moves = np.isin(frame.member_nodes, self.kinematics.nodes_with(freedom)).any(axis=1)
        member = frame.members[int((moves * (1 + frame.is_vertical)).argmax())]
        return f"the {member.name} in storey {member.storey}"

    def _leaning_stiffness(self) -> Floats:
        """Return each storey's P-delta stiffness, from the gravity loads of its columns and walls."""
        frame, vertical = self.frame, self.frame.is_vertical
        storeys = frame.storeys[vertical] - 1
        east, north = (frame.ends_m[vertical, 0, :2] - frame.floor_centres_m[storeys]).T
        sway = np.zeros((len(storeys), 2, 6))
        sway[:, 0, 0], sway[:, 0, 2], sway[:, 1, 1], sway[:, 1, 2] = 1, -north, 1, east
        leaning = self.gravity_forces[vertical, AXIAL] / frame.storey_heights_m[storeys]
        stiffness = np.zeros((len(frame.storey_heights_m), 6, 6))
        np.add.at(stiffness, storeys, leaning[:, None, None] * (sway.transpose(0, 2, 1) @ sway))
        return stiffness
