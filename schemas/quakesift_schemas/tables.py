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
        return [f"CREATE OR REPLACE TABLE {table} ({columns})", *self.comments("TABLE")]

    def comments(self, kind: str) -> list[str]:
        table = identifier(self.name)
        return [
            f"COMMENT ON {kind} {table} IS {literal(self.comment)}",
            *(
                f"COMMENT ON COLUMN {table}.{identifier(column.name)} IS {literal(column.comment)}"
                for column in self.columns
            ),
        ]


@dataclass(frozen=True)
class View(Table):
    """Buildings with the same model share one analysis. A view gives each of them that analysis' rows."""

    owners: Table
    """This has a row for each building, with the content_sha256 of its analysis."""
    shared: Table

    @classmethod
    def of(cls, name: str, comment: str, owners: Table, shared: Table) -> "View":
        return cls(name, comment, [owners.columns[0], *shared.columns[1:]], owners, shared)

    def definition(self, kind: str) -> list[str]:
        """Return the statements that make it as a VIEW, or as a TABLE with the same rows."""
        columns = ", ".join(["building_id", *(f"s.{identifier(name)}" for name in self.column_names[1:])])
        rows = (
            f"SELECT {columns} FROM {identifier(self.owners.name)} o JOIN {identifier(self.shared.name)} s "
            "USING (content_sha256) ORDER BY o.rowid, s.rowid"
        )
        return [f"CREATE OR REPLACE {kind} {identifier(self.name)} AS {rows}", *self.comments(kind)]


def hash_table(name: str, made: str) -> Table:
    return Table(
        name,
        f"What each building's {made} came from. The next run carries it forward if the hash is the same.",
        [text("building_id", "The building."), text("inputs_sha256", "Hash of all that went into it.")],
    )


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
