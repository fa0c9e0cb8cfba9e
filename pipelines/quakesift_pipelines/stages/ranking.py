"""These stages make the priority list, with the pushover's results, and total it by district."""

import polars as pl
from polars import col

from quakesift_pipelines.exports.lists import class_counts
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.warehouse import BATCH_ROWS
from quakesift_rules.priority.pushover import RESULT_COLUMNS, with_pushover
from quakesift_rules.priority.ranking import ranks, survey_order
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables


def rank_buildings(run: RunContext) -> Output:
    screened = run.warehouse.read(tables.SCREENING_LIST).rename({"rank": "screening_rank"})
    results = run.warehouse.read(pushover_tables.RESULTS, RESULT_COLUMNS)
    classified = with_pushover(run.settings.rules.policy, screened, results)
    rank = classified["screening_rank"].alias("rank") if results.is_empty() else ranks(classified)
    order, ranked = rank.arg_sort(), classified.with_columns(rank)
    for start in range(0, len(order), BATCH_ROWS):
        yield tables.PRIORITY_LIST, ranked[order.slice(start, BATCH_ROWS)]
    yield tables.SURVEY_NEXT, survey_order(ranked.select(tables.SURVEY_NEXT.column_names[1:]))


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
    yield tables.DISTRICT_TOTALS, totals.sort(-col("high"), "district", nulls_last=True)


RANKING = Stage(
    name="priority_list",
    title="Ranking the buildings",
    group="priority",
    make=rank_buildings,
    reads=("screening_list", "pushover", "pushover_results"),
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
    reads=("priority_list", "ryteie_results"),
    tables=[tables.DISTRICT_TOTALS],
)
