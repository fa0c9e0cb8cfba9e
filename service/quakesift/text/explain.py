"""This lays out one building's whole calculation."""

from quakesift.text.events import events_table
from quakesift.text.page import Page, shown
from quakesift.usecases.explain import Dossier, Row
from quakesift.usecases.sources import sources_of
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS, PROGRAMME_DEFAULTS, RISK_DEFAULTS, VOTING_METHODS
from quakesift_schemas.figures import significant
from quakesift_schemas.risk_tables import RISK_CAVEAT
from quakesift_schemas.warehouse import CAVEAT, DERIVED_TABLES, REJECTION_IN_WORDS

LATER_ROLES = (*ANALYSIS_DEFAULTS, "tbdy_assessment", *RISK_DEFAULTS, *PROGRAMME_DEFAULTS)
DECISION = ["demand_over_capacity", "flags", "decided_by", "priority_class", "class_could_change"]
DECISION += ["screening_rank", "rank"]


def explanation_text(building: Dossier) -> str:
    page = Page()
    for row in building.rows["set_aside"]:
        page.heading(f"{row['building_id']}: set aside, and not ranked")
        page.line(row["reason"])
        _inputs(page, building, "set_aside")
        return str(page)
    [listed], rule_sets = building.rows["priority_list"], building.rule_sets
    _verdict(page, building, listed)
    _inputs(page, building, "buildings")
    for table in DERIVED_TABLES:
        if building.rows[table.name]:
            page.heading(f"From the survey or the layers: {table.name}")
            _described_values(page, building, table.name)
    _rule_heading(page, rule_sets["spectrum"])
    _described_values(page, building, "sites")
    for method in VOTING_METHODS:
        _rule_heading(page, rule_sets[method])
        _method(page, building, method)
    if building.rows["pushover_results"]:
        page.heading("Pushover")
        _described_values(page, building, "pushover_results")
        if assumed := building.rows["pushover_assumptions"]:
            page.line()
            page.table(["assumed", "value", "basis"], [list(row.values())[1:] for row in assumed])
    if building.rows["ida_results"]:
        page.heading("Incremental dynamic analysis")
        _described_values(page, building, "ida_results")
    if building.rows["risk"]:
        _risk(page, building)
    page.heading("Rule sets of the pushover, the risk and the programme")
    columns = ["rule_set", "verification", "sha256"]
    roles = [role for role in LATER_ROLES if role in rule_sets]
    page.table(columns, [[rule_sets[role][name] for name in columns] for role in roles])
    _rule_heading(page, rule_sets["priority"])
    comments = building.comments["priority_list"]
    page.table(["term", "value", "meaning"], [(name, listed[name], comments[name]) for name in DECISION])
    _provenance(page, building)
    return str(page)


def _verdict(page: Page, building: Dossier, listed: Row) -> None:
    page.heading(
        "{building_id}: rank {rank:,} of {0:,}, class {priority_class}".format(building.ranked, **listed)
    )
    for name in ("address", "reason", "status_note"):
        if listed[name]:
            page.line(listed[name])
    if listed["class_could_change"]:
        page.line("A fuller survey could change this class.")
    if listed["annual_deaths"] is not None:
        deaths, low, high = (significant(listed[f"annual_deaths{end}"]) for end in ("", "_low", "_high"))
        page.line(
            f"Expected deaths a year: {deaths} ({low} to {high}). Rank by risk: {listed['risk_rank']:,}."
        )
    for row in building.rows["survey_next"]:
        if row["best_class"] != row["worst_class"]:
            wanted = row["measurements"] or row["next_measurement"]
            page.line(
                f"It could be from {row['best_class']} to {row['worst_class']}. Measure next: {wanted}."
            )
        if row["next_measurement"]:
            page.line(f"The measurement that would narrow its risk most: {row['next_measurement']}.")
    page.line()
    page.line(CAVEAT)


def _risk(page: Page, building: Dossier) -> None:
    page.heading("Annual risk")
    [risk], comments = building.rows["risk"], building.comments["risk"]
    figures = {
        name: significant(value) if isinstance(value, float) else value
        for name, value in risk.items()
        if value is not None and not name.startswith(("building_id", "ranking_"))
    }
    page.table(
        ["field", "value", "meaning"], [(name, value, comments[name]) for name, value in figures.items()]
    )
    if building.risk_steps:
        page.line()
        page.line(
            f"The integral, by bands of {risk['intensity_measure']}. A band adds its earthquakes "
            "times their chance of damage, and the bands sum to the annual rates."
        )
        names = ("from_g", "to_g", "annual_rate", "p_severe", "p_collapse", "severe_rate", "collapse_rate")
        headers = [
            "from, g",
            "to, g",
            "exceeded a year",
            "P(severe)",
            "P(collapse)",
            "adds, severe",
            "adds, collapse",
        ]
        rows = [
            [*(significant(step[name]) for name in names), "given" if step["is_given"] else "assumed"]
            for step in building.risk_steps
        ]
        page.table([*headers, "its start is"], rows)
        page.line("individual_risk = annual_collapse_rate x deaths_given_collapse")
        page.line("annual_deaths = individual_risk x occupants_used x share_inside")
    page.line(RISK_CAVEAT)


def _inputs(page: Page, building: Dossier, table: str) -> None:
    page.heading("Survey (blank fields are left out)")
    _described_values(page, building, table)
    if merged := building.rows["value_sources"]:
        page.line()
        sources = sources_of(building.rows[table][0], merged)
        page.table(
            ["field", "from", "row", "date", "time"],
            [(name, *source.values()) for name, source in sources.items()],
        )
    events_table(page, building.rows["events"])
    for row in building.rows["survey_warnings"]:
        page.line(f"Warning: {REJECTION_IN_WORDS.format(**row)}")
    for row in building.rows["superseded_surveys"]:
        dated = f" of {row['survey_date']}" if row["survey_date"] else ""
        page.line(f"It supersedes the survey{dated} in {row['source_file']}, row {row['source_row']}.")
    if members := building.rows["members"]:
        page.heading("Members, summed into the blanks of the survey")
        columns = [
            name for name in list(members[0])[1:] if any(member[name] is not None for member in members)
        ]
        page.table(columns, [[member[name] for name in columns] for member in members])


def _described_values(page: Page, building: Dossier, table: str) -> None:
    comments = building.comments[table]
    values = {name: value for name, value in building.rows[table][0].items() if value is not None}
    del values["building_id"]
    page.table(
        ["field", "value", "meaning"], [(name, value, comments[name]) for name, value in values.items()]
    )


def _rule_heading(page: Page, rule_set: Row) -> None:
    page.heading(f"{rule_set['title']} ({rule_set['rule_set']})")
    page.line(f"Source: {rule_set['citation']}.")
    page.line(f"Verification: {rule_set['verification']}. SHA-256 {rule_set['sha256']}")
    page.line()


def _method(page: Page, building: Dossier, method: str) -> None:
    result = building.rows[f"{method}_results"][0]
    scenarios = sorted(building.rows[f"{method}_terms"], key=lambda row: row["scenario"], reverse=True)
    comments = building.comments[f"{method}_terms"]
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


def _provenance(page: Page, building: Dossier) -> None:
    page.heading("Input files")
    page.table(["role", "file", "SHA-256"], [list(row.values()) for row in building.inputs])
    page.heading("Rank in each run")
    columns = ["run_id", "rank", "priority_class"]
    page.table(columns, [[row[name] for name in columns] for row in building.rows["rank_history"]])
