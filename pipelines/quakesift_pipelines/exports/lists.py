"""These functions write the lists as CSV files."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from quakesift_rules.priority.findings import CLASSES
from quakesift_schemas import warehouse as tables
from quakesift_schemas.register_tables import SET_ASIDE
from quakesift_schemas.risk_tables import RISK_TOTALS
from quakesift_schemas.tables import Table

LIST_FILE = "priority_list.csv"
REJECTED_FILE, WARNINGS_FILE, SET_ASIDE_FILE = "rejected.csv", "survey_warnings.csv", "set_aside.csv"
CSV_FILES = {
    LIST_FILE: tables.PRIORITY_LIST,
    "survey_next.csv": tables.SURVEY_NEXT,
    "district_totals.csv": tables.DISTRICT_TOTALS,
    "risk_totals.csv": RISK_TOTALS,
    "class_changes.csv": tables.CLASS_CHANGES,
    SET_ASIDE_FILE: SET_ASIDE,
    REJECTED_FILE: tables.REJECTED,
    WARNINGS_FILE: tables.SURVEY_WARNINGS,
}


def class_counts() -> list[pl.Expr]:
    counts = [(pl.col("priority_class") == name).sum().alias(name) for name in CLASSES]
    return [count.cast(pl.Int64) for count in (pl.len().alias("buildings"), *counts)]


def write_csv(batches: Iterable[pl.DataFrame], path: Path, table: Table, *, append: bool = False) -> None:
    with path.open("ab" if append else "wb") as stream:
        stream.writelines(csv_bytes(batches, table, with_header=not stream.tell()))


def csv_bytes(batches: Iterable[pl.DataFrame], table: Table, *, with_header: bool = True) -> Iterator[bytes]:
    if with_header:
        yield ",".join(table.column_names).encode() + b"\n"
    for rows in batches:
        buffer = io.BytesIO()
        rows.select(table.column_names).with_columns(_defused(pl.col(pl.String))).write_csv(
            buffer, include_header=False
        )
        yield buffer.getvalue()


def _defused(text: pl.Expr) -> pl.Expr:
    """A spreadsheet runs a CSV cell that starts like a formula. A leading apostrophe stops that."""
    is_formula = text.str.contains(r"^[=+\-@\t\r]") & ~text.str.contains(r"^[+-]\d+([.,]\d+)?$")
    return pl.when(is_formula).then(text.str.replace("^", "'")).otherwise(text)
