"""This module designs columns and checks joints. The most demanding column of a storey sets its steel."""

from functools import cache

import numpy as np

from quakesift_engine.design.actions import Actions
from quakesift_engine.design.beams import (
    MAX_FILED_RATIO,
    MID_ZONE_SHARE,
    RATIO_STEP,
    SPACING_STEP_M,
    BeamSteel,
)
from quakesift_engine.design.sheet import Sheet, rounded_down, rounded_up
from quakesift_engine.frame import Floats, Frame, Integers, Steel
from quakesift_engine.kernels.plasticity import AXIAL, Y_END, Y_START, Z_END, Z_START
from quakesift_engine.sections import SectionSolver
from quakesift_rules.design.concrete import Concrete, hinge_shear_kn
from quakesift_schemas.constants import KPA_PER_MPA

STEEL_STEP, MAX_MID_SPACING_M = 0.001, 0.2
CONFINING_WIDTH_SHARE = 0.75
ENDS = [[Z_START, Z_END], [Y_START, Y_END]]
"""Each row holds one plane's end moments. The first plane resists load along x."""


def at_joints(frame: Frame, by_sense: Floats) -> Floats:
    """Return one beam's hogging plus the other's sagging value, by node and axis, in the worse sway."""
    beams, sums = np.flatnonzero(frame.kinds == "beam"), np.zeros((len(frame.nodes), 2, 2))
    for end, values in enumerate([by_sense[beams], by_sense[beams, ::-1]]):
        np.add.at(sums, (frame.member_nodes[beams, end], frame.axes[beams]), values)
    worse: Floats = sums.max(axis=2)
    return worse


