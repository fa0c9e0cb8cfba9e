"""This module finds the floor loads, and the member forces under a code's load combinations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from quakesift_engine.design.quantities import storey_weights_kn
from quakesift_engine.design.sheet import revised
from quakesift_engine.elastic import ElasticModel
from quakesift_engine.frame import Floats, Frame
from quakesift_rules.analysis.stiffness import StiffnessRules
from quakesift_rules.design.concrete import ConcreteCode
from quakesift_schemas.building_file import BuildingFile, Loads
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.design_brief import DesignOptions
from quakesift_schemas.errors import InputError

USUAL_LIVE_SHARE = Loads.model_fields["live_share"].default


@dataclass(frozen=True)
class FloorLoads:
    dead_kn: Floats
    live_kn: Floats
    masses_t: Floats

    def carried_by(self, building: BuildingFile) -> BuildingFile:
        if building.loads and np.ptp(self.masses_t) == 0:
            return building
        return revised(building, loads=None, floor_masses_t=self.masses_t.round(4).tolist())


def floor_loads(building: BuildingFile, options: DesignOptions, rules: StiffnessRules) -> FloorLoads:
    count, loads = len(building.storeys), building.loads
    has_roof = (options.roof_dead_kn_m2, options.roof_live_kn_m2) != (None, None)
    if (has_roof and not loads) or (options.live_kn_m is not None and not building.is_plane):
        raise InputError("[design]: roof loads go with [loads], and live_kn_m with a plane frame.")
    if loads:
        area_m2, share = sum(building.bays_x_m) * sum(building.bays_y_m), loads.live_share
        dead_kn, live_kn = (
            area_m2 * np.array([floor] * (count - 1) + [floor if roof is None else roof])
            for floor, roof in [
                (loads.dead_kn_m2, options.roof_dead_kn_m2),
                (loads.live_kn_m2, options.roof_live_kn_m2),
            ]
        )
    else:
        live_kn, share = np.full(count, (options.live_kn_m or 0.0) * sum(building.bays_x_m)), USUAL_LIVE_SHARE
        dead_kn = GRAVITY_M_S2 * np.array(building.floor_masses_t) - share * live_kn
        if dead_kn.min() <= 0:
            raise InputError("design.live_kn_m is more than floor_masses_t leaves room for.")
    if options.adds_self_weight:
        dead_kn = dead_kn + storey_weights_kn(building, rules)
    return FloorLoads(dead_kn, live_kn, (dead_kn + share * live_kn) / GRAVITY_M_S2)


@dataclass(frozen=True)
class Actions:
    """Arrays are indexed by combination and member. Forces are in the order of `FORCE_NAMES`."""

    frame: Frame
    forces: Floats
    spread_kn: Floats
    """This is the total distributed load on each beam."""
    has_earthquake: np.ndarray


def combined(
    building: BuildingFile,
    loads: FloorLoads,
    code: ConcreteCode,
    rules: StiffnessRules,
    earthquakes: Sequence[Floats] = (),
    vertical_sds_g: float = 0,
) -> Actions:
    """Superpose the load cases. `building` must have fixed stiffness factors and no P-delta."""

    def under(weights_kn: Floats) -> ElasticModel:
        return ElasticModel(
            building.model_copy(update={"loads": None, "floor_masses_t": list(weights_kn / GRAVITY_M_S2)}),
            rules,
        )

    dead, both = under(loads.dead_kn), under(loads.dead_kn + loads.live_kn)
    forces, spread_kn, shaken = [], [], []
    for each in code.combinations:
        extra = each.dead + each.vertical * vertical_sds_g - each.live
        cases = [sign * case for case in earthquakes for sign in (1, -1)] if each.has_earthquake else []
        for case in cases or [np.zeros(1)]:
            forces.append(each.live * both.gravity_forces + extra * dead.gravity_forces + case)
            spread_kn.append(each.live * both.spread_kn + extra * dead.spread_kn)
            shaken.append(each.has_earthquake)
    return Actions(dead.frame, np.array(forces), np.array(spread_kn), np.array(shaken))
