"""This tool designs beams and columns to TS 500 and TBDY 2018, by equivalent lateral load analysis."""

from itertools import product

import numpy as np

from quakesift_engine.design.actions import Actions, FloorLoads, combined, floor_loads
from quakesift_engine.design.reinforcement import reinforced, show_quantities
from quakesift_engine.design.sheet import Design, Sheet, merged, shaking_g
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats
from quakesift_engine.linear import LinearAnalysis
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.design.concrete import ConcreteCode, sway_index
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.design_brief import Brief

TBDY_STIFFNESS = {"column_stiffness_factor": 0.7, "beam_stiffness_factor": 0.35, "wall_stiffness_factor": 0.5}
GROSS = dict.fromkeys(TBDY_STIFFNESS, 1.0)
OTHER_DIRECTION_SHARE, MAX_SWAY, MAX_ETA, MAX_HEIGHT_M = 0.3, 0.05, 2.0, 42
NOT_CHECKED = (
    "Not checked: walls, slabs, foundations, TBDY's drift limit and irregularities other than torsion, "
    "slender "
    "columns, patterned live load, deflection and anchorage. Infills are left out of the analysis."
)


def design_members(brief: Brief, code: ConcreteCode, standards: Standards) -> Design:
    brief.require_sizes("columns", "beams", "walls", why="this tool takes as given")
    sheet, loads = Sheet(notes=[NOT_CHECKED]), floor_loads(brief.building, brief.options, standards.stiffness)
    if not loads.live_kn.any():
        sheet.notes.append(
            "No live load is given, so all the weight counts as dead. See [loads] and design.live_kn_m."
        )
    building = loads.carried_by(brief.building)
    actions = analysed(building, loads, code, standards, sheet, is_vertical=brief.options.vertical_earthquake)
    building = reinforced(building, actions, code, standards, sheet)
    show_quantities(building, standards, sheet)
    return Design(building, sheet, (code, standards.linear_analysis))


def analysed(
    building: BuildingFile,
    loads: FloorLoads,
    code: ConcreteCode,
    standards: Standards,
    sheet: Sheet,
    *,
    is_vertical: bool,
) -> Actions:
    (sds_g, _), rules, site = shaking_g(building), standards.linear_analysis, building.site
    assert site
    factors = {name: getattr(building.modelling, name) or usual for name, usual in TBDY_STIFFNESS.items()}
    building = merged(building, modelling=factors | {"p_delta": False}).model_copy(update={"infills": ()})
    cracked, gross = (
        ElasticModel(each, standards.stiffness) for each in (building, merged(building, modelling=GROSS))
    )
    heights_m, cases, sways = cracked.frame.storey_heights_m, [], {}
    sheet.section = "Load combinations"
    for each in code.combinations:
        dead = each.dead + each.vertical * sds_g * is_vertical
        sheet.show(
            "Combination",
            f"{dead:.3g} G + {each.live:g} Q{' ± E' * each.has_earthquake}",
            clause=code.clauses["combinations"],
        )
    sheet.at_most("Height, for this kind of analysis", heights_m.sum(), MAX_HEIGHT_M, "m", "TBDY 4.6.2")
    for axis, name in enumerate("x" if building.is_plane else "xy"):
        analysis, uncracked = (
            LinearAnalysis(model, axis, site, standards.spectrum_shape, rules) for model in (cracked, gross)
        )
        period_s = min(analysis.period_s, rules.longest_design_period_s(heights_m.sum()))
        forces_kn = (
            analysis.lateral_forces_kn()
            * analysis.base_shear_kn(period_s)
            / analysis.base_shear_kn(analysis.period_s)
        )
        sheet.section = (
            f"Earthquake along {name}, with R {site.behaviour_factor:g} and D {site.overstrength_factor:g}"
        )
        sheet.show("Period", analysis.period_s, "s")
        sheet.show("Period for the design", period_s, "s", "TBDY 4.7.3")
        sheet.show("Base shear", forces_kn.sum(), "kN", "TBDY 4.7.1")
        shifts = [0.0]
        if not building.is_plane:
            sheet.at_most("Torsion factor", eta := analysis.accidental_eta(), MAX_ETA, "", "TBDY 4.6.2")
            shifts = [side * rules.accidental_eccentricity * max(eta / 1.2, 1) ** 2 for side in (-1, 1)]
        cases.append([analysis.static(forces_kn, shift).member_forces for shift in shifts])
        response, above_kn = uncracked.static(forces_kn), (loads.dead_kn + loads.live_kn)[::-1].cumsum()[::-1]
        by_storey = zip(
            response.drift_ratios * heights_m, above_kn, heights_m, response.storey_shears_kn, strict=True
        )
        sways[name] = [float(sway_index(*storey)) for storey in by_storey]
        sheet.at_most(
            "Sway index, uncracked, under G + Q + E", max(sways[name]), MAX_SWAY, "", "TS 500 7.6.2"
        )
        sheet.results.setdefault("base_shear_kn", {})[name] = float(forces_kn.sum())
    sheet.results["sway_indices"] = sways
    return combined(building, loads, code, standards.stiffness, _both_directions(cases), sds_g * is_vertical)


def _both_directions(cases: list[list[Floats]]) -> list[Floats]:
    if len(cases) == 1:
        return cases[0]
    return [
        np.asarray(main + sign * OTHER_DIRECTION_SHARE * other)
        for mains, others in (cases, cases[::-1])
        for main, other, sign in product(mains, others, (1, -1))
    ]
