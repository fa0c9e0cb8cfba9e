"""This module finds the smallest retrofit that satisfies the area indices and then the pushover."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import DIRECTIONS, Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.pushover.result import PushResult
from quakesift_engine.retrofit.bisection import lowest_passing
from quakesift_engine.retrofit.capacity import pushed_to_failure
from quakesift_engine.retrofit.indices import Indices
from quakesift_engine.retrofit.measures import Measure, jacket_ladder, wall_ladders, with_measures
from quakesift_rules.acceptance import LEVELS, VERDICTS
from quakesift_rules.analysis.standards import Standards
from quakesift_rules.risk.retrofit import Objective, RetrofitRules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.errors import InputError


@dataclass(frozen=True)
class Option:
    name: str
    measures: Sequence[Measure] = ()
    pushover: Pushover | None = None
    """This pushover confirms the option. It is None if no measure of this kind is enough."""
    why_not: str | None = None


@dataclass(frozen=True)
class Search:
    building: BuildingFile
    """The building has its era's defaults filled."""
    indices: Indices
    objective: Objective
    rules: RetrofitRules
    standards: Standards
    procedure: Procedure

    def meets(self, push: PushResult) -> bool:
        return reaches(push, self.objective)

    def is_needless(self, before: Pushover) -> bool:
        return all(map(self.meets, before.pushes)) and self.indices.are_met([Measure()], "xy")[0]

    def options(self) -> list[Option]:
        along_x, along_y = wall_ladders(self.building, self.rules)
        ladders = {
            "walls": {"x": along_x, "y": along_y},
            "jackets": {"xy": jacket_ladder(self.building, self.rules)},
        }
        return [self._smallest_option(name, by_axes) for name, by_axes in ladders.items()]

    def _smallest_option(self, name: str, ladders: dict[str, list[Measure]]) -> Option:
        """Return the smallest option that passes. `ladders` are keyed by the axes that they serve."""
        rungs = {}
        for axes, ladder in ladders.items():
            met = self.indices.are_met(ladder, axes) if ladder else []
            rungs[axes] = [rung for rung, is_met in zip(ladder, met, strict=True) if is_met]
            if not rungs[axes]:
                along = f" along {axes}" if len(axes) == 1 else ""
                return Option(name, why_not=f"The most that fits{along} leaves its area indices short.")
        try:
            lengths = {axes: len(ladder) for axes, ladder in rungs.items()}
            places, failed = lowest_passing(lengths, partial(self._failures, rungs))
            if failed:
                return Option(name, why_not=f"With the most that fits, {failure_in_words(failed)}")
            return self._confirmed(name, [rungs[axes][place] for axes, place in places.items()])
        except InputError as error:
            return Option(name, why_not=f"It cannot be modelled. {error}")

    def _failures(
        self, rungs: dict[str, list[Measure]], at: dict[str, int], wanted: list[str]
    ) -> dict[str, PushResult]:
        building = with_measures(
            self.building, [rungs[axes][index] for axes, index in at.items()], self.rules
        )
        model, failures = NonlinearModel(building, self.standards), {}
        for axes in wanted:
            pushes = (
                run_pushover(model, self.procedure, way).governing for way in DIRECTIONS if way[1] in axes
            )
            if failed := next((push for push in pushes if not self.meets(push)), None):
                failures[axes] = failed
        return failures

    def _confirmed(self, name: str, measures: list[Measure]) -> Option:
        pushover = pushed_to_failure(
            with_measures(self.building, measures, self.rules), self.standards, self.procedure
        )
        if failed := next((push for push in pushover.pushes if not self.meets(push)), None):
            return Option(name, why_not=f"With both directions strengthened, {failure_in_words(failed)}")
        return Option(name, [measure for measure in measures if measure.thickness_m], pushover)


def reaches(push: PushResult, level: Objective) -> bool:
    return push.performance_level in LEVELS[: LEVELS.index(level) + 1]


def failure_in_words(push: PushResult) -> str:
    if push.performance_level is None:
        return "its pushover gives no level."
    members = f", in its {' and '.join(push.governed_by)}" if push.governed_by else ""
    verdict = "collapses" if push.collapses_before_target else VERDICTS[push.performance_level]
    return f"it {verdict} along {push.direction}{members}."
