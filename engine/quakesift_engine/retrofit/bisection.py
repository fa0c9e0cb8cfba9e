"""This module finds the lowest rung of each ladder of ever larger retrofits that passes a test."""

from collections.abc import Callable, Mapping

from quakesift_engine.pushover.result import PushResult

Places = dict[str, int]
Failures = Callable[[Places, list[str]], dict[str, PushResult]]
"""Given a rung of each ladder and the ladders to test, this returns a failed push of each that fails."""


def lowest_passing(lengths: Mapping[str, int], failures_at: Failures) -> tuple[Places, PushResult | None]:
    """Return the lowest passing rung of each ladder, and a failed push if even the top rung fails.

    The search bisects, so it assumes that a larger retrofit never performs worse.
    """
    low = dict.fromkeys(lengths, 0)
    failures = failures_at(low, list(lengths))
    high = {axes: (length - 1) * (axes in failures) for axes, length in lengths.items()}
    if high != low:
        failures = failures_at(high, list(failures))
    if failures:
        return high, next(iter(failures.values()))
    while undecided := [axes for axes in lengths if high[axes] - low[axes] > 1]:
        middle = high | {axes: (low[axes] + high[axes]) // 2 for axes in undecided}
        failures = failures_at(middle, undecided)
        for axes in undecided:
            (low if axes in failures else high)[axes] = middle[axes]
    return high, None
