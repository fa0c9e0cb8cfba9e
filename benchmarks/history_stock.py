"""Seeded random buildings under two components: how their histories stop, and how well they are solved.

Usage: history_stock.py [BUILDINGS]. Each is shaken at two intensities, and again with half the step.
"""

import sys
from collections import Counter
from dataclasses import replace
from multiprocessing.pool import ThreadPool
from pathlib import Path

import numpy as np

from quakesift_engine.history.motion import Motion
from quakesift_engine.history.result import HistoryResult, read_history
from quakesift_engine.history.shaking import Loading, Shaking
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_pipelines.compute.pool import usable_cores
from quakesift_pipelines.readers.ground_motions.suites import read_suite
from quakesift_rules.catalogue import select_rules
from random_buildings import random_building

RULES, FACTORS = select_rules(), (0.6, 2.0)
FIRST, SECOND, _ = read_suite([Path(__file__).parents[1] / "data_samples/records"], None)
PAIR = Motion("pair", FIRST.components + SECOND.components)


def shaken(seed: int, factor: float) -> tuple[HistoryResult, HistoryResult]:
    """With no second try, so that every failure of the solver shows."""
    model = NonlinearModel(random_building(seed), RULES.standards)
    loading = Loading(FIRST if model.frame.is_plane else PAIR, factor)
    whole = read_history(Shaking(model, loading, RULES.history))
    return whole, read_history(Shaking(model, replace(loading, step_s=whole.step_s / 2), RULES.history))


def main(count: int) -> None:
    with ThreadPool(usable_cores()) as pool:
        pairs = pool.starmap(shaken, [(seed, factor) for seed in range(count) for factor in FACTORS], 1)
    print("Stop reasons:", dict(Counter(whole.stop_reason for whole, _ in pairs)))
    print(
        "Another verdict with half the step:", sum(whole.collapsed != half.collapsed for whole, half in pairs)
    )
    print(f"Worst energy balance: {max(whole.energy.error_share for whole, _ in pairs if whole.energy):.3%}")
    moves = np.abs(
        [
            (half.peak_drift_ratio or 0) / whole.peak_drift_ratio - 1
            for whole, half in pairs
            if whole.peak_drift_ratio and whole.stop_reason == half.stop_reason == "completed"
        ]
    )
    print(
        f"Half the step moves {len(moves)} standing peak drifts by a median of {np.median(moves):.2%}: "
        f"{(moves >= 0.01).sum()} by 1% or more, and at most {moves.max():.1%}."
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
