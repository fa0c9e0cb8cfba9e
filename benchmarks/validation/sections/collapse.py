"""How far a collapse fragility moves with what is judged in it, and the pushover's estimate beside it."""

from multiprocessing.pool import ThreadPool
from typing import Any

from comparisons.opensees_history import BUILDINGS, far_field
from frames import BLOCK, nonlinear
from quakesift_engine.history.curves import Study, studies
from quakesift_engine.history.incremental import trace_curve
from quakesift_engine.history.motion import Motion
from quakesift_engine.history.shaking import LONGEST_STEP_S
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.retrofit.capacity import capacity_of, pushed_to_failure, structure_of
from quakesift_pipelines.compute.pool import usable_cores
from support import RULES
from validation.context import Context

DEGRADING = dict(list(BUILDINGS.items())[1:]) | {"4 old storeys, the sample block": BLOCK}
CHANGES: dict[str, dict[str, Any]] = {
    "Half the step": {"step_s": LONGEST_STEP_S / 2},
    "2% damping": {"damping_ratio": 0.02},
    "Collapse at the first lost column": {"collapse_gravity_share": 1e-3},
    "Collapse by drift alone": {"collapse_gravity_share": 2},
}


def measure(context: Context) -> dict[str, Any]:
    records, rows = far_field(context.reference_data), []
    for name, document in DEGRADING.items():
        usual, *others = (_study(document, records, **change) for change in [{}, *CHANGES.values()])
        building = nonlinear(document).building
        pushes = pushed_to_failure(building, RULES.standards, Procedure()).pushes
        along_x = [capacity_of(push, RULES.fragility) for push in pushes if "x" in push.direction]
        kind = structure_of(building), len(building.storeys)
        estimated = RULES.consequences.collapse_probability(RULES.fragility.exceedance(along_x), *kind)
        points = [point for study in (usual, *others) for curve in study.curves for point in curve.points]
        rows.append(
            {
                "name": name,
                "study": usual,
                "changed": [_median_g(other) / _median_g(usual) - 1 for other in others],
                "estimated": estimated,
                "over_estimate": (usual.collapse_probability or 0) / estimated,
                "histories": len(points),
                "failed": sum(point.collapsed is None for point in points),
            }
        )
    return {"rows": rows, "changes": list(CHANGES), "records": len(records)}


def _study(
    document: dict[str, Any], records: list[Motion], step_s: float | None = None, **changes: float
) -> Study:
    model, rules = nonlinear(document), RULES.history.model_copy(update=changes)
    with ThreadPool(usable_cores()) as pool:
        curves = pool.map(lambda motion: trace_curve(model, motion, "+x", rules, None, step_s), records, 1)
    return studies(curves, rules)[0]


def _median_g(study: Study) -> float:
    assert study.fragility and not study.fragility.bound
    return study.fragility.median_g
