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
from quakesift_schemas.vocabulary import Language

LIST_FILE = "priority_list.csv"
REJECTED_FILE, WARNINGS_FILE, SET_ASIDE_FILE = "rejected.csv", "survey_warnings.csv", "set_aside.csv"
FORMULA_START = r"^[=+\-@\t\r]"
DECIMAL_COMMA = ("tr",)
CSV_FILES = {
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


def write_csv(
    batches: Iterable[pl.DataFrame], path: Path, table: Table, excel: Language | None = None
) -> None:
    with path.open("wb") as stream:
        stream.writelines(csv_bytes(batches, table, excel))


def csv_bytes(
    batches: Iterable[pl.DataFrame], table: Table, excel: Language | None = None
) -> Iterator[bytes]:
    """With `excel`, the file is as Excel reads it in that language, and not as programs do."""
    yield csv_header(table, excel)
    for rows in batches:
        yield csv_rows(rows.select(table.column_names), excel)


def csv_header(table: Table, excel: Language | None) -> bytes:
    separator = ";" if excel in DECIMAL_COMMA else ","
    return (separator.join(table.column_names) + "\n").encode("utf-8-sig" if excel else "utf-8")


def csv_rows(rows: pl.DataFrame, excel: Language | None) -> bytes:
    buffer, has_comma = io.BytesIO(), excel in DECIMAL_COMMA
    risky = rows.select(pl.col(pl.String).str.contains(FORMULA_START).any())
    rows.with_columns(_defused(pl.col(each.name)) for each in risky if each.item()).write_csv(
        buffer, include_header=False, separator=";" if has_comma else ",", decimal_comma=has_comma
    )
    return buffer.getvalue()


def _defused(text: pl.Expr) -> pl.Expr:
    """A spreadsheet runs a CSV cell that starts like a formula. A leading apostrophe stops that."""
    is_formula = text.str.contains(FORMULA_START) & ~text.str.contains(r"^[+-]\d+([.,]\d+)?$")
    return pl.when(is_formula).then(text.str.replace("^", "'")).otherwise(text)
