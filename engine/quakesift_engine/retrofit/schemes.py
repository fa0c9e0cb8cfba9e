"""This module sizes each kind of scheme twice: to prevent collapse, and to meet the objective."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from quakesift_engine.fragility import Gains, median_gains, pushover_fragility
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import DIRECTIONS, Direction, Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_engine.retrofit import concrete_work, masonry_work
from quakesift_engine.retrofit.bisection import Places, lowest_passing
from quakesift_engine.retrofit.capacity import pushed_to_failure
from quakesift_engine.retrofit.indices import Indices
from quakesift_engine.retrofit.measures import Measure
from quakesift_engine.retrofit.search import failure_in_words, reaches
from quakesift_engine.retrofit.work import Job, NotAllowedError, Work
from quakesift_engine.retrofit.wraps import wraps
from quakesift_rules.risk.capacity_fragility import CapacityFragility
from quakesift_rules.risk.retrofit import Objective
from quakesift_schemas.errors import InputError
from quakesift_schemas.retrofit_tables import MEETS_OBJECTIVE, PARTIAL, PREVENTS_COLLAPSE, REDUCES_RISK

Works = tuple[Work, ...]
Ladders = Mapping[str, Sequence[Work | None]]
"""Each ladder is keyed by the axes that it serves."""
KINDS: Mapping[str, Callable[[Job], list[Work]]] = {
    "jackets": concrete_work.jackets,
    "frp": wraps,
    "strengthen_infills": masonry_work.strengthened_infills,
    "separate_infills": masonry_work.separated_infills,
    "close_soft_storey": masonry_work.closed_soft_storey,
    "free_columns": masonry_work.freed_columns,
}
LOCAL_SCHEMES = (
    ("strengthen_infills",),
    ("separate_infills",),
    ("close_soft_storey",),
    ("free_columns",),
    ("close_soft_storey", "free_columns"),
)
"""These have one size. Each is offered if it lowers the risk, even if the building would still collapse."""
COMPANIONS = {
    "walls": {
        "infills": ["separate_infills"],
        "columns": ["free_columns", "frp", "jackets"],
        "joints": ["jackets"],
    },
    "jackets": {"infills": ["separate_infills"], "columns": ["free_columns"]},
    "frp": {"infills": ["separate_infills"], "columns": ["free_columns", "close_soft_storey"]},
}
"""If a scheme falls short, the first of these that treats the failing members is added to it."""
MAX_COMPANIONS = 2
RIVALS = ({"frp", "jackets"}, {"separate_infills", "close_soft_storey"})


@dataclass(frozen=True)
class Scheme:
    name: str
    works: Works = ()
    pushover: Pushover | None = None
    """This goes on to failure. It is None if the scheme is not offered."""
    gains: Gains | None = None
    outcome: str | None = None
    why_not: str | None = None


class SchemeSearch:
    def __init__(
        self,
        job: Job,
        before: Pushover,
        indices: Indices,
        objective: Objective,
        fragility: CapacityFragility,
        procedure: Procedure,
    ) -> None:
        self._job, self._indices, self._objective = job, indices, objective
        self._fragility, self._procedure = fragility, procedure
        self._before = pushover_fragility(before, fragility)
        self._ladders: dict[str, list[Work]] = {}
        self._forbidden: list[Scheme] = []
        for kind, ladder_of in KINDS.items():
            try:
                self._ladders[kind] = ladder_of(job)
            except NotAllowedError as error:
                self._ladders[kind] = []
                self._forbidden.append(Scheme(kind, why_not=str(error)))
        self._pushes: dict[tuple[Works, Direction], PushResult] = {}
        self._assessed: dict[Works, Scheme] = {}

    def schemes(self) -> list[Scheme]:
        """Return the schemes that are offered, and why each other kind that suits the building is not."""
        found = list(self._forbidden)
        ladders: dict[str, Ladders] = {"walls": concrete_work.walls(self._job)}
        ladders |= {kind: {"xy": self._ladders[kind]} for kind in ("jackets", "frp") if self._ladders[kind]}
        for kind, own in ladders.items():
            try:
                found += self._sized(kind, own)
            except InputError as error:
                found.append(Scheme(kind, why_not=f"It cannot be modelled. {error}"))
        for kinds in LOCAL_SCHEMES:
            if all(self._ladders[kind] for kind in kinds):
                found.append(self._assess(tuple(self._ladders[kind][0] for kind in kinds)))
        # Of two that share a name, one that is offered wins, and then the first, which is the smaller.
        by_name: dict[str, Scheme] = {}
        for scheme in sorted(found, key=lambda scheme: scheme.pushover is None):
            by_name.setdefault(scheme.name, scheme)
        return list(by_name.values())

    def _sized(self, kind: str, ladders: Ladders) -> Iterator[Scheme]:
        full = self._smallest(kind, self._meeting_the_indices(ladders), self._objective)
        lesser = self._smallest(kind, ladders, "CP")
        for scheme in [lesser, full] if lesser.pushover else [full]:
            is_partial = scheme.outcome not in (None, MEETS_OBJECTIVE)
            yield replace(scheme, name=scheme.name + PARTIAL * is_partial)

    def _meeting_the_indices(self, ladders: Ladders) -> Ladders:
        def enough(axes: str, ladder: Sequence[Work | None]) -> list[Work | None]:
            met = self._indices.are_met([work.measure if work else Measure() for work in ladder], axes)
            return [work for work, is_met in zip(ladder, met, strict=True) if is_met]

        return {axes: enough(axes, ladder) for axes, ladder in ladders.items()}

    def _smallest(self, kind: str, ladders: Ladders, level: Objective) -> Scheme:
        """Return the smallest scheme of the kind that reaches the level, with companions if it needs them."""
        if not all(ladders.values()):
            cause = "Wraps add no area, which" if kind == "frp" else "The most that fits"
            return Scheme(kind, why_not=f"{cause} leaves its area indices short.")
        lengths, companions = {axes: len(ladder) for axes, ladder in ladders.items()}, Works()
        while True:
            places, failed = lowest_passing(lengths, partial(self._failures, ladders, companions, level))
            if not failed:
                break
            if len(companions) == MAX_COMPANIONS or not (more := self._companion(kind, companions, failed)):
                return Scheme(kind, why_not=f"With the most that fits, {failure_in_words(failed)}")
            companions += (more,)
        if not (works := _at(ladders, places)):
            return Scheme(kind, why_not="Its model reaches that level without them.")
        scheme = self._assess(works + companions)
        if not scheme.pushover:
            # Work on the lower storeys alone can move the collapse upward, and bring it sooner.
            top = tuple(filter(None, (ladder[-1] for ladder in ladders.values())))
            return self._assess(top + companions)
        return scheme

    def _companion(self, kind: str, companions: Works, failed: PushResult) -> Work | None:
        """Return the work that treats what failed, over the building's whole height."""
        present = {kind, *(work.kind for work in companions)}
        barred = present.union(*(rivals for rivals in RIVALS if rivals & present))
        for cause, others in COMPANIONS[kind].items():
            for other in others if cause in failed.governed_by else ():
                if other not in barred and self._ladders[other]:
                    return max(self._ladders[other], key=lambda work: len(work.weights_kn))
        return None

    def _failures(
        self, ladders: Ladders, companions: Works, level: Objective, places: Places, wanted: list[str]
    ) -> dict[str, PushResult]:
        works, model, failures = _at(ladders, places) + companions, None, {}
        for axes in wanted:
            for way in (way for way in DIRECTIONS if way[1] in axes):
                if (works, way) not in self._pushes:
                    model = model or NonlinearModel(self._job.built(works), self._job.standards)
                    self._pushes[works, way] = run_pushover(model, self._procedure, way).governing
                if not reaches(self._pushes[works, way], level):
                    failures[axes] = self._pushes[works, way]
                    break
        return failures

    def _assess(self, works: Works) -> Scheme:
        if works not in self._assessed:
            name = "+".join(dict.fromkeys(work.kind for work in works))
            try:
                self._assessed[works] = self._pushed_to_failure(name, works)
            except InputError as error:
                self._assessed[works] = Scheme(name, works, why_not=f"It cannot be modelled. {error}")
        return self._assessed[works]

    def _pushed_to_failure(self, name: str, works: Works) -> Scheme:
        pushover = pushed_to_failure(self._job.built(works), self._job.standards, self._procedure)
        gains = median_gains(self._before, pushover_fragility(pushover, self._fragility))
        if gains.collapse is None or not all(push.performance_level for push in pushover.pushes):
            return Scheme(name, works, why_not="With it, the pushover gives no result.")
        if gains.collapse < self._job.remedies.gains.min_collapse_gain:
            return Scheme(name, works, why_not="It would not lower the risk of collapse.")
        if (gains.severe or 1) < 1:
            return Scheme(name, works, why_not="It would raise the risk of severe damage.")
        outcome = REDUCES_RISK
        if all(reaches(push, "CP") for push in pushover.pushes):
            is_met = all(reaches(push, self._objective) for push in pushover.pushes)
            is_met = is_met and self._indices.are_met_by([work.measure for work in works], cures_of(works))
            outcome = MEETS_OBJECTIVE if is_met else PREVENTS_COLLAPSE
        return Scheme(name, works, pushover, gains, outcome)


def cures_of(works: Works) -> dict[str, object]:
    return {name: value for work in works for name, value in work.cures.items()}


def _at(ladders: Ladders, places: Places) -> Works:
    return tuple(filter(None, (ladders[axes][place] for axes, place in places.items())))
