"""A fault is a cell or a row that is wrong or doubtful, with its place and its remedy."""

from collections.abc import Sequence

import polars as pl
from polars import col

from quakesift_schemas.consistency import Conflict

ORIGIN = ["source_file", "source_row"]
FAULTS = pl.Schema(
    {"file": pl.String, "row": pl.Int64}
    | dict.fromkeys(["building_id", "column", "value", "problem", "remedy", "field"], pl.String)
    | {"rejects": pl.Boolean}
)
LONGEST_VALUE_SHOWN = 200
NOT_USED = ", so it counts as blank"


def faults_of(
    rows: pl.DataFrame, field: str, problem: pl.Expr | str, remedy: pl.Expr | str, rejects: bool = False
) -> pl.DataFrame:
    """Return one fault for each of the rows, which have the id, `ORIGIN` and the field."""
    problem, remedy = (pl.lit(text) if isinstance(text, str) else text for text in (problem, remedy))
    values = [*map(col, [*ORIGIN, "building_id"]), pl.lit(field), as_text(col(field), rows.schema[field])]
    values += [problem, remedy, pl.lit(field), pl.lit(rejects)]
    return rows.select(**dict(zip(FAULTS, values, strict=True)))


def as_text(value: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype == pl.Boolean:
        return value.replace_strict({True: "yes", False: "no"}, return_dtype=pl.String)
    text = value.cast(pl.String)
    return text.str.strip_suffix(".0") if dtype.is_float() else text.str.head(LONGEST_VALUE_SHOWN)


def failed_checks(rows: pl.DataFrame, checks: Sequence[Conflict]) -> list[tuple[Conflict, pl.Series]]:
    """Return the checks that some row fails, each with the rows that fail it."""
    found = rows.select(check.found.fill_null(False).alias(str(n)) for n, check in enumerate(checks))
    return [(check, flags) for check, flags in zip(checks, found.iter_columns(), strict=True) if flags.any()]


def without_rows(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    if faults.is_empty():
        return rows
    return rows.join(faults, left_on=ORIGIN, right_on=["file", "row"], how="anti", maintain_order="left")
