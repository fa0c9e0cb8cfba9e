"""This module gives each member's effective stiffness and its limit on plastic rotation, by TBDY 2018."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from quakesift_engine.frame import Floats, Integers, Member
from quakesift_engine.kernels.plasticity import AXIAL, Y_START, Z_START
from quakesift_engine.member_stiffness import rigidities
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.sections import USUAL_BARS
from quakesift_engine.tbdy.curvature import FibreSection, Sweep
from quakesift_rules.tbdy import TbdyAssessment
from quakesift_rules.tbdy.limits import confinement_efficiency, effective_rigidity_knm2, yield_rotation

TIE_RADIUS_M = 0.004
WALL_ETA = 0.5
MIN_FACTOR = 0.01


class _Bending(NamedTuple):
    """These members share a section, here bent in one plane and one sense."""

    members: Integers
    plane: int
    sense: int
    first_yield: Sweep
    strength: Sweep
    ultimate: Sweep


class Sections:
    """Arrays are indexed by member and plane, and some by sense. A beam's first sense is hogging."""

    def __init__(self, model: NonlinearModel, rules: TbdyAssessment) -> None:
        self._model, self._rules, frame = model, rules, model.frame
        self._bars_m = np.array([self._bar_diameter_m(index) for index in range(len(frame.members))])[:, None]
        self._depths_m = np.maximum(frame.sizes_m, model.strengths.depths_m)
        # Across its thickness a wall bends between floors, as a column does.
        is_across = (frame.kinds == "wall")[:, None] & ~model.strengths.is_checked
        self._spans_m = np.where(
            is_across, frame.lengths_m[:, None] / 2, model.strengths.shear_spans_m[:, None]
        )
        self._bendings = list(self._sweeps())

    def stiffness_factors(self) -> Floats:
        """Return (EI)e over the gross EI, at the axial force under gravity. TBDY 2018, 5.4.5."""
        model, frame, strengths = self._model, self._model.frame, self._model.strengths
        curvatures = self._curvatures(-model.elastic.gravity_forces[:, AXIAL])[0].mean(axis=2)
        materials = strengths.steel_mpa[:, None], strengths.concrete_mpa[:, None]
        eta = np.where(frame.kinds == "wall", WALL_ETA, 1)[:, None]
        rotations = yield_rotation(curvatures, self._spans_m, self._depths_m, self._bars_m, *materials, eta)
        moments_knm = strengths.hinges[:, [Z_START, Y_START]].mean(axis=2)
        gross = rigidities(frame, np.ones(len(frame.members)), model.elastic.rules)
        gross_knm2 = np.column_stack([gross.bending_z_knm2, gross.bending_y_knm2])
        return np.asarray(
            (effective_rigidity_knm2(moments_knm, self._spans_m, rotations) / gross_knm2).clip(MIN_FACTOR, 1)
        )

    def rotation_limits(self, compression_kn: Floats) -> Floats:
        """Return the plastic rotations at collapse prevention, before any cut for shear."""
        at_yield, ultimate = self._curvatures(compression_kn)
        sizes = (each[..., None] for each in (self._depths_m, self._spans_m, self._bars_m))
        return self._rules.limits.plastic_rotation(at_yield, ultimate, *sizes)

    def _curvatures(self, compression_kn: Floats) -> Floats:
        """Return the curvatures at effective yield, and then those at collapse prevention."""
        frame = self._model.frame
        own_kn = frame.axial_stresses_kpa(compression_kn) * frame.areas_m2 * frame.is_vertical
        curvatures = np.zeros((2, len(frame.members), 2, 2))
        for members, plane, sense, first_yield, strength, ultimate in self._bendings:
            (first_knm, first), axial_kn = first_yield.at(own_kn[members]), own_kn[members]
            # The bilinear curve carries the line through first yield on to the section's strength.
            gain = (strength.at(axial_kn)[0] / first_knm.clip(min=1e-9)).clip(1, 2)
            curvatures[:, members, plane, sense] = gain * first, ultimate.at(axial_kn)[1]
        return curvatures

    def _sweeps(self) -> Iterator[_Bending]:
        model, strengths, rules = self._model, self._model.strengths, self._rules
        alike: dict[Hashable, list[int]] = defaultdict(list)
        for index, m in enumerate(model.frame.members):
            materials = (
                strengths.concrete_mpa[index],
                strengths.steel_mpa[index],
                strengths.tie_steel_mpa[index],
            )
            alike[m.kind, m.sizes_m, m.steel, m.flanges, m.is_round, materials].append(index)
        steel = rules.steel["plain" if model.building.detailing.plain_bars else "ribbed"]
        steel_strain = rules.limits.steel_strain_share * steel.ultimate_strain
        for members in map(np.array, alike.values()):
            member, solver = model.frame.members[members[0]], strengths.solver(members[0])
            cover_m = min(
                solver.cover_m - self._bars_m[members[0], 0] / 2 - TIE_RADIUS_M, min(member.sizes_m) / 4
            )
            cover_m = max(cover_m, 0)
            pressure_mpa = self._pressure_mpa(members[0], cover_m)
            strain = rules.limits.concrete_strain(
                pressure_mpa / solver.concrete_mpa, is_round=member.is_round
            )
            for plane in (1,) if member.kind == "beam" else (0, 1):
                if member.kind == "beam":
                    ratios = member.steel.top_steel_ratio or 0, member.steel.bottom_steel_ratio or 0
                    layers = solver.beam_layers(member.sizes_m[1], member.sizes_m[0], *ratios)
                else:
                    layers = solver.layers(member, plane)
                for sense, own in enumerate((layers, layers.mirrored())):
                    section = FibreSection(
                        own,
                        solver.concrete_mpa,
                        solver.steel_mpa,
                        cover_m,
                        pressure_mpa,
                        rules.concrete,
                        steel,
                    )
                    sweeps = (
                        section.at_first_yield(),
                        section.at_strength(),
                        section.at_core_strain(strain, steel_strain),
                    )
                    yield _Bending(members, plane, sense, *sweeps)

    def _pressure_mpa(self, index: int, cover_m: float) -> float:
        """Return alpha_se rho_sh fyw at a member's ends. A wall's ends are not described, so it has none."""
        member, strengths = self._model.frame.members[index], self._model.strengths
        if member.kind == "wall":
            return 0.0
        steel, core_m = member.steel, (member.sizes_m[0] - 2 * cover_m, member.sizes_m[1] - 2 * cover_m)
        spacing_m = steel.end_tie_spacing_m or steel.tie_spacing_m or 1
        widths = np.array(member.sizes_m[::-1]) / core_m[::-1]
        by_plane = strengths.tie_ratios[index] * strengths.end_closeness[index] * widths
        if member.kind == "beam":  # its ratio is that of the upright legs, and a hoop has as many across
            by_plane[0] = by_plane[1] * core_m[0] / core_m[1]
        share = 1 if self._model.building.detailing.seismic_hooks else self._rules.limits.unhooked_tie_share
        efficiency = confinement_efficiency(core_m, _gaps_m(member, core_m), spacing_m)
        return float(efficiency * share * by_plane.min() * strengths.tie_steel_mpa[index])

    def _bar_diameter_m(self, index: int) -> float:
        member = self._model.frame.members[index]
        if member.steel.bar_diameter_m or member.kind != "column":
            return member.steel.bar_diameter_m or self._rules.limits.usual_bar_diameter_m
        bar_m2 = (member.steel.steel_ratio or 0) * self._model.frame.areas_m2[index] / USUAL_BARS
        return min(math.sqrt(4 * bar_m2 / math.pi), 2 * self._rules.limits.usual_bar_diameter_m)


def _gaps_m(member: Member, core_m: tuple[float, float]) -> list[float]:
    """Return the gaps between the bars that ties hold. Unless its legs are given, a tie is one hoop."""
    gaps = max((member.steel.tie_legs or 2) - 1, 1)
    return [] if member.is_round else [side_m / gaps for side_m in core_m for _ in range(2 * gaps)]
