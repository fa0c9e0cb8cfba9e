"""The share of a whole run that merging takes, when every building has two rows: `make benchmark`.

Half of the rows are an inventory, and half a later measured survey in another order. Both times are processor
time within one run, so that other work on the machine does not change their ratio.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import quakesift
from quakesift_pipelines.register.survey_set import SurveySet
from synthetic import synthetic_grid, synthetic_stock

REACH_DEGREES = 1.0
INVENTORY = ["longitude", "latitude", "district", "storeys", "year_built", "occupants"]
SPENT_S = defaultdict[str, float](float)


def write_inputs(folder: Path, rows: int) -> list[Path]:
    stock = synthetic_stock(rows // 2, seed=1, reach_degrees=REACH_DEGREES).drop("survey_date")
    stock = stock.select(column.name for column in stock if column.count())
    inventory, measured = paths = [folder / "inventory.csv", folder / "measured.csv"]
    stock.select("building_id", *INVENTORY, survey_date=date(2023, 1, 1)).write_csv(inventory)
    shuffled = stock.drop(INVENTORY).sample(fraction=1, shuffle=True, seed=1)
    shuffled.with_columns(survey_date=date(2024, 1, 1)).write_csv(measured)
    synthetic_grid(REACH_DEGREES).write_csv(folder / "hazard.csv")
    return paths


def timed(name: str, work: Callable[..., Any]) -> Callable[..., Any]:
    def measured(*arguments: Any) -> Any:
        start = time.process_time()
        result = work(*arguments)
        SPENT_S[name] += time.process_time() - start
        return result

    return measured


def timed_batches(work: Callable[..., Iterator[Any]]) -> Callable[..., Iterator[Any]]:
    def measured(surveys: SurveySet) -> Iterator[Any]:
        batches = work(surveys)
        while (batch := timed("giving", next)(batches, None)) is not None:
            yield batch

    return measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    methods: dict[str, Any] = {
        "__init__": timed("intake", SurveySet.__init__),
        "_survey_readers": timed("reading", SurveySet._survey_readers),
        "_read_all": timed("reading", SurveySet._read_all),
        "batches": timed_batches(SurveySet.batches),
        "value_sources": timed_batches(SurveySet.value_sources),
    }
    with TemporaryDirectory() as scratch, patch.multiple(SurveySet, **methods):
        folder = Path(scratch)
        surveys, start = write_inputs(folder, rows), time.process_time()
        quakesift.screen(surveys, folder / "out", hazard=folder / "hazard.csv", pushover=False)
        run_s = time.process_time() - start
    # This counts every check across rows as merging, and the handing on of the finished rows too.
    merge_s = SPENT_S["intake"] - SPENT_S["reading"] + SPENT_S["giving"]
    print(f"{rows:,} rows of {rows // 2:,} buildings. Run: {run_s:.1f} s. Merging: {merge_s:.1f} s.")
    print(f"Merging over the rest of the run: {merge_s / (run_s - merge_s):.3f}")


if __name__ == "__main__":
    main()
