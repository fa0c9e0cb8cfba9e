"""The whole procedure for one building: several pushes, of which the worst governs."""

from collections.abc import Sequence
from dataclasses import replace

from quakesift_engine.linear import LinearAnalysis
from quakesift_engine.pushover.assessment import assess
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.push import Direction, Pattern, Push
from quakesift_engine.pushover.result import PushResult
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.target.problem import Demand
from quakesift_rules.target.rules import TargetMethod


def run_pushes(
    model: NonlinearModel,
    directions: Sequence[Direction],
    patterns: Sequence[Pattern],
    method: TargetMethod | None = None,
) -> list[PushResult]:
    """`method` is the one whose target decides the level: by default, the acceptance rule set's own."""
    standards, site = model.standards, model.building.site
    demand = Demand(site, standards.spectrum_shape) if site else None
    method = method or standards.acceptance.target_method
    results, higher_modes = [], {}
    for direction in directions:
        for pattern in patterns:
            push = Push(model, direction, pattern)
            result = assess(push, push.run(demand, method), demand, method)
            if site:
                if push.axis not in higher_modes:
                    rules = standards.spectrum_shape, standards.linear_analysis
                    higher_modes[push.axis] = LinearAnalysis(
                        model.elastic, push.axis, site, *rules
                    ).higher_mode_ratio()
                result = _with_higher_modes(
                    result, higher_modes[push.axis], standards.linear_analysis.higher_mode_limit
                )
            results.append(result)
    return results


def _with_higher_modes(result: PushResult, ratio: float, limit: float) -> PushResult:
    doubt = (
        f"Higher modes raise a storey's shear {ratio:.2f} times, and a pushover holds only up to {limit:g}."
    )
    return replace(result, higher_mode_ratio=ratio, doubts=result.doubts + [doubt] * (ratio > limit))


def governing(results: Sequence[PushResult]) -> PushResult:
    """The worst. Only a failure of CP outranks a push with no level, so that none hides in a pass."""

    def severity(result: PushResult) -> tuple[float, int, float]:
        level = LEVELS.index(result.performance_level) if result.performance_level else len(LEVELS) - 1.5
        return level, result.ems98_grade or 0, -(result.capacity_over_target or 0)

    return max(results, key=severity)
