"""All the pushes of one building share this nonlinear model."""

from functools import cached_property

import numpy as np

from quakesift_engine.assumptions import Assumption, with_defaults
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.kernels.members import BEAM, COLUMN, JOINT, LEANING, STRUT, Members
from quakesift_engine.kernels.plasticity import AXIAL, Y_START
from quakesift_engine.kinematics import Kinematics
from quakesift_engine.modes import Modes, natural_modes
from quakesift_engine.pushover.hinge_figures import NO_LIMITS, hinge_figures, shortening_per_drift_m
from quakesift_engine.pushover.joints import Joints
from quakesift_engine.pushover.strengths import Strengths
from quakesift_engine.pushover.thrusts import find_thrusts
from quakesift_rules.acceptance.tables import C
from quakesift_rules.analysis.standards import Standards
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.errors import InputError

MAX_JOINTS, MAX_PLAN_MEMBERS = 4_000, 12_000


class NonlinearModel:
    def __init__(
        self,
        building: BuildingFile,
        standards: Standards,
        bending_factors: Floats | None = None,
        moment_factor: float = 1,
    ) -> None:
        """The last two replace the standard's cracked stiffnesses, and scale every moment strength."""
        joints = len(building.storeys) * (len(building.bays_x_m) + 1) * (len(building.bays_y_m) + 1)
        if building.plan and (count := building.plan.member_count(len(building.storeys))) > MAX_PLAN_MEMBERS:
            raise InputError(
                f"Its plan has {count:,} members over all storeys; a pushover takes {MAX_PLAN_MEMBERS:,}."
            )
        if joints > MAX_JOINTS:
            raise InputError(f"It has {joints:,} grid points on its floors; a pushover takes {MAX_JOINTS:,}.")
        self.building, self.assumptions = with_defaults(building, standards.eras)
        self._assume_plain_bars(standards)
        for masonry_mpa in sorted(
            {each.masonry_mpa for each in building.masonry if not (each.shear_mpa or each.height_m)}
        ):
            basis = f"usual for masonry of {masonry_mpa:g} MPa, by {standards.strength.identity}"
            shear_mpa = standards.strength.infills.default_shear_mpa(masonry_mpa)
            self.assumptions.append(Assumption("infills.shear_mpa", shear_mpa, basis))
        self.standards, self.is_degrading = standards, building.modelling.hinges == "degrading"
        self.elastic = ElasticModel(self.building, standards.stiffness, bending_factors)
        self.frame = self.elastic.frame
        self.strengths = Strengths(self.elastic, standards, moment_factor)
        self.gravity_figures = self.figures(-self.elastic.gravity_forces[:, AXIAL], self.strengths.lateral_kn)
        self.joints = Joints(self.elastic, self.strengths, standards)
        self.thrusts = find_thrusts(self.frame, standards.strength.infills.column_thrust_share)
        scissors = self.joints.scissors
        self.kinematics = Kinematics(self.frame, scissors) if scissors else self.elastic.kinematics
        rows = len(self.kinematics.freedoms)
        self.joint_rows = slice(rows - len(scissors), rows)
        """The hinged joints are these rows of `members`."""
        self.members = self._members()

    @cached_property
    def modes(self) -> Modes:
        return natural_modes(self.elastic)

    def figures(self, compression_kn: Floats, shear_kn: Floats) -> Floats:
        return hinge_figures(self.elastic, self.strengths, self.standards, compression_kn, shear_kn)

    def shear_usage(self, shears_kn: Floats, compression_kn: Floats) -> Floats:
        """Return each plane's shear over its strength, with any infill's thrust on the column's end."""
        strengths, at_end_kn = self.strengths, shears_kn + self.thrusts.shears_kn(compression_kn)
        return np.maximum(shears_kn / strengths.shear_kn, at_end_kn / strengths.end_shear_kn)

    def overloaded_walls(self, compression_kn: Floats) -> np.ndarray:
        """Return a mask of the walls that carry more than the standard allows for one that it counts on."""
        shares = self.strengths.crushing_shares(compression_kn)
        return np.asarray(
            (self.frame.kinds == "wall") & self.standards.acceptance.walls.is_overloaded(shares)
        )

    def _assume_plain_bars(self, standards: Standards) -> None:
        detailing, limit_mpa = self.building.detailing, standards.strength.plain_bars_below_mpa
        steel_mpa = min(
            self.building.materials.in_storey(storey).steel_mpa for storey in self.building.storeys
        )
        if detailing.plain_bars is None and limit_mpa and steel_mpa < limit_mpa:
            basis = f"usual for bars under {limit_mpa:g} MPa, by {standards.strength.identity}"
            self.assumptions.append(Assumption("detailing.plain_bars", True, basis))
            detailing = detailing.model_copy(update={"plain_bars": True})
            self.building = self.building.model_copy(update={"detailing": detailing})

    def _members(self) -> Members:
        elastic, kinds, joints = self.elastic, self.frame.kinds, self.joints
        falls_over_rad = self.standards.acceptance.strength_falls_over_rad
        scale = np.where(kinds == "strut", shortening_per_drift_m(elastic), 1)[:, None, None]
        backbone = self.gravity_figures[..., : C + 2].copy()
        backbone[..., -1] = scale * falls_over_rad
        if not self.is_degrading:
            backbone[..., :-1] = NO_LIMITS[: C + 1]

        def padded(values: np.ndarray, filler: float) -> np.ndarray:
            rows = np.full((self.joint_rows.stop - len(values), *values.shape[1:]), filler, values.dtype)
            return np.concatenate([values, rows])

        behaviour = np.where(kinds == "beam", BEAM, np.where(kinds == "strut", STRUT, COLUMN)).astype(np.int8)
        stiffness = [elastic.member_stiffness, elastic.link_stiffness, elastic.leaning_stiffness]
        lengths_m, deforms = self.frame.lengths_m[:, None], self.kinematics.shapes.any(axis=2)
        members = Members(
            behaviour=padded(behaviour, LEANING),
            starts=np.append(0, deforms.sum(axis=1).cumsum()).astype(np.uint64),
            freedoms=self.kinematics.freedoms[deforms],
            shapes=self.kinematics.shapes[deforms],
            stiffness=np.concatenate([*stiffness, joints.stiffness_knm[:, None, None] * np.eye(6)]),
            fixed_end=padded(elastic.fixed_end, 0),
            strength=padded(self.strengths.hinges, np.inf),
            backbone=padded(backbone, np.inf),
            section=padded(self.strengths.section, -1),
            interaction=self.strengths.interaction,
            struts=padded(self.thrusts.struts, 0),
            thrust=padded(self.thrusts.shares * lengths_m[..., None], 0),
            end_strength=padded(self.strengths.end_shear_kn * lengths_m, np.inf),
        )
        rows, figures = self.joint_rows, joints.figures(-elastic.gravity_forces[:, AXIAL])
        members.behaviour[rows] = JOINT
        members.strength[rows, Y_START] = joints.strengths_knm[joints.hinged, None]
        members.backbone[rows, Y_START, :, :-1] = figures[:, None, : C + 1]
        members.backbone[rows, Y_START, :, -1] = falls_over_rad
        return members
