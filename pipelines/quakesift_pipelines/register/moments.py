"""A row was made at some moment between `earliest` and `latest`. Rows whose spans overlap have no order."""

import math

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells.dates import DAY_S

MOMENTS = ["earliest", "latest"]
LAST_INSTANT_S = DAY_S - 0.001


def with_moments(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the span in seconds: an instant, a whole day, or all time for a row with no date.

    Times that name no zone are taken to be in the zone that most of the others name.
    """
    zones = rows["zone_s"].drop_nulls()
    usual_zone_s = zones.mode().max() if len(zones) else 0
    day_s = col("survey_date").cast(pl.Float64) * DAY_S
    instant_s = day_s + col("time_s") + (usual_zone_s - col("zone_s")).fill_null(0)
    return rows.with_columns(
        earliest=pl.coalesce(instant_s, day_s, -math.inf),
        latest=pl.coalesce(instant_s, day_s + LAST_INSTANT_S, math.inf),
    )
