"""A cell is blank because nobody filled it, because it was cleared on purpose, or because it was dropped.

Each row names the fields of the last two kinds in a column of text, which is null in nearly every row.
"""

from collections.abc import Mapping, Sequence

import polars as pl
from polars import col

from quakesift_pipelines.readers.mapping import SurveyMapping

CLEARED, DROPPED = "cleared_fields", "dropped_fields"
CLEAR_WORDS = r"(?i)^\s*\((clear|s[iİı]l)\)\s*$"


def listed(flags: Mapping[str, pl.Series], *earlier: pl.Expr) -> pl.Expr:
    """Return the names whose flag is set in each row, in the form that `lists` reads."""
    if not flags:
        return earlier[0] if earlier else pl.lit(None, pl.String)
    names = (pl.when(found).then(pl.lit(f"<{name}>")) for name, found in flags.items())
    return pl.concat_str(*earlier, *names, ignore_nulls=True).replace("", None)


def lists(column: str, name: str) -> pl.Expr:
    return col(column).str.contains(f"<{name}>", literal=True).fill_null(False)


def without_cells(rows: pl.DataFrame, cells: Sequence[tuple[Sequence[str], pl.Series]]) -> pl.DataFrame:
    """Drop some fields in the rows that are flagged beside them, and name them in `DROPPED`."""
    flags: dict[str, pl.Series] = {}
    for names, found in cells:
        for name in names:
            flags[name] = flags[name] | found if name in flags else found
    blanked = (pl.when(~found).then(name) for name, found in flags.items())
    return rows.with_columns(*blanked, listed(flags, col(DROPPED)).alias(DROPPED))


def with_defaults(rows: pl.DataFrame, mapping: SurveyMapping) -> pl.DataFrame:
    """Fill blanks from the mapping. A dropped cell stays blank, since it did not hold the usual value."""
    rows = rows.with_columns(
        col(name).fill_null(pl.when(~lists(DROPPED, name)).then(pl.lit(value, rows.schema[name])))
        for name, value in mapping.constants.items()
        if name in rows
    )
    if mapping.places and "district" in rows:
        return rows.with_columns(col("district").fill_null(mapping.places.nearest()))
    return rows
