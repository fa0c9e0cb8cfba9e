"""Pushes the assumed model of a survey row, and describes how it fails."""

from typing import Any

import numpy as np

from quakesift_engine.equivalent import equivalent_building
from quakesift_engine.equivalent.variants import pushed_variants
from quakesift_engine.kernels.plasticity import Y_START, Z_START
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_rules.analysis.standards import Standards
from quakesift_schemas.building_file import Site


def strength_ratio(model: NonlinearModel) -> float:
    """Return the median, over the joints below the roof, of the columns' moment strengths over the beams'."""
    frame, hinges, ratios = model.frame, model.strengths.hinges, []
    for joint in (each for each in model.joints.joints if not each.is_top):
        plane = joint.scissors.plane
        beams_knm = sum(hinges[m, Y_START].mean() for m, _ in joint.beams if frame.axes[m] == plane)
        ratios.append(sum(hinges[m, (Z_START, Y_START)[plane], 0] for m, _ in joint.columns) / beams_knm)
    return float(np.median(ratios)) if ratios else np.nan


def assumed_result(record: dict[str, Any], standards: Standards) -> dict[str, Any]:
    """The models are symmetric, so each is pushed along +x and +y only."""
    site = Site(code="tbdy2018", sds_g=record["sds_g"], sd1_g=record["sd1_g"])
    building = equivalent_building(record, standards.eras)[0].model_copy(update={"site": site})
    model = NonlinearModel(building, standards)
    pushes = [run_pushover(model, Procedure(), direction).governing for direction in ("+x", "+y")]
    pushover = Pushover(model, None, pushes)
    return {
        "strength_ratio": strength_ratio(model),
        "mechanisms": [push.mechanism and push.mechanism.kind for push in pushes],
        "level": pushover.governing.performance_level,
        "capacity": min(push.capacity_over_target or 0 for push in pushes),
        "variants": {
            name: push.performance_level for name, push in pushed_variants(record, pushover, Procedure())
        },
    }
