"""A strict reading rejects the rows of one building that differ and that no date puts in order."""

import polars as pl
from polars import col

from quakesift_pipelines.surveys.faults import faults_of

COPY = "repeats an earlier row"
REMEDY = "Keep one row for each building, or give each survey of it its own survey_date."


def clashes(keys: pl.DataFrame) -> pl.DataFrame:
    """Return the rejections. `keys` has each row's id, origin, moments and a hash of its `content`."""
    by_id = "building_id"
    repeated = keys.filter(col(by_id).is_duplicated()).with_columns(
        is_copy=~pl.struct(by_id, "content").is_first_distinct(),
        is_undated=col("survey_date").is_null().any().over(by_id)
        & (col("content").n_unique().over(by_id) > 1),
        is_earlier=col("latest") < col("earliest").max().over(by_id),
    )
    is_tied = ~col("is_earlier") & (col("content").filter(~col("is_earlier")).n_unique().over(by_id) > 1)
    problem = (
        pl.when("is_undated")
        .then(pl.lit("rows with this id differ, and not all of them have a survey_date"))
        .when(is_tied)
        .then(pl.lit("rows with this id differ, and have the same survey_date"))
        .when("is_copy")
        .then(pl.lit(COPY))
    )
    judged = repeated.with_columns(problem=problem).drop_nulls("problem")
    return faults_of(judged, by_id, col("problem"), REMEDY, rejects=True)
