"""All the pushes of one building share this nonlinear model."""

from functools import cached_property

import numpy as np

from quakesift_engine.assumptions import Assumption, with_defaults
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.kernels.members import BEAM, COLUMN, LEANING, STRUT, Members
from quakesift_engine.kernels.plasticity import AXIAL
from quakesift_engine.modes import Modes, natural_modes
from quakesift_engine.pushover.hinge_figures import NO_LIMITS, hinge_figures, shortening_per_drift_m
from quakesift_engine.pushover.joints import Joints
from quakesift_engine.pushover.strengths import Strengths
from quakesift_rules.acceptance.tables import C
from quakesift_rules.analysis.standards import Standards
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.errors import InputError

MAX_JOINTS = 4_000


class NonlinearModel:
    def __init__(self, building: BuildingFile, standards: Standards) -> None:
        joints = len(building.storeys) * (len(building.bays_x_m) + 1) * (len(building.bays_y_m) + 1)
        if joints > MAX_JOINTS:
            raise InputError(f"It has {joints:,} grid points on its floors; a pushover takes {MAX_JOINTS:,}.")
        self.building, self.assumptions = with_defaults(building, standards.eras)
        for masonry_mpa in sorted(
            {infill.masonry_mpa for infill in building.infills if not infill.shear_mpa}
        ):
            basis = f"usual for masonry of {masonry_mpa:g} MPa, by {standards.strength.identity}"
            shear_mpa = standards.strength.infills.default_shear_mpa(masonry_mpa)
            self.assumptions.append(Assumption("infills.shear_mpa", shear_mpa, basis))
        self.standards, self.is_degrading = standards, building.modelling.hinges == "degrading"
        self.elastic = ElasticModel(self.building, standards.stiffness)
        self.frame = self.elastic.frame
        self.strengths = Strengths(self.elastic, standards)
        self.gravity_figures = self.figures(-self.elastic.gravity_forces[:, AXIAL], self.strengths.lateral_kn)
        self.members = self._members()

    @cached_property
    def modes(self) -> Modes:
        return natural_modes(self.elastic)

    @cached_property
    def joints(self) -> Joints:
        return Joints(self.elastic, self.strengths, self.standards.strength.joints)

    def figures(self, compression_kn: Floats, shear_kn: Floats) -> Floats:
        return hinge_figures(self.elastic, self.strengths, self.standards, compression_kn, shear_kn)

    def _members(self) -> Members:
        elastic, kinds = self.elastic, self.frame.kinds
        scale = np.where(kinds == "strut", shortening_per_drift_m(elastic), 1)[:, None, None]
        backbone = self.gravity_figures[..., : C + 2].copy()
        backbone[..., -1] = scale * self.standards.acceptance.strength_falls_over_rad
        if not self.is_degrading:
            backbone[..., :-1] = NO_LIMITS[: C + 1]

        def with_storeys(values: np.ndarray, filler: float) -> np.ndarray:
            rows = np.full((len(elastic.leaning_stiffness), *values.shape[1:]), filler, values.dtype)
            return np.concatenate([values, rows])

        behaviour = np.where(kinds == "beam", BEAM, np.where(kinds == "strut", STRUT, COLUMN)).astype(np.int8)
        return Members(
            behaviour=with_storeys(behaviour, LEANING),
            freedoms=elastic.kinematics.freedoms,
            shapes=elastic.kinematics.shapes,
            stiffness=np.concatenate([elastic.member_stiffness, elastic.leaning_stiffness]),
            fixed_end=with_storeys(elastic.fixed_end, 0),
            strength=with_storeys(self.strengths.hinges, np.inf),
            backbone=with_storeys(backbone, np.inf),
            section=with_storeys(self.strengths.section, -1),
            interaction=self.strengths.interaction,
        )
