"""Sends every record of the suite to every building, and gathers each building's curves."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field
from itertools import islice

from quakesift_engine.history.curves import Curve, Study, studies
from quakesift_engine.history.wording import study_doubts
from quakesift_pipelines.pushover.dispatch import PROGRESS, outcomes_of
from quakesift_pipelines.pushover.pool import worker_setup
from quakesift_pipelines.pushover.workers import Plain
from quakesift_pipelines.run import Run

DIRECTIONS = ("+x", "+y")


@dataclass(frozen=True)
class Finding:
    studies: list[Study] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    failure: str | None = None


def fragility_row(study: Study) -> Plain:
    return {
        "direction": study.direction,
        "period_s": study.period_s,
        "site_sa_g": study.site_sa_g,
        "records": len(study.curves),
        **(asdict(study.fragility) if study.fragility else {}),
        "p_collapse": study.collapse_probability,
    }


def study_buildings(
    run: Run, buildings: Sequence[Plain], report: Callable[[str], None]
) -> Generator[Finding, None, None]:
    """`buildings` are pushover jobs."""
    from quakesift_pipelines.pushover.ida_job import packed  # it loads the engine

    rules, chosen, pushover = run.settings.rules, run.settings.ida, run.settings.pushover
    assert chosen and pushover
    parts = [
        {"motion": motion, "direction": each} for motion in map(packed, run.suite) for each in DIRECTIONS
    ]
    outcomes = outcomes_of(
        (building | part for building in buildings for part in parts),
        worker_setup(rules, pushover, "history"),
        pushover.model_copy(update={"time_limit_s": chosen.time_limit_s}),
        run.out,
        lambda done: report(f"{PROGRESS[2]} {done:,} of {len(buildings) * len(parts):,}"),
    )
    with closing(outcomes):
        for _ in buildings:
            own = list(islice(outcomes, len(parts)))
            run.ida_counts.update(
                "from_cache" if "was_cached" in outcome else "analysed" for _, outcome in own
            )
            yield _finding(own, run)


def _finding(answers: list[tuple[Plain, Plain]], run: Run) -> Finding:
    # A curve is likelier to run out of time if the building stands, so a fit of the rest would be biased.
    for job, outcome in answers:
        if "curves" not in outcome:
            where = f"{job['motion']['name']} along {job['direction']}"
            return Finding(failure=f"{where}: {outcome['result']['message']}")
    curves = [Curve.from_plain(curve) for _, outcome in answers for curve in outcome["curves"]]
    found = studies(curves, run.settings.rules.history)
    doubts = [*study_doubts(found), *dict.fromkeys(d for _, outcome in answers for d in outcome["doubts"])]
    return Finding(
        found, doubts, None if all(each.fragility for each in found) else "No fragility could be fitted."
    )