class ColumnDesign:
    """Arrays have one entry for each column that is not part of a wall."""

    def __init__(self, actions: Actions, concrete: Concrete, solver: SectionSolver, beams: BeamSteel) -> None:
        self._actions, self._concrete, self._solver, self._beams = actions, concrete, solver, beams
        self._frame = frame = actions.frame
        self._columns = columns = np.flatnonzero(
            (frame.kinds == "column") & (frame.hosts == np.arange(len(frame.members)))
        )
        self._storeys = frame.storeys[columns]
        self._nodes = frame.member_nodes[columns]
        self._sizes_m = frame.sizes_m[columns]
        self._planes = 1 if frame.is_plane else 2
        self._axial_kn = -actions.forces[:, columns, AXIAL]
        self._beams_knm = at_joints(frame, beams.strengths_knm)
        self._curve = cache(self._interaction)

    def _interaction(self, sizes_m: tuple[float, float], ratio: float, plane: int) -> tuple[Floats, Floats]:
        member = self._frame.members[self._columns[0]]._replace(sizes_m=sizes_m, steel=Steel(ratio))
        return self._solver.sweep(self._solver.layers(member, plane))

    def _strengths_knm(self, ratios: Floats, axial_kn: Floats) -> Floats:
        """Return the moment strengths by combination, column and plane."""
        strengths = np.empty((*axial_kn.shape, 2))
        for column, (sizes_m, storey) in enumerate(zip(self._sizes_m.tolist(), self._storeys, strict=True)):
            for plane in (0, 1):
                curve = self._curve(tuple(sizes_m), ratios[storey - 1], plane)
                strengths[:, column, plane] = np.interp(axial_kn[:, column], *curve, left=0, right=0)
        return strengths.clip(min=1e-6)

    def _usage(self, ratios: Floats) -> Floats:
        """Return each column's moment over strength. Adding the two planes errs on the safe side."""
        code = self._concrete.code
        share, (fixed_m, per_depth) = code.factors.column, code.columns.min_eccentricity
        min_knm = self._axial_kn.clip(min=0)[..., None] * (fixed_m + per_depth * self._sizes_m)
        moments_knm = np.abs(self._actions.forces[:, self._columns][..., ENDS]).max(axis=3)
        strengths_knm = share * self._strengths_knm(ratios, self._axial_kn / share)
        usage: Floats = np.maximum(
            (moments_knm / strengths_knm).sum(axis=2), (min_knm / strengths_knm).max(axis=2)
        )
        return np.asarray(usage.max(axis=0))

    def _over_beams(self, ratios: Floats) -> Floats:
        """Return the strong-column ratio at each column's head. A joint with no column above is exempt."""
        strengths_knm = self._strengths_knm(ratios, self._axial_kn[self._actions.has_earthquake]).min(axis=0)
        columns_knm = np.zeros_like(self._beams_knm)
        for end in (0, 1):
            np.add.at(columns_knm, self._nodes[:, end], strengths_knm)
        heads = self._nodes[:, 1]
        least = (columns_knm[heads] / self._beams_knm[heads].clip(min=1e-9))[:, : self._planes].min(axis=1)
        return np.where(np.isin(heads, self._nodes[:, 0]), least, np.inf)

    def _steel_ratios(self) -> Floats:
        rules, count = self._concrete.code.columns, len(self._frame.storey_heights_m)
        ratios = np.full(count, rules.steel_ratios[0])
        while True:
            weak = self._storeys[self._over_beams(ratios) < rules.over_beams]
            short = np.isin(
                np.arange(1, count + 1), [*self._storeys[self._usage(ratios) > 1], *weak, *(weak + 1)]
            )
            if not (short := short & (ratios < rules.steel_ratios[1])).any():
                return ratios
            ratios = (ratios + STEEL_STEP * short).round(6)

    def _capacity_shears_kn(self, ratios: Floats) -> Floats:
        """Return shears by column and plane. An end takes its share of the beams' moments, up to its own."""
        frame, overstrength = self._frame, self._concrete.code.factors.overstrength
        column_knm = self._strengths_knm(ratios, self._axial_kn[self._actions.has_earthquake]).max(axis=0)
        stiffness = (self._sizes_m.prod(axis=1) / frame.lengths_m[self._columns])[:, None] * self._sizes_m**2
        totals = np.zeros_like(self._beams_knm)
        for end in (0, 1):
            np.add.at(totals, self._nodes[:, end], stiffness)
        foot_knm, head_knm = (
            np.minimum(self._beams_knm[nodes] * stiffness / totals[nodes], column_knm)
            for nodes in self._nodes.T
        )
        is_held = (self._storeys == 1) & ~frame.has_pinned_foot[self._columns]
        foot_knm[is_held] = column_knm[is_held]
        capacity_kn = overstrength * hinge_shear_kn(
            np.stack([foot_knm, head_knm], -1), self._clear_m[:, None]
        )
        analysed_kn = np.abs(self._actions.forces[:, self._columns, -3:-1]).max(axis=0)
        shears: Floats = np.maximum(capacity_kn, analysed_kn)[:, : self._planes]
        return shears

    def _beam_sizes_m(self, size: int) -> Floats:
        """Return the beams' widths (0) or depths (1) by node, axis and side, with 0 for no beam."""
        frame = self._frame
        beams, sizes = np.flatnonzero(frame.kinds == "beam"), np.zeros((len(frame.nodes), 2, 2))
        for end in (0, 1):
            sizes[frame.member_nodes[beams, end], frame.axes[beams], end] = frame.sizes_m[beams, size]
        return sizes

    @property
    def _clear_m(self) -> Floats:
        under_beams = (
            self._frame.storey_heights_m[self._storeys - 1]
            - self._beam_sizes_m(1).max(axis=(1, 2))[self._nodes[:, 1]]
        )
        return np.asarray(np.minimum(under_beams, self._frame.lengths_m[self._columns]))

    def _joints_kn(self) -> tuple[Floats, Floats]:
        """Return the joint's shear and strength at each column's head, by plane. TBDY 2018 section 7.5.2."""
        concrete, heads, across_m = self._concrete, self._nodes[:, 1], self._sizes_m[:, ::-1]
        shear, widths_m = concrete.code.shear, self._beam_sizes_m(0)[heads]
        pull_kn = (
            KPA_PER_MPA
            * shear.joint_overstrength
            * concrete.materials.steel_mpa
            * at_joints(self._frame, self._beams.bars_m2)[heads]
        )
        # The column above pushes back, with the shear that the beams' moments give it.
        leaning_kn = self._beams_knm[heads] / self._frame.storey_heights_m[self._storeys - 1, None]
        pull_kn -= leaning_kn * np.isin(heads, self._nodes[:, 0])[:, None]
        is_confined = (widths_m.min(axis=2) >= CONFINING_WIDTH_SHARE * across_m).all(axis=1)
        stress_mpa = np.array(shear.joint_per_root_mpa)[is_confined.astype(int)] * concrete.root_mpa
        areas_m2 = np.minimum(across_m, widths_m.max(axis=2) + self._sizes_m) * self._sizes_m
        strength_kn = KPA_PER_MPA * concrete.code.factors.joint * stress_mpa[:, None] * areas_m2
        return pull_kn[:, : self._planes], strength_kn[:, : self._planes]

    def design(self, sheet: Sheet) -> dict[str, list[float]]:
        """Design the columns, and return their steel by the keys of the building file's `[columns]`."""
        concrete, cover_m = self._concrete, self._solver.cover_m
        rules, clauses = concrete.code.columns, concrete.code.clauses
        steel_clause, shear_clause = clauses["column_steel"], clauses["column_shear"]
        count = len(self._frame.storey_heights_m)
        ratios = [rules.steel_ratios[0]] * count
        ties = [RATIO_STEP] * count
        spacings_m = [rules.max_tie_spacing_m] * count
        if len(self._columns):
            steel = self._steel_ratios()
            ratios, usage, over_beams = steel.tolist(), self._usage(steel), self._over_beams(steel)
            shears_kn, joints_kn = self._capacity_shears_kn(steel), self._joints_kn()
            webs_m2 = (self._solver.effective_depth_m(self._sizes_m) * self._sizes_m[:, ::-1])[
                :, : self._planes
            ]
        for storey in np.unique(self._storeys).tolist():
            sheet.section, columns = f"Columns of storey {storey}", np.flatnonzero(self._storeys == storey)
            axial_kn, sizes_m = self._axial_kn[:, columns], self._sizes_m[columns]
            stresses_mpa = axial_kn.max(axis=0) / sizes_m.prod(axis=1) / KPA_PER_MPA
            axial_ratio = stresses_mpa.max() / concrete.materials.concrete_mpa
            sheet.show("Largest axial load Nd", axial_kn.max(), "kN", clauses["combinations"])
            sheet.at_most("Nd/(Ac fck)", axial_ratio, rules.max_axial_share, "", clauses["axial"])
            sheet.at_least("Steel ratio", ratios[storey - 1], rules.steel_ratios[0], "", steel_clause)
            sheet.at_most("Moment over strength", usage[columns].max(), 1, "", steel_clause)
            if np.isfinite(least := over_beams[columns].min()):
                sheet.at_least(
                    "Columns' over beams' strength", least, rules.over_beams, "", clauses["strong_column"]
                )
            shear_kn, web_m2 = _governing_pair(shears_kn, webs_m2, columns)
            sheet.show("Cracking shear Vcr", concrete.cracking_shear_kn(web_m2), "kN", shear_clause)
            sheet.at_most("Capacity shear Ve", shear_kn, concrete.max_shear_kn(web_m2), "kN", shear_clause)
            for_shear = concrete.tie_ratio(shear_kn, web_m2, with_concrete=False)
            confining = max(concrete.confining_ratio((x, y), cover_m) for x, y in sizes_m.tolist())
            side_m = sizes_m.min()
            spacing_m = min(
                rules.tie_spacing_share * side_m,
                rules.tie_spacing_in_bars * concrete.code.bar_m,
                rules.max_tie_spacing_m,
            )
            ties[storey - 1] = min(rounded_up(max(for_shear, confining), RATIO_STEP), MAX_FILED_RATIO)
            spacings_m[storey - 1] = rounded_down(spacing_m, SPACING_STEP_M)
            sheet.show("Ties for shear, Asw/(b s)", for_shear, "", shear_clause)
            sheet.show("Ties at the ends, for confinement too", ties[storey - 1], "", clauses["column_ties"])
            sheet.show("Tie spacing at the ends", spacings_m[storey - 1], "m", clauses["column_ties"])
            mid_spacing_m = min(MID_ZONE_SHARE * side_m, MAX_MID_SPACING_M)
            sheet.show("Tie spacing between", mid_spacing_m, "m", clauses["column_ties"])
            sheet.at_most("Joint shear", *_governing_pair(*joints_kn, columns), "kN", clauses["joint"])
        return {"steel_ratio": ratios, "tie_ratio": ties, "tie_spacing_m": spacings_m}


def _governing_pair(demands: Floats, capacities: Floats, columns: Integers) -> tuple[float, float]:
    worst = (demands[columns] / capacities[columns]).argmax()
    return float(demands[columns].flat[worst]), float(capacities[columns].flat[worst])
