"""These stages make the priority list, with the pushover's results and the risk, and total it by district."""

import polars as pl
from polars import col

from quakesift_pipelines.exports.lists import class_counts
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.warehouse import BATCH_ROWS
from quakesift_rules.annual_risk.totals import TOTALS_INPUTS, risk_totals
from quakesift_rules.priority.by_risk import READ_COLUMNS, final_list, survey_next
from quakesift_rules.priority.pushover import RESULT_COLUMNS
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.risk_tables import RISK, RISK_TOTALS, TOTAL_DEATHS


def rank_buildings(run: RunContext) -> Output:
    read, policy = run.warehouse.read, run.settings.rules.policy
    findings = read(tables.FINDINGS).with_columns(
        screening_rank=read(tables.SCREENING_LIST, ["rank"])["rank"]
    )
    results, risk = read(pushover_tables.RESULTS, RESULT_COLUMNS), read(RISK, READ_COLUMNS)
    ranked = final_list(policy, findings, results, risk)
    del findings, risk  # A city's own reasons are too large to hold beside the list's.
    ranked = ranked.hstack(read(tables.BUILDINGS, [column.name for column in tables.REGISTER_COLUMNS]))
    order = ranked["rank"].arg_sort()
    for start in range(0, len(order), BATCH_ROWS):
        yield tables.PRIORITY_LIST, ranked[order.slice(start, BATCH_ROWS)]
    surveyed = ranked.select(*tables.SURVEY_NEXT.column_names[1:], "class_could_change", "ranking_deaths")
    yield tables.SURVEY_NEXT, survey_next(policy, surveyed)


def ranks_are_complete(run: RunContext) -> Verdict:
    counts = run.warehouse.query(
        """SELECT count(*) AS listed, count(DISTINCT building_id) AS ids, count(reason) AS reasons,
                  count(priority_class) AS classes, count(*) FILTER (rank = rowid + 1) AS in_order
           FROM priority_list"""
    ).row(0, named=True)
    return Verdict(set(counts.values()) == {run.warehouse.count(tables.BUILDINGS)}, counts)


def total_districts(run: RunContext) -> Output:
    listed = run.warehouse.query(
        """SELECT district, priority_class, occupants, score_worst, score_best, limits_broken
           FROM priority_list JOIN ryteie_results USING (building_id)"""
    )
    in_scope = col("score_worst").is_not_null() & col("limits_broken").is_null()
    totals = listed.group_by("district").agg(
        *class_counts(),
        occupants_in_high=col("occupants").filter(col("priority_class") == "high").sum(),
        ryteie_buildings=in_scope.sum().cast(pl.Int64),
        **{
            f"ryteie_mean_{side}": col(f"score_{side}").filter(in_scope).mean().round(6)
            for side in ("worst", "best")
        },
    )
    # In the order of rank, so that the order of the survey's rows cannot change a sum's last digit.
    figures = ", ".join(f"r.{name}" for name in TOTALS_INPUTS)
    risk = run.warehouse.query(
        f"SELECT district, {figures} FROM priority_list JOIN risk r USING (building_id) ORDER BY rank"
    )
    yield RISK_TOTALS, (sums := risk_totals(run.settings.rules.risk_range, risk, "district"))
    deaths = sums.filter(grouping="district").select(
        *(column.name for column in TOTAL_DEATHS), district="name"
    )
    totals = totals.join(deaths, on="district", how="left", nulls_equal=True)
    worst = col("annual_deaths" if run.settings.rules.policy.risk else "high")
    yield tables.DISTRICT_TOTALS, totals.sort(-worst, "district", nulls_last=True)


RANKING = Stage(
    name="priority_list",
    title="Ranking the buildings",
    group="priority",
    make=rank_buildings,
    reads=("buildings", "findings", "screening_list", "pushover_results", "risk"),
    tables=(tables.PRIORITY_LIST, tables.SURVEY_NEXT),
    checks=[
        Check("every_building_has_one_rank_and_a_reason", "priority_list", ranks_are_complete, RuntimeError)
    ],
    rules=["priority"],
)
DISTRICT_TOTALS = Stage(
    name="district_totals",
    title="Adding up the districts",
    group="priority",
    make=total_districts,
    reads=("priority_list", "risk", "ryteie_results"),
    tables=(tables.DISTRICT_TOTALS, RISK_TOTALS),
)
