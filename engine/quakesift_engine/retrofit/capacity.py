"""This module pushes a building to failure, and reduces each curve to the points a fragility needs."""

from dataclasses import replace

import numpy as np

from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.risk.fragility import Capacity, Fragility
from quakesift_schemas.building_file import BuildingFile

FAR_PAST_THE_TARGET = 20.0
MIN_M = 1e-5


def pushed_to_failure(building: BuildingFile, standards: Standards, procedure: Procedure) -> Pushover:
    """Push far past the target, because stopping soon after it would hide a strong building's reserve."""
    target = standards.target.model_copy(update={"push_to": FAR_PAST_THE_TARGET})
    return run_pushover(NonlinearModel(building, replace(standards, target=target)), procedure)


def capacity_of(push: PushResult, rule: Fragility) -> Capacity:
    """Return the elastic-plastic curve that has the same energy up to the ultimate point."""
    roof_m, shear_kn = (np.array(push.curve[name]) for name in ("roof_displacement_m", "base_shear_kn"))
    roof_m = np.maximum.accumulate(roof_m - roof_m[0])
    ultimate_m = roof_m[shear_kn >= rule.ultimate_strength_share * shear_kn.max()].max()
    if (keeps_cp_m := push.level_displacements_m["CP"]) is not None:
        ultimate_m = min(ultimate_m, keeps_cp_m)
    # With no target, the demand never met the curve: it lies past its end.
    ultimate_m = max(float(ultimate_m), MIN_M)
    demand_m = push.target_displacement_m or 2 * float(roof_m[-1])
    places_m = np.append(roof_m[roof_m < ultimate_m], ultimate_m)
    forces_kn = np.interp(places_m, roof_m, shear_kn)
    secant_kn, rising = rule.secant_share * forces_kn.max(), slice(int(forces_kn.argmax()) + 1)
    stiffness = secant_kn / max(
        float(np.interp(secant_kn, np.maximum.accumulate(forces_kn[rising]), places_m[rising])), MIN_M / 2
    )
    spare_m2 = ultimate_m**2 - 2 * np.trapezoid(forces_kn, places_m) / max(stiffness, MIN_M)
    return Capacity(max(ultimate_m - max(float(spare_m2), 0) ** 0.5, MIN_M / 2), ultimate_m, demand_m)


def structure_of(building: BuildingFile) -> str:
    return "walls" if building.has_walls else "infilled_frame" if building.infills else "frame"
