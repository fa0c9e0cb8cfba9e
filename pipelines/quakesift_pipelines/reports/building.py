"""One building's report is a page that needs no script and no network, and prints on A4."""

from collections.abc import Sequence

from quakesift_engine.assumptions import Assumption
from quakesift_engine.equivalent.variants import VariantPush
from quakesift_engine.pushover.procedure import Pushover
from quakesift_engine.pushover.push import STOP_REASONS
from quakesift_engine.pushover.wording import CAVEAT, EMS98_GRADES, METHOD_NAMES, mechanism_words, verdict
from quakesift_pipelines.reports import charts, frames, plans, template


def report_page(
    pushover: Pushover,
    assumed: Sequence[Assumption],
    doubts: Sequence[str],
    *,
    is_equivalent: bool,
    tbdy: str = "",
    variants: Sequence[VariantPush] = (),
) -> str:
    model, push, demand = pushover.model, pushover.governing, pushover.demand
    return template("report.html.j2").render(
        building=model.building,
        weight_t=model.frame.floor_masses_t.sum(),
        standards=vars(model.standards).values(),
        push=push,
        pushes=pushover.pushes,
        assumed=assumed,
        doubts=doubts,
        is_equivalent=is_equivalent,
        verdict=verdict(push, is_assumed=is_equivalent),
        mechanism=mechanism_words(push.mechanism),
        stop_reasons=STOP_REASONS,
        grades=EMS98_GRADES,
        methods=METHOD_NAMES,
        caveat=CAVEAT,
        tbdy=tbdy,
        main_variant=next((name for name, each in variants if each is push), None),
        variants=[(name, each, mechanism_words(each.mechanism)) for name, each in variants],
        plan=plans.plan(model.frame),
        curves=any(each.curve for each in pushover.pushes) and charts.capacity_curves(pushover),
        spectrum=demand and push.coefficients and charts.capacity_and_spectrum(pushover, demand),
        drifts=push.storey_drifts and charts.storey_drifts(push.storey_drifts, push.largest_storey_drifts),
        elevations=[] if model.building.plan else frames.elevations(model.frame, push),
        plans=plans.damaged_plans(model.frame, push.hinges) if model.building.plan else [],
    )
