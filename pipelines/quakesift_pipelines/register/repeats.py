"""Of several rows for one building a later survey supersedes an earlier, and any other clash is a fault."""

import polars as pl
from polars import col

ORIGIN = ["source_file", "source_row"]


def judge_repeats(keys: pl.DataFrame) -> pl.DataFrame:
    """Return the rows that do not stand, each with a `problem`, or with none if it is superseded.

    `keys` has the id, `ORIGIN`, `survey_date` and a hash of the `content`. Rows that differ and that no date
    puts in order are all rejected, because their place in the files must not choose.
    """
    by_id, date = "building_id", col("survey_date")
    repeated = keys.filter(col(by_id).is_duplicated()).with_columns(
        is_copy=~pl.struct(by_id, "content").is_first_distinct(),
        is_undated=date.is_null().any().over(by_id) & (col("content").n_unique().over(by_id) > 1),
        is_earlier=(date < date.max().over(by_id)).fill_null(False),
    )
    is_tied = ~col("is_earlier") & (col("content").filter(~col("is_earlier")).n_unique().over(by_id) > 1)
    problem = (
        pl.when("is_undated")
        .then(pl.lit("rows with this id differ, and not all of them have a survey_date"))
        .when(is_tied)
        .then(pl.lit("rows with this id differ, and have the same survey_date"))
        .when("is_copy")
        .then(pl.lit("repeats an earlier row"))
    )
    judged = repeated.with_columns(problem=problem)
    return judged.filter(col("problem").is_not_null() | col("is_earlier")).select(by_id, *ORIGIN, "problem")
