"""A run of an earlier format is read as it is. What it lacks appears as empty tables and blank columns."""

import duckdb

from quakesift_schemas import (
    ida_tables,
    map_tables,
    pushover_tables,
    register_tables,
    retrofit_tables,
    risk_tables,
    warehouse,
)
from quakesift_schemas.tables import Table, identifier

MODULES = (warehouse, register_tables, map_tables, pushover_tables, ida_tables, retrofit_tables, risk_tables)
DECLARED = {
    table.name: table for module in MODULES for table in vars(module).values() if isinstance(table, Table)
}
STORED = "SELECT table_name, list(column_name) FROM duckdb_columns() WHERE database_name = 'run' GROUP BY 1"


def pad_tables(connection: duckdb.DuckDBPyConnection) -> None:
    """Put stand-ins into the connection's own memory, which is searched before the attached `run`."""
    stored = dict(connection.execute(STORED).fetchall())
    for name, table in DECLARED.items():
        if name not in stored:
            connection.execute(";".join(table.ddl()))
        elif absent := [column for column in table.columns if column.name not in stored[name]]:
            blanks = ", ".join(f"NULL::{column.sql_type} AS {identifier(column.name)}" for column in absent)
            connection.execute(
                f"CREATE VIEW {identifier(name)} AS SELECT *, {blanks} FROM run.{identifier(name)}"
            )
