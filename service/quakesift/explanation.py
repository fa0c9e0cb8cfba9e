"""One building's whole calculation, read from the warehouse alone.

The equations are the tables' own column comments, so an old run is explained by the rules that made it.
"""

from typing import Any

from duckdb import DuckDBPyConnection

from quakesift.text import Page, shown
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS, PROGRAMME_DEFAULTS, VOTING_METHODS
from quakesift_schemas.errors import InputError
from quakesift_schemas.tables import identifier
from quakesift_schemas.warehouse import CAVEAT, DERIVED_TABLES, REJECTION_IN_WORDS

Row = dict[str, Any]


class _Building:
    def __init__(self, database: DuckDBPyConnection, building_id: str) -> None:
        self._database, self.building_id = database, building_id

    def query(self, sql: str, *parameters: Any) -> list[Row]:
        rows: list[Row] = self._database.sql(sql, params=parameters).to_arrow_table().to_pylist()
        return rows

    def rows(self, table: str) -> list[Row]:
        return self.query(f"SELECT * FROM {identifier(table)} WHERE building_id = ?", self.building_id)

    def comments(self, table: str) -> dict[str, str]:
        sql = "SELECT column_name, comment FROM duckdb_columns() WHERE table_name = ? ORDER BY column_index"
        return {row["column_name"]: row["comment"] for row in self.query(sql, table)}


def explanation(database: DuckDBPyConnection, building_id: str) -> str:
    building = _Building(database, building_id)
    if not (listed := building.rows("priority_list")):
        raise _not_ranked(building)
    rule_sets = {row["role"]: row for row in building.query("FROM rule_sets")}
    page = Page()
    _verdict(page, building, listed[0])
    _inputs(page, building)
    for table in DERIVED_TABLES:
        if building.rows(table.name):
            page.heading(f"From the survey or the layers: {table.name}")
            _described_values(page, building, table.name)
    _rule_heading(page, rule_sets["spectrum"])
    _described_values(page, building, "sites")
    for method in VOTING_METHODS:
        _rule_heading(page, rule_sets[method])
        _method(page, building, method)
    if building.rows("pushover_results"):
        page.heading("Pushover")
        _described_values(page, building, "pushover_results")
        if assumed := building.rows("pushover_assumptions"):
            page.line()
            page.table(["assumed", "value", "basis"], [list(row.values())[1:] for row in assumed])
    if building.rows("ida_results"):
        page.heading("Incremental dynamic analysis")
        _described_values(page, building, "ida_results")
    page.heading("Rule sets of the pushover and the programme")
    columns = ["rule_set", "verification", "sha256"]
    roles = ANALYSIS_DEFAULTS | PROGRAMME_DEFAULTS
    page.table(columns, [[rule_sets[role][name] for name in columns] for role in roles])
    _rule_heading(page, rule_sets["priority"])
    decision = [
        "demand_over_capacity",
        "flags",
        "decided_by",
        "priority_class",
        "class_could_change",
        "screening_rank",
        "rank",
    ]
    comments = building.comments("priority_list")
    page.table(["term", "value", "meaning"], [(name, listed[0][name], comments[name]) for name in decision])
    _provenance(page, building)
    return str(page)


def _not_ranked(building: _Building) -> InputError:
    if rejected := building.rows("rejected"):
        message = "'{building_id}' was rejected: " + REJECTION_IN_WORDS
        return InputError(message.format(**rejected[0]))
    nearest = building.query(
        """SELECT building_id FROM buildings WHERE jaro_similarity(lower(building_id), lower($1)) > 0.85
           ORDER BY jaro_similarity(lower(building_id), lower($1)) DESC, building_id LIMIT 1""",
        building.building_id,
    )
    hint = f" (did you mean '{nearest[0]['building_id']}'?)" if nearest else ""
    return InputError(f"There is no building '{building.building_id}' in the latest run{hint}.")


def _verdict(page: Page, building: _Building, listed: Row) -> None:
    total = building.query("SELECT count(*) AS total FROM priority_list")[0]["total"]
    page.heading(
        f"{building.building_id}: rank {listed['rank']:,} of {total:,}, class {listed['priority_class']}"
    )
    page.line(listed["reason"])
    if listed["class_could_change"]:
        page.line("A fuller survey could change this class.")
    for row in building.rows("survey_next"):
        page.line(
            f"It could be from {row['best_class']} to {row['worst_class']}. Measure next: "
            f"{row['measurements']}."
        )
    page.line()
    page.line(CAVEAT)


def _inputs(page: Page, building: _Building) -> None:
    page.heading("Survey (blank fields are left out)")
    _described_values(page, building, "buildings")
    for row in building.rows("survey_warnings"):
        page.line(f"Warning: {REJECTION_IN_WORDS.format(**row)}")
    for row in building.rows("superseded_surveys"):
        page.line(
            "It supersedes the survey of {survey_date} in {source_file}, row {source_row}.".format(**row)
        )
    if members := building.rows("members"):
        page.heading("Members, summed into the blanks of the survey")
        columns = [name for name in members[0] if name != "building_id"]
        page.table(columns, [[member[name] for name in columns] for member in members])


def _described_values(page: Page, building: _Building, table: str) -> None:
    comments = building.comments(table)
    values = {name: value for name, value in building.rows(table)[0].items() if value is not None}
    del values["building_id"]
    page.table(
        ["field", "value", "meaning"], [(name, value, comments[name]) for name, value in values.items()]
    )


def _rule_heading(page: Page, rule_set: Row) -> None:
    page.heading(f"{rule_set['title']} ({rule_set['rule_set']})")
    page.line(f"Source: {rule_set['citation']}.")
    page.line(f"Verification: {rule_set['verification']}. SHA-256 {rule_set['sha256']}")
    page.line()


def _method(page: Page, building: _Building, method: str) -> None:
    result = building.rows(f"{method}_results")[0]
    scenarios = sorted(building.rows(f"{method}_terms"), key=lambda row: row["scenario"], reverse=True)
    comments = building.comments(f"{method}_terms")
    terms = [
        (name, *(scenario[name] for scenario in scenarios), meaning)
        for name, meaning in comments.items()
        if name not in ("building_id", "scenario") and any(row[name] is not None for row in scenarios)
    ]
    if terms:
        page.table(["term", *(scenario["scenario"] for scenario in scenarios), "equation"], terms)
    page.line()
    page.line(f"Result: {result['status']}; {_outcome(result)}.")
    for label, name in [
        ("Limits broken", "limits_broken"),
        ("Limits not checked", "limits_unchecked"),
        ("Blank fields", "missing_fields"),
        ("The blank that matters most", "key_missing_field"),
    ]:
        if result[name]:
            page.line(f"{label}: {result[name]}.")


def _outcome(result: Row) -> str:
    if result["score_worst"] is None:
        return "no score"
    if result["score"] is not None:
        return f"score {shown(result['score'])}, band {result['band']}"
    band = result["band"] or f"{result['band_worst']} to {result['band_best']}, so it could change"
    worst, best = shown(result["score_worst"]), shown(result["score_best"])
    return f"score {worst} at worst and {best} at best, band {band}"


def _provenance(page: Page, building: _Building) -> None:
    page.heading("Input files")
    # A city's building files would fill pages. The pushover's own hash covers this building's.
    inputs = building.query("FROM input_files WHERE role NOT IN ('building', 'record')")
    page.table(["role", "file", "SHA-256"], [list(row.values()) for row in inputs])
    page.heading("Rank in each run")
    columns = ["run_id", "rank", "priority_class"]
    page.table(columns, [[row[name] for name in columns] for row in building.rows("rank_history")])
