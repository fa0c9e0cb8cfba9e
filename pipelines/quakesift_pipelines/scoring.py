"""Runs the rule sets over the warehouse, a batch at a time."""

from collections.abc import Iterator, Sequence

import polars as pl
from polars import col

from quakesift_pipelines.run import Run
from quakesift_pipelines.warehouse import BATCH_ROWS
from quakesift_rules.catalogue import STREET_METHODS, VOTING_METHODS, Rules
from quakesift_rules.evaluation import evaluate, input_columns
from quakesift_rules.priority.findings import CLASSES
from quakesift_rules.priority.pushover import RESULT_COLUMNS, with_pushover
from quakesift_rules.priority.ranking import POLICY_INPUTS, classify, ranks, survey_order
from quakesift_rules.spectra.site import DEMAND_COLUMNS, SITE_INPUTS, site_demand, with_demand
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import Table

NOT_READ_BY_POLICY = ("status", "band")


def with_layers(
    run: Run, columns: Sequence[str], *others: tuple[Table, Sequence[str]]
) -> Iterator[list[pl.DataFrame]]:
    """Batches of the buildings, with what the layers add to them, and of other tables beside them."""
    derived = [
        (table, ["building_id", *own])
        for table in tables.DERIVED_TABLES
        if (own := [name for name in table.column_names[1:] if name in columns])
        and run.warehouse.count(table)
    ]
    surveyed = [name for name in columns if name in tables.BUILDINGS.column_names]
    for buildings, *rest in run.warehouse.side_by_side((tables.BUILDINGS, surveyed), *derived, *others):
        yield [
            buildings.with_columns(
                column for frame in rest[: len(derived)] for column in frame.drop("building_id")
            ),
            *rest[len(derived) :],
        ]


def locate_sites(run: Run) -> None:
    batches = with_layers(run, [*SITE_INPUTS, "site_class_source"], (tables.HAZARD_VALUES, ()))
    run.warehouse.write(
        tables.SITES, (site_demand(rows, layers, run.settings.rules.spectrum) for rows, layers in batches)
    )


def method_tables(rules: Rules, method: str) -> tuple[Table, Table]:
    calculation = rules.files[method].calculation
    meanings = {term.name: term.meaning for term in calculation.terms}
    headlines = {name: meanings[name] for name in calculation.headlines}
    return tables.results_table(method, meanings["score"], headlines), tables.terms_table(method, meanings)


def score_method(run: Run, method: str) -> None:
    warehouse, rules = run.warehouse, run.settings.rules
    calculation = rules.files[method].calculation
    results, terms = method_tables(rules, method)
    warehouse.create(results)
    warehouse.create(terms)
    for buildings, sites in with_layers(run, input_columns(calculation), (tables.SITES, DEMAND_COLUMNS)):
        evaluation = evaluate(calculation, with_demand(buildings, sites))
        warehouse.append(results, evaluation.results)
        # Where nobody made a street survey, its terms would only fill the file.
        is_kept = col("score").is_not_null() | (method not in STREET_METHODS)
        warehouse.append(terms, evaluation.terms.filter(is_kept))
    warehouse.finish(results, terms)


def screen_buildings(run: Run) -> None:
    rules = run.settings.rules
    results = [
        (table, [name for name in table.column_names if name not in NOT_READ_BY_POLICY])
        for table in (method_tables(rules, method)[0] for method in VOTING_METHODS)
    ]
    classified = pl.concat(
        _copied(classify(rules.policy, buildings, sites, dict(zip(VOTING_METHODS, answers, strict=True))))
        for buildings, sites, *answers in with_layers(
            run, POLICY_INPUTS, (tables.SITES, DEMAND_COLUMNS), *results
        )
    )
    run.screened = classified.with_columns(screening_rank=ranks(classified))
    run.warehouse.write(tables.SCREENING_LIST, [run.screened.with_columns(rank="screening_rank")])


def _copied(frame: pl.DataFrame) -> pl.DataFrame:
    """One column that came from DuckDB would keep its whole batch in memory."""
    return pl.read_ipc_stream(frame.write_ipc_stream(None).getvalue())


def rank_buildings(run: Run) -> None:
    warehouse = run.warehouse
    results = warehouse.read(pushover_tables.RESULTS, RESULT_COLUMNS)
    classified, run.screened = with_pushover(run.settings.rules.policy, run.screened, results), pl.DataFrame()
    rank = classified["screening_rank"].alias("rank") if results.is_empty() else ranks(classified)
    order = rank.arg_sort()
    ranked = classified.with_columns(rank)
    warehouse.write(
        tables.PRIORITY_LIST,
        (ranked[order.slice(start, BATCH_ROWS)] for start in range(0, len(order), BATCH_ROWS)),
    )
    warehouse.write(tables.SURVEY_NEXT, [survey_order(ranked.select(tables.SURVEY_NEXT.column_names[1:]))])


def total_districts(run: Run) -> None:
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
    run.warehouse.write(tables.DISTRICT_TOTALS, [totals.sort(-col("high"), "district", nulls_last=True)])


def class_counts() -> list[pl.Expr]:
    counts = [(col("priority_class") == name).sum().alias(name) for name in CLASSES]
    return [count.cast(pl.Int64) for count in (pl.len().alias("buildings"), *counts)]
