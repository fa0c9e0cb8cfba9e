"""This is what `dagster dev` loads."""

import dagster as dg

from quakesift_pipelines.defs.assets import ASSETS
from quakesift_pipelines.defs.resources import Screening

JOB = "screen"
job = dg.define_asset_job(JOB, description="From survey files to a published list and map.")

defs = dg.Definitions(
    assets=ASSETS,
    jobs=[job],
    resources={"screening": Screening.configure_at_launch()},
    # The steps share one DuckDB file and one lock.
    executor=dg.in_process_executor,
)
