"""This module looks up each hinge's backbone and acceptance limits in the chosen standard."""

import numpy as np

from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.kernels.plasticity import AXIAL, HINGES, NEGATIVE, POSITIVE
from quakesift_engine.pushover.strengths import PLANES, Strengths
from quakesift_rules.acceptance.demands import Demands
from quakesift_rules.acceptance.tables import CP, IO, LS, A, B, C
from quakesift_rules.analysis.standards import Standards
from quakesift_schemas.constants import KPA_PER_MPA

NO_LIMITS = np.array([np.inf, np.inf, 1, np.inf, np.inf, np.inf])


def hinge_figures(
    model: ElasticModel, strengths: Strengths, standards: Standards, compression_kn: Floats, shear_kn: Floats
) -> Floats:
    """Return a, b, c, IO, LS and CP, by member, hinge and sign of the plastic deformation."""
    frame, figures = model.frame, np.tile(NO_LIMITS, (len(compression_kn), HINGES, 2, 1))
    detailing, steel = model.building.detailing, strengths.steel
    pairs, pair_of = np.unique(strengths.concrete_mpa + 1j * strengths.steel_mpa, return_inverse=True)
    balanced = np.array([standards.strength.flexure.balanced_steel_ratio(p.real, p.imag) for p in pairs])[
        pair_of
    ]
    axial_ratios, shear_ratios = strengths.axial_ratios(compression_kn), strengths.shear_ratios
    for kind in ("column", "wall", "beam"):
        members, planes = np.nonzero(strengths.is_checked & (frame.kinds == kind)[:, None])
        if not len(members):
            continue
        at, (start, end, slip) = (members, planes), np.array(PLANES)[planes].T
        hogging = (steel["top_steel_ratio"] - steel["bottom_steel_ratio"])[members] / balanced[members]
        for sign, balance in [(NEGATIVE, hogging), (POSITIVE, -hogging)]:
            demands = Demands(
                axial_ratio=axial_ratios[members],
                shear_stress=shear_kn[at]
                / strengths.webs_m2[at]
                / (KPA_PER_MPA * strengths.concrete_mpa[members] ** 0.5),
                steel_balance=balance,
                shear_ratio=shear_ratios[at],
                tie_share=strengths.tie_shear_kn[at] / shear_kn[at].clip(min=1e-9),
                steel_ratio=steel["steel_ratio"][members],
                tie_ratio=strengths.tie_ratios[at],
                spacing_ratio=steel["tie_spacing_m"][members] / strengths.depths_m[at],
                concrete_mpa=strengths.concrete_mpa[members],
                steel_mpa=strengths.steel_mpa[members],
                tie_steel_mpa=strengths.tie_steel_mpa[members],
                has_seismic_hooks=bool(detailing.seismic_hooks),
                has_short_laps=strengths.lapped_share < 1,
                has_confined_wall_ends=bool(detailing.confined_wall_ends),
                has_plain_bars=bool(detailing.plain_bars),
                crushing_share=strengths.crushing_shares(compression_kn)[members],
            )
            flexure, figures[members, slip, sign] = standards.acceptance.figures(kind, demands)
            if (closeness := strengths.end_closeness[members]).max() > 1:
                flexure = standards.acceptance.figures(kind, demands.with_closer_ties(closeness))[0]
            figures[members, start, sign] = figures[members, end, 1 - sign] = flexure
    _set_infills(figures, model, strengths, standards)
    return figures


def shortening_per_drift_m(model: ElasticModel) -> Floats:
    """Return how much each strut shortens for a unit drift ratio. It is zero for other members."""
    frame = model.frame
    shortening: Floats = frame.runs_m * (frame.ends_m[:, 1, 2] - frame.ends_m[:, 0, 2]) / frame.lengths_m
    return shortening


def _set_infills(figures: Floats, model: ElasticModel, strengths: Strengths, standards: Standards) -> None:
    """Set the struts' limits, in m of crushing. An infill leaves IO at its strength, and has no CP limit."""
    frame = model.frame
    panels = {index: member.panel for index, member in enumerate(frame.members) if member.panel}
    if not (struts := list(panels)):
        return
    beside = [frame.bearings[strut] for strut in struts]
    frame_kn = strengths.lateral_kn[np.array(beside), frame.axes[struts, None]].sum(axis=1)
    strength_kn = strengths.hinges[struts, AXIAL, NEGATIVE]
    per_drift_m = shortening_per_drift_m(model)[struts]
    infill_kn = strength_kn * per_drift_m / frame.storey_heights_m[frame.storeys[struts] - 1]
    aspects = np.array([panel.length_m / panel.height_m for panel in panels.values()])
    failure, limit = (
        (drift * per_drift_m - strength_kn / model.member_stiffness[struts, AXIAL, AXIAL]).clip(min=0)
        for drift in standards.strength.infills.drifts(frame_kn / infill_kn, aspects)
    )
    for figure, value in {A: failure, B: failure, C: 0, IO: 0, LS: limit, CP: np.inf}.items():
        figures[struts, AXIAL, NEGATIVE, figure] = value
