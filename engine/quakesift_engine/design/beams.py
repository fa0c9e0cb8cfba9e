"""This module designs beam steel and ties. The most demanding beam of a storey sets them for all."""

from dataclasses import dataclass

import numpy as np

from quakesift_engine.design.actions import Actions
from quakesift_engine.design.sheet import Sheet, rounded_down, rounded_up
from quakesift_engine.frame import Floats
from quakesift_engine.kernels.plasticity import Y_END, Y_START
from quakesift_engine.sections import SectionSolver
from quakesift_rules.design.concrete import Concrete, ConcreteCode, hinge_shear_kn

RATIO_STEP, SPACING_STEP_M, MM2_PER_M2 = 1e-4, 0.005, 1e6
MAX_FILED_RATIO = 0.04
"""A design that needs more has already failed a check, but must still fit in a building file."""
END_ZONE_SHARE, MID_ZONE_SHARE = 0.25, 0.5
"""These are the tie spacings, as shares of the effective depth."""


@dataclass(frozen=True)
class BeamSteel:
    table: dict[str, list[float]]
    """The keys are those of the building file's `[beams]`."""
    strengths_knm: Floats
    """Each member has a hogging and a sagging strength."""
    bars_m2: Floats
    """Each member has a top and a bottom bar area."""


def moment_envelope_knm(actions: Actions) -> tuple[Floats, Floats]:
    """Return each member's largest hogging moment at an end and largest sagging moment anywhere."""
    start, end = actions.forces[..., Y_START], -actions.forces[..., Y_END]
    free = actions.spread_kn * actions.frame.lengths_m
    place = (0.5 + (end - start) / free.clip(min=1e-9)).clip(0, 1)
    sagging = start + (end - start) * place + free * place * (1 - place) / 2
    return (-np.minimum(start, end)).max(axis=0).clip(min=0), sagging.max(axis=0).clip(min=0)


def end_zone_spacing_m(code: ConcreteCode, depth_m: float) -> float:
    """Return the tie spacing at the ends of a beam with this effective depth."""
    limits_m = code.beams.tie_spacing_in_bars * code.bar_m, code.beams.max_tie_spacing_m
    return rounded_down(min(END_ZONE_SHARE * depth_m, *limits_m), SPACING_STEP_M)


def design_beams(actions: Actions, concrete: Concrete, solver: SectionSolver, sheet: Sheet) -> BeamSteel:
    frame, code = actions.frame, concrete.code
    rules, clauses = code.beams, code.clauses
    steel_clause, shear_clause = clauses["beam_steel"], clauses["beam_shear"]
    moments_knm = np.column_stack(moment_envelope_knm(actions))
    widths_m, depths_m = frame.sizes_m[:, 0], solver.effective_depth_m(frame.sizes_m[:, 1])
    webs_m2, gravity_kn = widths_m * depths_m, actions.spread_kn[actions.has_earthquake].max(axis=0) / 2
    analysed_kn = np.abs(actions.forces[..., -2:]).max(axis=(0, 2))
    strengths_knm, bars_m2 = np.zeros_like(moments_knm), np.zeros_like(moments_knm)
    rows: list[tuple[float, ...]] = []
    for storey in range(1, len(frame.storey_heights_m) + 1):
        if not len(beams := np.flatnonzero((frame.kinds == "beam") & (frame.storeys == storey))):
            rows.append((rules.max_steel_ratio,) * 3 + (rules.max_tie_spacing_m,))
            continue
        sheet.section = f"Beams of storey {storey}"
        # The indices are the beam, then hogging or sagging, then tension or compression steel.
        needs = np.array(
            [
                [
                    concrete.beam_steel_m2(moment, widths_m[m], depths_m[m], solver.cover_m)
                    for moment in moments_knm[m]
                ]
                for m in beams
            ]
        )
        ratios, least = (needs / webs_m2[beams, None, None]).max(axis=0), concrete.min_beam_steel_ratio
        top = rounded_up(max(ratios[0, 0], ratios[1, 1], least), RATIO_STEP)
        bottom = rounded_up(
            max(ratios[1, 0], ratios[0, 1], least, rules.bottom_share_of_top * top), RATIO_STEP
        )
        for side, (name, face, ratio) in enumerate([("Hogging", "Top", top), ("Sagging", "Bottom", bottom)]):
            sheet.show(f"{name} moment", moments_knm[beams, side].max(), "kNm", clauses["combinations"])
            sheet.show(f"{face} steel for it", MM2_PER_M2 * needs[:, side, 0].max(), "mm2", steel_clause)
            sheet.at_least(f"{face} steel ratio", ratio, least, "", steel_clause)
        sheet.at_least("Bottom over top steel", bottom / top, rules.bottom_share_of_top, "", steel_clause)
        sheet.at_most("Larger steel ratio", max(top, bottom), rules.max_steel_ratio, "", steel_clause)
        bars_m2[beams] = np.outer(webs_m2[beams], [top, bottom])
        for width_m, depth_m in np.unique(frame.sizes_m[beams], axis=0):
            alike = beams[(frame.sizes_m[beams] == (width_m, depth_m)).all(axis=1)]
            strengths_knm[alike] = [
                solver.beam_knm(depth_m, width_m, *pair) for pair in [(top, bottom), (bottom, top)]
            ]

        swaying_kn = code.factors.overstrength * hinge_shear_kn(strengths_knm[beams], frame.lengths_m[beams])
        shears_kn = np.maximum(swaying_kn + gravity_kn[beams], analysed_kn[beams])
        # Where the earthquake makes half of the shear, the hinge's concrete is not counted.
        ties = max(
            concrete.tie_ratio(shear_kn, webs_m2[m], with_concrete=bool(sway_kn < gravity_kn[m]))
            for m, shear_kn, sway_kn in zip(beams, shears_kn, swaying_kn, strict=True)
        )
        worst = int((shears_kn / webs_m2[beams]).argmax())
        web_m2, depth_m = webs_m2[beams[worst]], depths_m[beams].min()
        spacing_m = end_zone_spacing_m(code, depth_m)
        span_spacing_m = rounded_down(MID_ZONE_SHARE * depth_m, SPACING_STEP_M)
        sheet.show("Cracking shear Vcr", concrete.cracking_shear_kn(web_m2), "kN", shear_clause)
        sheet.at_most(
            "Capacity shear Ve", shears_kn[worst], concrete.max_shear_kn(web_m2), "kN", shear_clause
        )
        sheet.show("Ties, Asw/(b s)", ties := rounded_up(ties, RATIO_STEP), "", shear_clause)
        sheet.show("Tie spacing at the ends", spacing_m, "m", clauses["beam_ties"])
        sheet.show("Tie spacing in the span", span_spacing_m, "m", clauses["beam_ties"])
        rows.append((*(min(ratio, MAX_FILED_RATIO) for ratio in (top, bottom, ties)), spacing_m))
    names = ("top_steel_ratio", "bottom_steel_ratio", "tie_ratio", "tie_spacing_m")
    return BeamSteel(
        dict(zip(names, map(list, zip(*rows, strict=True)), strict=True)), strengths_knm, bars_m2
    )
