"""The programme's solver: `make benchmark-programme`. Each CPU time is the median of five stocks."""

import time

import numpy as np

from quakesift_engine.allocation import Candidates

DISTRICTS, BUDGET_SHARE, SHARED = 39, 0.2, 0.6
COSTS, EFFECTS = np.array([1, 1, 0.3, 6, 8]), np.array([1, 1, 0.3, 1.4, 1.4])
"""These scale two schemes, a partial one, replacing and vacating."""


def synthetic_candidates(count: int, seed: int, districts: int = DISTRICTS, options: int = 2) -> Candidates:
    """The buildings are in order of risk, and one in a hundred must be done.

    If they have two options, one in ten lacks the second.
    """
    random = np.random.default_rng(seed)
    sizes, risks = random.lognormal(0, 0.7, count), np.sort(random.beta(2, 3, count))[::-1]
    groups = random.integers(0, districts, count)
    costs = np.ceil(1e5 * sizes[:, None] * COSTS[:options] * random.uniform(0.7, 1.5, (count, options)))
    effects = EFFECTS[:options] * random.uniform(0.4, 1, (count, options))
    benefits = (sizes * risks * (0.3 + groups / districts))[:, None] * effects
    costs[(random.random(count) < 0.1) & (options == 2), 1] = np.nan
    return Candidates(costs, benefits, random.random(count) < 0.01, groups)


def measured(count: int, seed: int, shared: float) -> tuple[float, float]:
    candidates = synthetic_candidates(count, seed, options=len(COSTS))
    budget = BUDGET_SHARE * candidates.costs[:, 0].sum()
    started = time.process_time()
    best = candidates.allocate(budget, np.full(DISTRICTS, shared * budget / DISTRICTS))
    assert best
    return time.process_time() - started, 1 - best.benefit / best.bound


def main() -> None:
    print("| Constraints | 10,000 | 100,000 | Ratio | Worst gap at 100,000 |")
    print("|---|---|---|---|---|")
    for name, shared in [
        ("Budget and must-do", 0.0),
        (f"And least shares for {DISTRICTS} districts", SHARED),
    ]:
        small, large = (
            np.array([measured(count, seed, shared) for seed in range(5)]) for count in (10_000, 100_000)
        )
        few_s, many_s = np.median(small[:, 0]), np.median(large[:, 0])
        print(f"| {name} | {few_s:.2f} s | {many_s:.2f} s | {many_s / few_s:.1f} | {large[:, 1].max():.4%} |")


if __name__ == "__main__":
    main()
