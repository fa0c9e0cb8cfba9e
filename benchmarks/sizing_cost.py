"""The cost of sizing a building's remedies, over that of its pushovers: `make benchmark-programme`.

The buildings are the sample town's first measured ones, under edition 2. Both are a worker's whole job.
"""

import time
from pathlib import Path

import numpy as np
import polars as pl

from quakesift_engine.equivalent import FIELDS
from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.compute.jobs import Building, PushoverJob, RetrofitJob, Shaking
from quakesift_pipelines.compute.pushover_job import analyse
from quakesift_pipelines.compute.retrofit_job import size_retrofit
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.records import BuildingRecord

SURVEY, BUILDINGS = Path(__file__).parents[1] / "data_samples/synthetic_town.csv", 16
SHAKING = {"sds_g": 1.2, "sd1_g": 0.6}


def main() -> None:
    rules, seconds = select_rules(edition=2), []
    rows = pl.read_csv(SURVEY, infer_schema=False)
    for given in rows.drop_nulls("column_area_m2").head(BUILDINGS + 1).to_dicts():
        row = vars(BuildingRecord.model_validate(given, strict=False)) | SHAKING
        building = Building(site=Shaking.model_validate(SHAKING), record={name: row[name] for name in FIELDS})
        started = time.process_time()
        analyse(PushoverJob(building=building), rules, Procedure())
        pushed = time.process_time()
        outcome = size_retrofit(
            RetrofitJob(building=building, objective="LS", survey_row=row), rules, Procedure()
        )
        if outcome.get("options"):
            seconds.append((pushed - started, time.process_time() - pushed))
    pushing, sizing = np.array(seconds[1:]).T  # The first loads the kernels.
    print(
        f"{len(sizing)} buildings. Pushovers take {pushing.mean():.2f} s, and sizing {sizing.mean():.1f} s."
    )
    print(
        f"Their ratio is {sizing.sum() / pushing.sum():.1f}; the median is {np.median(sizing / pushing):.1f}."
    )


if __name__ == "__main__":
    main()
