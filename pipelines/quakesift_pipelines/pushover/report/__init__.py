"""One building's report: a page that needs no script and no network, and prints on A4."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2

from quakesift_engine.assumptions import Assumption
from quakesift_engine.pushover.procedure import Pushover
from quakesift_engine.pushover.push import STOP_REASONS
from quakesift_engine.pushover.wording import CAVEAT, EMS98_GRADES, METHOD_NAMES, mechanism_words, verdict
from quakesift_pipelines.pushover.report import charts, frames

HISTORY_LEAD_MARK, HISTORY_MARK = "<!-- history lead -->", "<!-- history -->"
RETROFIT_MARK = "<!-- retrofit -->"


@cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["figure"] = lambda value, decimals, scale=1: (
        "–" if value is None else f"{value * scale:,.{decimals}f}"
    )
    return environment.get_template(name)


def report_page(
    pushover: Pushover, assumed: Sequence[Assumption], doubts: Sequence[str], *, is_equivalent: bool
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
        verdict=verdict(push, "An assumed model of it" if is_equivalent else "It"),
        mechanism=mechanism_words(push.mechanism),
        stop_reasons=STOP_REASONS,
        grades=EMS98_GRADES,
        methods=METHOD_NAMES,
        caveat=CAVEAT,
        plan=frames.plan(model.frame),
        curves=any(each.curve for each in pushover.pushes) and charts.capacity_curves(pushover),
        spectrum=demand and push.coefficients and charts.capacity_and_spectrum(pushover, demand),
        drifts=push.storey_drifts and charts.storey_drifts(push.storey_drifts, push.largest_storey_drifts),
        elevations=frames.elevations(model.frame, push),
    )
