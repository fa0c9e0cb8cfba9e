"""This module computes each member's strength from its section and reinforcement."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats, Integers, Steel
from quakesift_engine.kernels.plasticity import (
    AXIAL,
    HINGES,
    NEGATIVE,
    POSITIVE,
    TWIST,
    Y_END,
    Y_SHEAR,
    Y_START,
    Z_END,
    Z_SHEAR,
    Z_START,
)
from quakesift_engine.sections import INTERACTION_POINTS, SectionSolver
from quakesift_rules.analysis.standards import Standards
from quakesift_schemas.constants import KPA_PER_MPA

PLANES = ((Z_START, Z_END, Z_SHEAR), (Y_START, Y_END, Y_SHEAR))
"""Each row is one plane's hinges. A column's depth lies along x in the first; beams bend in the second."""
ROUND_DEPTH_SHARE = 0.8
"""ACI 318 takes this share of a round column's diameter as its effective depth in shear."""
MIN_SHARE = 0.02
"""A hinge that gravity alone would exhaust keeps this share. The checks still report it as failed."""


class Strengths:
    """Arrays have a row a member, and most a column a plane. The building must have its defaults filled."""

    def __init__(self, model: ElasticModel, standards: Standards, moment_factor: float = 1) -> None:
        self._model, self._standards, self._frame = model, standards, model.frame
        frame, detailing, count = model.frame, model.building.detailing, len(model.frame.members)
        self.concrete_mpa, self.steel_mpa, self.tie_steel_mpa = model.materials_mpa
        self.lapped_share = standards.acceptance.lapped_stress_share(detailing.lap_ratio or 1)
        self.steel = dict(zip(Steel._fields, np.zeros((len(Steel._fields), count)), strict=True))
        self.depths_m = self.solver(0).effective_depth_m(frame.sizes_m)
        self.depths_m[frame.kinds == "wall"] = frame.sizes_m[frame.kinds == "wall"]
        self.depths_m[frame.is_round] = ROUND_DEPTH_SHARE * frame.sizes_m[frame.is_round]
        for wall, (edges_m, _) in frame.outlines.items():
            self.depths_m[wall, frame.axes[wall]] = np.ptp(edges_m)
        self.webs_m2: Floats = self.depths_m * frame.sizes_m[:, ::-1]
        self.is_checked = np.zeros((count, 2), bool)
        """This marks the planes whose hinges can fail. Across its thickness a wall only yields."""
        self.is_checked[frame.kinds == "column"], self.is_checked[frame.kinds == "beam", 1] = True, True
        self.is_checked[frame.kinds == "wall", frame.axes[frame.kinds == "wall"]] = True
        self.is_checked[frame.flanges, frame.axes[frame.hosts[frame.flanges]]] = False

        self.gravity_mpa = frame.axial_stresses_kpa(-model.gravity_forces[:, AXIAL]) / KPA_PER_MPA
        """This is the compression under gravity, over the section's area."""
        self.crushing_kn = np.full(count, np.inf)
        """This is each column's and wall's strength in pure compression, P0."""
        self._unspliced = np.ones((count, 2))
        """A column's moment strength would be this many times greater if its laps were long enough."""
        self.hinges = np.full((count, HINGES, 2), np.inf)
        """These strengths are laid out like `kernels.members.Members.strength`."""
        self.section = np.full(count, -1)
        self.interaction = moment_factor * self._set_flexure()
        self.hinges[:, Z_START : Y_END + 1] *= moment_factor
        self.tie_shear_kn, self.shear_kn = self._shear(self.shear_spans_m)
        self.end_shear_kn = self._shear(np.zeros(count))[1]
        """This is the shear strength over a short length, such as that on which an infill bears."""
        if model.building.modelling.hinges == "degrading":
            self._set_shear_hinges()
        self._set_struts()
        torques_knm = standards.strength.shear.cracking_torque_knm(self.concrete_mpa, frame.sizes_m)
        torques_knm[frame.is_round] *= np.pi / 4
        self.hinges[frame.kinds != "strut", TWIST] = torques_knm[frame.kinds != "strut", None]

    def solver(self, member: int, *, spliced: bool = True) -> SectionSolver:
        """Return the solver for a member's materials. A column's bars develop only what their laps allow."""
        share = self.lapped_share if spliced and self._frame.kinds[member] == "column" else 1
        concrete_mpa, steel_mpa = float(self.concrete_mpa[member]), float(self.steel_mpa[member])
        cover_m = self._model.building.detailing.cover_m or 0
        return SectionSolver(concrete_mpa, share * steel_mpa, cover_m, self._standards.strength.flexure)

    @property
    def tie_ratios(self) -> Floats:
        """Return Av/(b s) in each plane, away from the end zones. Drawn ties have as many legs both ways."""
        legs_m2, spacings_m = self.steel["tie_legs_m2"][:, None], self.steel["tie_spacing_m"][:, None]
        drawn = legs_m2 / spacings_m.clip(min=1e-9) / self._frame.sizes_m[:, ::-1]
        return np.where(legs_m2 > 0, drawn, self.steel["tie_ratio"][:, None])

    @property
    def end_closeness(self) -> Floats:
        """Return how many times closer the ties are at each member's ends than in its middle."""
        at_ends_m = self.steel["end_tie_spacing_m"]
        return np.where(at_ends_m > 0, self.steel["tie_spacing_m"] / at_ends_m.clip(min=1e-9), 1)

    def crushing_shares(self, compression_kn: Floats) -> Floats:
        """Return the compression over P0. Overturning only moves load between a joined wall's legs."""
        gravity_kn = -self._model.gravity_forces[:, AXIAL]
        return np.asarray(np.where(self._frame.is_joined, gravity_kn, compression_kn) / self.crushing_kn)

    def axial_ratios(self, compression_kn: Floats) -> Floats:
        """Return each member's compression over Ag f'c."""
        return np.asarray(self._frame.axial_stresses_kpa(compression_kn) / (KPA_PER_MPA * self.concrete_mpa))

    def _set_flexure(self) -> Floats:
        alike: dict[Hashable, list[int]] = defaultdict(list)
        for index, m in enumerate(self._frame.members):
            if m.kind != "strut":
                materials = self.concrete_mpa[index], self.steel_mpa[index]
                alike[m.kind, m.sizes_m, m.steel, m.flanges, m.host is None, m.is_round, materials].append(
                    index
                )
        curves: list[Floats] = []
        for members in map(np.array, alike.values()):
            member = self._frame.members[members[0]]
            solver, steel, (size_y, size_z) = self.solver(members[0]), member.steel, member.sizes_m
            for name, value in zip(Steel._fields, steel, strict=True):
                self.steel[name][members] = value or 0
            if member.kind == "beam":
                top, bottom = steel.top_steel_ratio or 0, steel.bottom_steel_ratio or 0
                hogging = steel.yield_moment_knm or solver.beam_knm(size_z, size_y, top, bottom)
                sagging = steel.yield_moment_knm or solver.beam_knm(size_z, size_y, bottom, top)
                self.hinges[members, Y_START : Y_END + 1] = [hogging, sagging], [sagging, hogging]
            elif steel.yield_moment_knm:
                layers = solver.layers(member, self._frame.axes[members[0]])
                self.crushing_kn[members] = solver.axial_strengths_kn(layers)[0]
                for (start, end, _), depth_m in zip(PLANES, member.sizes_m, strict=True):
                    lever = depth_m / max(member.sizes_m) if member.kind == "wall" else 1
                    self.hinges[members, start : end + 1] = lever * steel.yield_moment_knm
            else:
                curves.append(self._set_interacting(members, len(curves)))
        return np.reshape(curves, (-1, 2, INTERACTION_POINTS))

    def _set_interacting(self, members: Integers, row: int) -> Floats:
        member = self._frame.members[members[0]]
        curves, axial_kn, moments_knm = self._interaction(members, self.solver(members[0]))
        self.crushing_kn[members] = axial_kn[0]
        if member.host is None:  # a flange bends across its wall at its share of the wall's gravity load
            self.section[members], self.hinges[members, AXIAL] = row, axial_kn
        self.hinges[members, Z_START : Y_END + 1] = moments_knm.repeat(2, axis=1)[..., None]
        if member.kind == "column" and self.lapped_share < 1:
            whole_knm = self._interaction(members, self.solver(members[0], spliced=False))[2]
            self._unspliced[members] = whole_knm / moments_knm
        return curves

    def _interaction(
        self, members: Integers, solver: SectionSolver
    ) -> tuple[Floats, tuple[float, float], Floats]:
        """Return the section's two curves and axial strengths, and its members' moments under gravity."""
        planes = [solver.layers(self._frame.members[members[0]], plane) for plane in (0, 1)]
        crushing_kn, tension_kn = solver.axial_strengths_kn(planes[self._frame.axes[members[0]]])
        axial_kn = -KPA_PER_MPA * (self.gravity_mpa * self._frame.areas_m2)[members]
        curves = np.array([solver.interaction_knm(layers) for layers in planes])
        steps_kn = np.linspace(-crushing_kn, tension_kn, INTERACTION_POINTS)
        moments = [np.interp(axial_kn, steps_kn, curve).clip(MIN_SHARE * curve.max()) for curve in curves]
        return curves, (crushing_kn, tension_kn), np.transpose(moments)

    def _shear(self, shear_spans_m: Floats) -> tuple[Floats, Floats]:
        """Return the ties' shear strength and the total, in kN. Columns follow ASCE 41-17 Eq. 10-3.

        Beams and walls follow ACI 318. The total is infinite in a plane that is not checked.
        """
        frame, rules, steel = self._frame, self._standards.strength.shear, self.steel
        concrete_mpa = self.concrete_mpa[:, None]
        is_column = (frame.kinds == "column")[:, None]
        effective = self._standards.acceptance.effective_ties(steel["tie_spacing_m"][:, None] / self.depths_m)
        ties_mpa = self.tie_ratios * self.tie_steel_mpa[:, None] * effective
        column_mpa = rules.column_concrete_mpa(
            concrete_mpa, self.gravity_mpa[:, None], shear_spans_m[:, None] / self.depths_m
        )
        total = np.where(
            is_column,
            column_mpa * frame.areas_m2[:, None] + ties_mpa * self.webs_m2,
            rules.web_mpa(concrete_mpa, ties_mpa) * self.webs_m2,
        )
        return KPA_PER_MPA * ties_mpa * self.webs_m2, np.where(self.is_checked, KPA_PER_MPA * total, np.inf)

    @property
    def shear_spans_m(self) -> Floats:
        """Return moment over shear at yield. For a wall it is half the building's height above its foot."""
        frame = self._frame
        above_m = frame.storey_heights_m.sum() - frame.ends_m[:, 0, 2]
        return np.where(frame.kinds == "wall", above_m / 2, frame.lengths_m * (1 + frame.has_pinned_foot) / 2)

    @property
    def flexural_shear_kn(self) -> Floats:
        """Return the shear at which each plane's flexural hinges form, in kN."""
        moments = self.hinges[:, [Z_START, Y_START]].mean(axis=2)
        shear_kn: Floats = moments / self.shear_spans_m[:, None] + self._model.spread_kn[:, None] / 2
        return shear_kn

    @property
    def shear_ratios(self) -> Floats:
        """Return the shear at flexural strength over the shear strength, Vy/Vo, in each plane.

        Laps are taken to hold, since one that holds better than assumed must not hide a shear failure.
        """
        return self._unspliced * np.where(self.is_checked, self.flexural_shear_kn, 0) / self.shear_kn

    @property
    def lateral_kn(self) -> Floats:
        """Return the shear that each member can reach, limited by flexure or by shear, in kN."""
        return np.minimum(self.flexural_shear_kn, self.shear_kn)

    def _set_shear_hinges(self) -> None:
        spare_kn = np.maximum(self.shear_kn - self._model.spread_kn[:, None] / 2, MIN_SHARE * self.shear_kn)
        self.hinges[:, [Z_SHEAR, Y_SHEAR]] = (spare_kn * self._frame.lengths_m[:, None])[..., None]

    def _set_struts(self) -> None:
        """Set each strut's strength to the lesser of bed-joint sliding and diagonal crushing."""
        frame, rules = self._frame, self._standards.strength.infills
        for index in np.flatnonzero(frame.kinds == "strut").tolist():
            member = frame.members[index]
            assert member.panel
            infill = member.panel.infill
            stress_mpa = infill.shear_mpa or rules.default_shear_mpa(infill.masonry_mpa)
            sliding = stress_mpa * infill.thickness_m * member.panel.length_m * infill.width_factor
            crushing = rules.crushing_factor * infill.masonry_mpa * frame.areas_m2[index]
            strength = min(sliding * frame.lengths_m[index] / frame.runs_m[index], crushing)
            self.hinges[index, AXIAL, [NEGATIVE, POSITIVE]] = KPA_PER_MPA * strength, 0
