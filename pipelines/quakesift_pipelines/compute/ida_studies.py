"""An IDA sends every record of the suite to a building, and fits a fragility to its curves."""

from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, field
from itertools import islice, product

from quakesift_engine.history.curves import Curve, Study, studies
from quakesift_engine.history.wording import study_doubts
from quakesift_engine.pushover.options import Direction
from quakesift_pipelines.compute.dispatch import Answer, Dispatcher
from quakesift_pipelines.compute.jobs import Building, IdaJob, Row
from quakesift_pipelines.storage.context import Count, RunContext

DIRECTIONS: tuple[Direction, ...] = ("+x", "+y")


@dataclass(frozen=True)
class Finding:
    curve_counts: Mapping[str, int]
    studies: list[Study] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    failure: str | None = None


def fragility_row(study: Study) -> Row:
    return {
        "direction": study.direction,
        "period_s": study.period_s,
        "site_sa_g": study.site_sa_g,
        "records": len(study.curves),
        **(asdict(study.fragility) if study.fragility else {}),
        "p_collapse": study.collapse_probability,
    }


def study_buildings(run: RunContext, buildings: Sequence[Building]) -> Generator[Finding, None, None]:
    from quakesift_pipelines.compute.ida_job import packed  # it loads the engine

    assert run.settings.ida
    parts = list(product(map(packed, run.suite), DIRECTIONS))
    jobs = (
        IdaJob(building=each, motion=motion, direction=way) for each in buildings for motion, way in parts
    )
    count = Count("IDA: curve", 0, len(buildings) * len(parts))
    dispatcher = Dispatcher(run, run.settings.ida.time_limit_s, "history")
    with closing(dispatcher.answers(map(dispatcher.keyed, jobs), count)) as answers:
        for _ in buildings:
            yield _finding(list(islice(answers, len(parts))), run)


def _finding(answers: list[Answer[IdaJob]], run: RunContext) -> Finding:
    counts = Counter("from_cache" if answer.was_cached else "analysed" for answer in answers)
    # A curve is likelier to run out of time if the building stands, so a fit of the rest would be biased.
    for answer in answers:
        if "curves" not in answer.outcome:
            where = f"{answer.job.motion.name} along {answer.job.direction}"
            return Finding(counts, failure=f"{where}: {answer.outcome['result']['message']}")
    curves = [Curve.from_dict(curve) for answer in answers for curve in answer.outcome["curves"]]
    found = studies(curves, run.settings.rules.history)
    doubts = [*study_doubts(found), *dict.fromkeys(d for answer in answers for d in answer.outcome["doubts"])]
    failure = None if all(each.fragility for each in found) else "No fragility could be fitted."
    return Finding(counts, found, doubts, failure)
