"""One building's whole calculation is read from the warehouse alone.

The equations are the tables' own column comments, so an old run is explained by the rules that made it.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from quakesift_schemas.errors import InputError
from quakesift_schemas.tables import identifier
from quakesift_schemas.warehouse import REJECTION_IN_WORDS

Row = dict[str, Any]
NEAREST = """
    SELECT building_id FROM buildings WHERE jaro_similarity(lower(building_id), lower($1)) > 0.85
    ORDER BY jaro_similarity(lower(building_id), lower($1)) DESC, building_id LIMIT 1"""


@dataclass(frozen=True)
class Dossier:
    rows: dict[str, list[Row]]
    """By table, these are the building's rows."""
    comments: dict[str, dict[str, str]]
    ranked: int
    rule_sets: dict[str, Row]
    inputs: list[Row]


def dossier_of(database: DuckDBPyConnection, building_id: str) -> Dossier:
    def query(sql: str, *parameters: Any) -> list[Row]:
        return list(database.sql(sql, params=parameters).to_arrow_table().to_pylist())

    comments = defaultdict[str, dict[str, str]](dict)
    for column in query("FROM duckdb_columns() WHERE NOT internal ORDER BY column_index"):
        comments[column["table_name"]][column["column_name"]] = column["comment"]
    rows = {
        table: query(f"FROM {identifier(table)} WHERE building_id = ?", building_id)
        for table, columns in comments.items()
        if "building_id" in columns and not table.endswith("_curves")
    }
    if not rows["priority_list"]:
        for row in rows["rejected"]:
            raise InputError(f"'{building_id}' was rejected: {REJECTION_IN_WORDS.format(**row)}")
        hint = "".join(f" (did you mean '{row['building_id']}'?)" for row in query(NEAREST, building_id))
        raise InputError(f"There is no building '{building_id}' in the latest run{hint}.")
    return Dossier(
        rows,
        comments,
        query("SELECT count(*) AS ranked FROM priority_list")[0]["ranked"],
        {row["role"]: row for row in query("FROM rule_sets")},
        # A city's building files would fill pages. The pushover's own hash covers this building's.
        query("FROM input_files WHERE role NOT IN ('building', 'record')"),
    )
