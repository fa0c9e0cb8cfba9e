"""The pushover procedure pushes one building several ways, and the worst push governs."""

from collections import defaultdict
from dataclasses import dataclass, replace

from quakesift_engine.linear import LinearAnalysis
from quakesift_engine.pushover.assessment import assess
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import DIRECTIONS, Direction, Procedure
from quakesift_engine.pushover.push import Push
from quakesift_engine.pushover.result import PushResult
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.target.problem import Demand


@dataclass(frozen=True)
class Pushover:
    model: NonlinearModel
    demand: Demand | None
    pushes: list[PushResult]

    @property
    def governing(self) -> PushResult:
        """Return the worst push. One with no level ranks just after a CP failure, so no pass hides it."""

        def severity(push: PushResult) -> tuple[float, int, float]:
            level = LEVELS.index(push.performance_level) if push.performance_level else len(LEVELS) - 1.5
            return level, push.ems98_grade or 0, -round(push.capacity_over_target or 0, 3)

        return max(self.pushes, key=severity)

    @property
    def doubts(self) -> list[str]:
        """Return each doubt once, with the directions that it concerns."""
        directions: dict[str, dict[str, None]] = defaultdict(dict)
        for push in self.pushes:
            for doubt in push.doubts:
                directions[doubt][push.direction] = None
        return [
            f"Along {', '.join(ways)}: {doubt[0].lower()}{doubt[1:]}" for doubt, ways in directions.items()
        ]


def run_pushover(model: NonlinearModel, procedure: Procedure, direction: Direction | None = None) -> Pushover:
    """Push the building in the named direction, or else in every direction that it has."""
    standards, site = model.standards, model.building.site
    demand = Demand(site, standards.spectrum_shape) if site else None
    method = procedure.target_method or standards.acceptance.target_method
    results, higher_modes = [], {}
    for each in [direction] if direction else DIRECTIONS[: 2 if model.frame.is_plane else 4]:
        for pattern in procedure.patterns:
            push = Push(model, each, pattern)
            result = assess(push, push.run(demand, method), demand, method)
            if site:
                rules = standards.linear_analysis
                if push.axis not in higher_modes:
                    linear = LinearAnalysis(model.elastic, push.axis, site, standards.spectrum_shape, rules)
                    higher_modes[push.axis] = linear.higher_mode_ratio()
                result = _with_higher_modes(result, higher_modes[push.axis], rules.higher_mode_limit)
            results.append(result)
    return Pushover(model, demand, results)


def _with_higher_modes(result: PushResult, ratio: float, limit: float) -> PushResult:
    doubt = (
        f"Higher modes raise a storey's shear {ratio:.2f} times, and a pushover holds only up to {limit:g}."
    )
    return replace(result, higher_mode_ratio=ratio, doubts=result.doubts + [doubt] * (ratio > limit))
