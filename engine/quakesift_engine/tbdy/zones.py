"""This module puts each member in its damage zone at the target, and sums the zones by storey."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from quakesift_engine.frame import Floats, Frame, Integers
from quakesift_engine.kernels.plasticity import AXIAL, Y_END, Y_START, Z_END, Z_START
from quakesift_engine.pushover.joints import FRAMING_COSINE
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.states import MIN_PLASTIC
from quakesift_engine.pushover.stepper import Step
from quakesift_engine.tbdy.members import Sections
from quakesift_rules.tbdy import TbdyAssessment
from quakesift_rules.tbdy.storeys import ADVANCED, COLLAPSE, MARKED, ZONES, StoreyDamage
from quakesift_schemas.constants import KPA_PER_MPA

IN_LINE_COSINE = 0.97


def primary_beams(frame: Frame) -> list[list[int]]:
    """Return each beam as its parts between columns or walls. One that reaches neither is secondary."""
    beams = np.flatnonzero(frame.kinds == "beam").tolist()
    supported = set(frame.member_nodes[frame.is_vertical, 1].tolist())
    runs, whole, meeting = _runs(frame), DisjointSet(beams), defaultdict(list)
    for beam in beams:
        for node in set(frame.members[beam].nodes) - supported:
            meeting[node].append(beam)
    for a, b in (pair for own in meeting.values() for pair in combinations(own, 2)):
        if abs(runs[a] @ runs[b]) > IN_LINE_COSINE:
            whole.merge(a, b)
    parts = (sorted(each) for each in whole.subsets())
    return [own for own in parts if supported & set(frame.member_nodes[own].ravel().tolist())]


def _runs(frame: Frame) -> Floats:
    return np.asarray((frame.ends_m[:, 1, :2] - frame.ends_m[:, 0, :2]) / frame.lengths_m[:, None])


class Zones:
    """The state is that of the last of `steps`. Forces are the largest up to then."""

    def __init__(
        self,
        model: NonlinearModel,
        sections: Sections,
        steps: Sequence[Step],
        capacity_factor: float,
        rules: TbdyAssessment,
    ) -> None:
        self._model, self._rules, frame, strengths = model, rules, model.frame, model.strengths
        forces, plastic = np.array([s.forces for s in steps]), np.array([s.plastic for s in steps])
        sums_kn = (forces[..., [Z_START, Y_START]] + forces[..., [Z_END, Y_END]]) / frame.lengths_m[:, None]
        self._final_kn = sums_kn[-1]
        shears_kn = np.abs(sums_kn) + model.elastic.spread_kn[:, None] / 2
        stresses_mpa = shears_kn / strengths.webs_m2 / KPA_PER_MPA
        self.shear_usage: Floats = (stresses_mpa / self._strengths_mpa(forces) / capacity_factor).max(
            axis=(0, 2)
        )
        """This is each member's Ve over Vr."""
        self.joint_usage = self._joint_usage(forces) / capacity_factor
        """This is the same for the joint on top of each column."""
        self.is_brittle = np.maximum(self.shear_usage, self.joint_usage) > 1

        tension_mpa = rules.shear.tension_mpa(strengths.concrete_mpa)[:, None]
        limits = sections.rotation_limits(-forces[..., AXIAL].min(axis=0))
        limits *= rules.limits.shear_factor(stresses_mpa.max(axis=0) / tension_mpa)[..., None]
        # A wall's senses are not told apart, since its strength is that of the weaker one too.
        limits[frame.is_vertical] = limits[frame.is_vertical].min(axis=2, keepdims=True)
        turned = plastic[..., Z_START : Y_END + 1].reshape(len(steps), -1, 2, 2) * [1, -1]
        demands = np.stack([-turned.min(axis=0), turned.max(axis=0)], axis=-1)
        demands *= rules.limits.plain_bar_demand_factor if model.building.detailing.plain_bars else 1
        demands *= strengths.is_checked[..., None, None] & (demands > MIN_PLASTIC)
        self.rotation_usage: Floats = (demands / limits[:, :, None].clip(min=1e-12)).max(axis=(1, 3))
        """This is the plastic rotation over its limit for collapse prevention, by member and end."""
        bounds = 0, rules.limits.controlled_damage_share, 1
        self._end_zones = np.sum([self.rotation_usage > bound for bound in bounds], axis=0)
        is_crushed = (plastic[..., AXIAL] < -MIN_PLASTIC).any(axis=0) & frame.is_vertical
        self.zones: Integers = np.where(is_crushed, COLLAPSE, self._end_zones.max(axis=1))
        """These index `ZONES`, and take no account of brittleness."""

    def _strengths_mpa(self, forces: Floats) -> Floats:
        """Return the shear strength over the web, by step, member and plane."""
        frame, strengths, rules = self._model.frame, self._model.strengths, self._rules.shear
        concrete_mpa, ties_mpa = (
            strengths.concrete_mpa[:, None],
            strengths.tie_ratios * strengths.tie_steel_mpa[:, None],
        )
        axial_mpa = (-forces[..., AXIAL] / frame.areas_m2 / KPA_PER_MPA)[:, frame.hosts, None]
        in_frame = rules.frame_mpa(concrete_mpa, axial_mpa, ties_mpa)
        found = np.where((frame.kinds == "wall")[:, None], rules.wall_mpa(concrete_mpa, ties_mpa), in_frame)
        return np.where(strengths.is_checked, found.clip(min=1e-9), np.inf)

    def _joint_usage(self, forces: Floats) -> Floats:
        frame, joints, rules = self._model.frame, self._model.joints, self._rules.shear
        is_confined = [
            joint.is_interior
            and joint.is_confined
            and min(frame.sizes_m[beam, 0] for beam, _ in joint.beams)
            >= rules.confining_beam_share * frame.sizes_m[joint.column].max()
            for joint in joints.joints
        ]
        stress_mpa = rules.joint_mpa(
            self._model.strengths.concrete_mpa[joints.columns], np.array(is_confined, bool)
        )
        strengths_kn = KPA_PER_MPA * stress_mpa * [joint.area_m2 for joint in joints.joints]
        usage = np.zeros(len(frame.members))
        np.maximum.at(
            usage,
            joints.columns,
            rules.joint_bar_factor * joints.shears_kn(forces).max(axis=0) / strengths_kn,
        )
        return usage

    def by_storey(self, axis: int, beams: Sequence[list[int]], *, with_brittle: bool) -> list[StoreyDamage]:
        """Return each storey's damage along the axis. Without brittle members, they are taken as mended."""
        frame, runs = self._model.frame, _runs(self._model.frame)
        is_brittle = self.is_brittle & with_brittle
        zones = np.where(is_brittle, COLLAPSE, self.zones)
        shears_kn = np.abs((self._final_kn * [-1, 1] * frame.plane_directions[..., axis]).sum(axis=1))
        least = MARKED if self._model.building.tbdy.both_ends_limit == "SH" else ADVANCED
        at_both_ends = self._end_zones.min(axis=1) >= least
        damages = []
        for storey in self._model.building.storeys:
            verticals = frame.is_vertical & (frame.storeys == storey)
            shares = shears_kn[verticals] / max(shears_kn[verticals].sum(), 1e-9)
            along = [
                own
                for own in beams
                if frame.storeys[own[0]] == storey and abs(runs[own[0], axis]) > FRAMING_COSINE
            ]
            beam_zones = np.array([zones[own].max() for own in along], int)
            damages.append(
                StoreyDamage(
                    beams=np.bincount(beam_zones, minlength=len(ZONES)).tolist(),
                    verticals=np.bincount(zones[verticals], minlength=len(ZONES)).tolist(),
                    shear_shares=np.bincount(zones[verticals], shares, len(ZONES)).tolist(),
                    both_ends_shear_share=float(shares[at_both_ends[verticals]].sum()),
                    brittle_beams=sum(bool(is_brittle[own].any()) for own in along),
                    brittle_verticals=int(is_brittle[verticals].sum()),
                )
            )
        return damages
