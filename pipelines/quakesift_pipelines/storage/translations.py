"""A run in another language stores each sentence twice: `reason` in its own, and `reason_en` in English.

The stages work in English, and their tables are translated just before the files are written. A published
run is read in English again, through views, so that nothing computed from it depends on its language.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, TypeVar

import duckdb
import polars as pl

from quakesift_pipelines.storage.warehouse import Warehouse, stored_table
from quakesift_schemas.language import current, translate
from quakesift_schemas.language.columns import sentence_columns, translate_rows
from quakesift_schemas.tables import Table, identifier, text

ENGLISH_SUFFIX = "_en"
AnyTable = TypeVar("AnyTable", bound=Table)
COLUMNS = """
    SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
    WHERE NOT internal AND database_name = coalesce(?, current_database()) GROUP BY 1 ORDER BY 1"""


def with_english(table: AnyTable) -> AnyTable:
    copies = (
        text(name + ENGLISH_SUFFIX, f"The column {name}, in English.")
        for name in sentence_columns(table.column_names, table.name)
    )
    return replace(table, columns=[*table.columns, *copies])


def without_english(table: Table) -> Table:
    copies = {name + ENGLISH_SUFFIX for name in _translated(table.column_names)}
    return replace(table, columns=[column for column in table.columns if column.name not in copies])


def in_both(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Return the table's English rows as rows of `with_english`, in the current language."""
    names = sentence_columns(table.column_names, table.name)
    return translate_rows(rows, table.name).with_columns(
        rows[name].alias(name + ENGLISH_SUFFIX) for name in names
    )


def in_english(rows: pl.DataFrame) -> pl.DataFrame:
    """Undo `in_both`. The rows of an English run are returned as they are."""
    copies = {name: name + ENGLISH_SUFFIX for name in _translated(rows.columns)}
    return rows.with_columns(**copies).drop(copies.values())


def manifest_in_both(manifest: dict[str, Any], warehouse: Warehouse) -> dict[str, Any]:
    """Add the English to a manifest whose warnings were read from the translated tables."""
    if current() == "en":
        return manifest
    english = in_english(warehouse.query("FROM run_warnings"))["message"].to_list()
    copies = {"warnings" + ENGLISH_SUFFIX: english, "caveat" + ENGLISH_SUFFIX: manifest["caveat"]}
    return manifest | {"caveat": translate(manifest["caveat"])} | copies


def manifest_in_english(manifest: dict[str, Any]) -> dict[str, Any]:
    copies = {name: name + ENGLISH_SUFFIX for name in _translated(manifest)}
    return {name: manifest[copies.get(name, name)] for name in manifest if name not in copies.values()}


def _translated(names: Collection[str]) -> list[str]:
    return [name for name in names if name + ENGLISH_SUFFIX in names]


def translate_tables(warehouse: Warehouse) -> None:
    """Put every finished table's sentences into the current language."""
    with warehouse.cursor() as cursor:
        listed = cursor.execute(COLUMNS, [None]).fetchall()
    for name, columns in listed:
        if sentence_columns(columns, name) and not _translated(columns) and name not in warehouse.views:
            with warehouse.cursor() as cursor:
                table = stored_table(cursor, name)
            warehouse.finish(table)
            warehouse.replace(
                with_english(table), (in_both(table, rows) for rows in warehouse.batches(table))
            )
    for view in list(warehouse.views.values()):
        warehouse.define(with_english(view))


def show_in_english(connection: duckdb.DuckDBPyConnection) -> None:
    """Put English views into the connection's own memory, which is searched before the attached `run`."""
    for table, columns in connection.execute(COLUMNS, ["run"]).fetchall():
        if copies := {name: name + ENGLISH_SUFFIX for name in _translated(columns)}:
            shown = ", ".join(
                f"{identifier(copies.get(name, name))} AS {identifier(name)}"
                for name in columns
                if name not in copies.values()
            )
            connection.execute(
                f"CREATE VIEW {identifier(table)} AS SELECT {shown} FROM run.{identifier(table)}"
            )
