"""A programme for a city that was only screened, beside its screening alone: `make benchmark-programme`."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import quakesift
from screening import write_inputs

DEMO = (Path(__file__).parents[1] / "data_samples/demo.toml").read_text()
PRICES = DEMO[DEMO.index("[retrofit.prices]") : DEMO.index("[programme]")]
BUDGET_A_BUILDING = 15_000


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    print("| Buildings | Screening | With options | Ratio | `plan`, with its files | Ratio |")
    print("|---|---|---|---|---|---|")
    for count in (10_000, 100_000):
        with TemporaryDirectory() as scratch:
            write_inputs(folder := Path(scratch), "basic", count)
            seconds = []
            for name, prices in {"plain": "", "priced": PRICES}.items():
                (config := folder / f"{name}.toml").write_text(f"edition = 2\n{prices}")
                inputs: dict[str, Any] = {"config": config, "hazard": folder / "hazard.csv"}
                run = partial(
                    quakesift.screen, folder / "survey.csv", folder / name, pushover=False, **inputs
                )
                seconds.append(cpu_seconds(run))
            plain_s, priced_s = seconds
            plan_s = cpu_seconds(
                partial(quakesift.plan, folder / "priced", BUDGET_A_BUILDING * count, years=5)
            )
        print(
            f"| {count:,} | {plain_s:.1f} s | {priced_s:.1f} s | {priced_s / plain_s:.1f} | {plan_s:.1f} s | "
            f"{plan_s / plain_s:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
