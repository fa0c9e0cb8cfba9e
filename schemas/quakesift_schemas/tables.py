"""These types declare a warehouse table and generate its DDL."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from pydantic import BaseModel

from quakesift_schemas.contracts import DTYPES, contracts

SQL_TYPES = {
    "string": "VARCHAR",
    "number": "DOUBLE",
    "integer": "BIGINT",
    "boolean": "BOOLEAN",
    "date": "DATE",
}
FRAME_TYPES = {sql_type: DTYPES[kind] for kind, sql_type in SQL_TYPES.items()} | {"BLOB": pl.Binary()}


@dataclass(frozen=True)
class Column:
    name: str
    sql_type: str
    comment: str


@dataclass(frozen=True)
class Table:
    name: str
    comment: str
    columns: Sequence[Column]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def frame_schema(self) -> pl.Schema:
        return pl.Schema({column.name: FRAME_TYPES[column.sql_type] for column in self.columns})

    def ddl(self) -> list[str]:
        table = identifier(self.name)
        columns = ", ".join(f"{identifier(column.name)} {column.sql_type}" for column in self.columns)
        return [
            f"CREATE OR REPLACE TABLE {table} ({columns})",
            f"COMMENT ON TABLE {table} IS {literal(self.comment)}",
            *(
                f"COMMENT ON COLUMN {table}.{identifier(column.name)} IS {literal(column.comment)}"
                for column in self.columns
            ),
        ]


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Return a quoted SQL string, for COMMENT ON and ATTACH, which take no bound parameters."""
    return "'" + text.replace("'", "''") + "'"


def text(name: str, comment: str) -> Column:
    return Column(name, "VARCHAR", comment)


def number(name: str, comment: str) -> Column:
    return Column(name, "DOUBLE", comment)


def integer(name: str, comment: str) -> Column:
    return Column(name, "BIGINT", comment)


def boolean(name: str, comment: str) -> Column:
    return Column(name, "BOOLEAN", comment)


def record_columns(record: type[BaseModel], *names: str) -> list[Column]:
    fields = contracts(record)
    return [Column(name, SQL_TYPES[fields[name].kind], fields[name].description) for name in names or fields]
