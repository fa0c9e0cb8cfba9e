"""A worker searches for one building's retrofits here. Prices and people are left to the run."""

from collections import Counter

from quakesift_engine.design.plan import floor_area_m2
from quakesift_engine.design.survey_row import bare_row
from quakesift_engine.fragility import median_gains, pushover_fragility
from quakesift_engine.pushover.options import Procedure
from quakesift_engine.pushover.procedure import Pushover
from quakesift_engine.retrofit.capacity import capacity_of, pushed_to_failure, structure_of
from quakesift_engine.retrofit.indices import Indices
from quakesift_engine.retrofit.measures import QUANTITIES
from quakesift_engine.retrofit.schemes import Scheme, SchemeSearch, cures_of
from quakesift_engine.retrofit.search import Option, Search
from quakesift_engine.retrofit.work import Job
from quakesift_pipelines.compute.jobs import Outcome, RetrofitJob, Row
from quakesift_pipelines.compute.pushover_job import building_of
from quakesift_rules.catalogue import Rules
from quakesift_schemas.building_file import as_toml
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.errors import InputError
from quakesift_schemas.retrofit_tables import MEETS_OBJECTIVE

NO_CAPACITY = "Its model shows no capacity at all, so it cannot measure what a retrofit would gain."


def size_retrofit(job: RetrofitJob, rules: Rules, procedure: Procedure) -> Outcome:
    standards, objective, remedies = rules.standards, job.objective, rules.retrofit.remedies
    try:
        building, _ = building_of(job.building, standards)
        model_m2 = floor_area_m2(building) * len(building.storeys)
        before = pushed_to_failure(building, standards, procedure)
        if not all(push.performance_level for push in before.pushes):
            raise InputError("One of its pushes gives no level.")
        if remedies and "collapse" in pushover_fragility(before, rules.capacity_fragility).unmeasured:
            raise InputError(NO_CAPACITY)
    except InputError as error:
        return {"result": {"status": "failed", "message": str(error)}}
    # A building with its own file may have a thin survey. An assumed model can stand for part of a large one.
    row = job.survey_row
    row = row | {name: value for name, value in bare_row(building).items() if row[name] is None}
    floor_m2, storeys = row["total_floor_area_m2"], len(building.storeys)
    scale = 1 if job.building.file else floor_m2 / model_m2
    limit = rules.retrofit.max_demand_over_capacity[objective]
    indices = Indices(row, scale, rules.method("hassan_sozen"), rules.flat_rate, limit)
    search = Search(before.model.building, indices, objective, rules.retrofit, standards, procedure)
    if search.is_needless(before):
        options = []
    elif remedies:
        subject = Job(search.building, rules.retrofit, remedies, standards, bool(job.building.file))
        schemes = SchemeSearch(subject, before, indices, objective, rules.capacity_fragility, procedure)
        options = [_scheme(scheme, indices, floor_m2 / storeys, rules) for scheme in schemes.schemes()]
    else:
        options = [_option(option, indices, floor_m2 / storeys, before, rules) for option in search.options()]
    status = "sized" if any(each["is_enough"] for each in options) else "none_enough" if options else "meets"
    return {
        "result": {"status": status},
        "floor_m2": floor_m2,
        "storeys": storeys,
        "before": _response(before, rules),
        "options": options,
    }


def _response(pushover: Pushover, rules: Rules) -> Row:
    capacities = [capacity_of(push, rules.fragility) for push in pushover.pushes]
    worst, _ = max(
        zip(pushover.pushes, capacities, strict=True), key=lambda each: each[1].demand_m / each[1].ultimate_m
    )
    return {
        "capacities": capacities,
        "structure": structure_of(pushover.model.building),
        "curve": {name: worst.curve[name] for name in ("roof_displacement_m", "base_shear_kn")},
        "target_displacement_m": worst.target_displacement_m,
    }


def _described(words: list[str], scale: float) -> str:
    return "; ".join(words) + (f"; {scale:.2f} times that, as the model is a part of it" * (scale > 1.01))


def _option(option: Option, indices: Indices, storey_m2: float, before: Pushover, rules: Rules) -> Row:
    if option.pushover is None:
        return {"option": option.name, "is_enough": False, "why_not": option.why_not}
    measures, scale = option.measures, indices.scale
    return {
        "option": option.name,
        "is_enough": True,
        "description": _described([measure.words for measure in measures], scale),
        **{name: scale * sum(measure.quantities[name] for measure in measures) for name in QUANTITIES},
        **{f"added_{name}": scale * amount for each in measures for name, amount in each.added.items()},
        "floor_m2": storey_m2 * max(measure.storeys for measure in measures),
        "performance_level": option.pushover.governing.performance_level,
        "changes": indices.changes(measures),
        "building_file": as_toml(option.pushover.model.building),
        "after": _response(option.pushover, rules),
        "gains": median_gains(
            *(pushover_fragility(each, rules.capacity_fragility) for each in (before, option.pushover))
        ),
    }


def _scheme(scheme: Scheme, indices: Indices, storey_m2: float, rules: Rules) -> Row:
    if scheme.pushover is None:
        return {"option": scheme.name, "is_enough": False, "why_not": scheme.why_not}
    measures, amounts = [work.measure for work in scheme.works], Counter[str]()
    for work in scheme.works:
        amounts.update(work.measure.quantities)
        amounts.update({f"added_{name}": amount for name, amount in work.measure.added.items()})
        amounts.update({"added_mass_t": sum(work.weights_kn.values()) / GRAVITY_M_S2})
    return {
        "option": scheme.name,
        "is_enough": scheme.outcome == MEETS_OBJECTIVE,
        "outcome": scheme.outcome,
        "description": _described([measure.words for measure in measures], indices.scale),
        **{name: indices.scale * amount for name, amount in amounts.items()},
        "floor_m2": storey_m2 * len({storey for work in scheme.works for storey in work.weights_kn}),
        "performance_level": scheme.pushover.governing.performance_level,
        "changes": indices.changes(measures) | cures_of(scheme.works),
        "after": _response(scheme.pushover, rules),
        "gains": scheme.gains,
    }
