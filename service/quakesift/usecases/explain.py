"""One building's whole calculation is read from its run alone.

The equations are the tables' own column comments, so an old run is explained by the rules that made it.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.storage.published import Database
from quakesift_rules.annual_risk.workings import integral_steps
from quakesift_schemas.errors import InputError
from quakesift_schemas.risk_tables import RISK
from quakesift_schemas.tables import identifier
from quakesift_schemas.warehouse import REJECTION_IN_WORDS

Row = dict[str, Any]
NEAREST = """
    SELECT building_id FROM buildings WHERE jaro_similarity(lower(building_id), lower($1)) > 0.85
    ORDER BY jaro_similarity(lower(building_id), lower($1)) DESC, building_id LIMIT 1"""

COMMENTS = """
    SELECT table_name, column_name, comment FROM duckdb_columns()
    WHERE NOT internal AND comment NOTNULL ORDER BY column_index"""


@dataclass(frozen=True)
class Dossier:
    rows: dict[str, list[Row]]
    """By table, these are the building's rows."""
    comments: dict[str, dict[str, str]]
    ranked: int
    rule_sets: dict[str, Row]
    inputs: list[Row]
    risk_steps: list[Row]
    """These are the bands of shaking in the risk integral."""


def dossier_of(database: Database, building_id: str) -> Dossier:
    def query(sql: str, *parameters: Any) -> list[Row]:
        return database.query(sql, *parameters).to_dicts()

    comments = defaultdict[str, dict[str, str]](dict)
    for column in query(COMMENTS):
        comments[column["table_name"]][column["column_name"]] = column["comment"]
    rows = {
        table: query(f"FROM {identifier(table)} WHERE building_id = ?", building_id)
        for table, columns in comments.items()
        if "building_id" in columns and not table.endswith("_curves")
    }
    if not rows["priority_list"] and not rows["set_aside"]:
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
        _risk_steps(Side.published(database), building_id) if rows["risk"] else [],
    )


def _risk_steps(side: Side, building_id: str) -> list[Row]:
    ids = pl.Series([building_id])
    risk, evidence = side.read(RISK, RISK.column_names, ids), side.evidence(ids)
    return integral_steps(side.rules, risk, evidence.sites(side.rules), evidence.curves).to_dicts()
