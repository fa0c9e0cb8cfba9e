"""Runs the rule sets over the warehouse, a batch at a time."""

import polars as pl

from quakesift_pipelines.hazard.grid import read_grid
from quakesift_pipelines.run import Run
from quakesift_pipelines.warehouse import BATCH_ROWS
from quakesift_rules.catalogue import METHODS, Rules
from quakesift_rules.evaluation import evaluate, input_columns
from quakesift_rules.priority.findings import CLASSES
from quakesift_rules.priority.pushover import RESULT_COLUMNS, with_pushover
from quakesift_rules.priority.ranking import POLICY_INPUTS, classify, ranks
from quakesift_rules.spectra.site import DEMAND_COLUMNS, SITE_INPUTS, no_grid, site_demand, with_demand
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import Table

NOT_READ_BY_POLICY = ("status", "band", "missing_fields")


def locate_sites(run: Run) -> None:
    settings, spectrum = run.settings, run.settings.rules.spectrum
    grid = (
        read_grid(settings.hazard, spectrum.mapped_fields, settings.exceedance_pct)
        if settings.hazard
        else None
    )
    run.hazard_columns = grid.columns if grid else {}
    batches = run.warehouse.batches(tables.BUILDINGS, [*SITE_INPUTS, "longitude", "latitude"])
    sites = (site_demand(rows, grid.at(rows) if grid else no_grid(rows.height), spectrum) for rows in batches)
    run.warehouse.write(tables.SITES, sites)


def method_tables(rules: Rules, method: str) -> tuple[Table, Table]:
    calculation = rules.method(method).calculation()
    meanings = {term.name: term.meaning for term in calculation.terms}
    headlines = {name: meanings[name] for name in calculation.headlines}
    return tables.results_table(method, meanings["score"], headlines), tables.terms_table(method, meanings)


def score_method(run: Run, method: str) -> None:
    warehouse, rules = run.warehouse, run.settings.rules
    calculation = rules.method(method).calculation()
    results, terms = method_tables(rules, method)
    warehouse.create(results)
    warehouse.create(terms)
    sources = (tables.BUILDINGS, input_columns(calculation)), (tables.SITES, DEMAND_COLUMNS)
    for buildings, sites in warehouse.side_by_side(*sources):
        evaluation = evaluate(calculation, with_demand(buildings, sites))
        warehouse.append(results, evaluation.results)
        warehouse.append(terms, evaluation.terms)
    warehouse.finish(results, terms)


def screen_buildings(run: Run) -> None:
    warehouse, rules = run.warehouse, run.settings.rules
    results = [
        (table, [name for name in table.column_names if name not in NOT_READ_BY_POLICY])
        for table in (method_tables(rules, method)[0] for method in METHODS)
    ]
    sources = warehouse.side_by_side(
        (tables.BUILDINGS, POLICY_INPUTS), (tables.SITES, DEMAND_COLUMNS), *results
    )
    classified = pl.concat(
        classify(rules.policy, buildings, sites, dict(zip(METHODS, answers, strict=True)))
        for buildings, sites, *answers in sources
    )
    run.screened = classified.with_columns(screening_rank=ranks(classified))
    warehouse.write(tables.SCREENING_LIST, [run.screened.with_columns(rank="screening_rank")])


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


def total_districts(run: Run) -> None:
    classes = run.warehouse.read(tables.PRIORITY_LIST, ["district", "priority_class"])
    totals = classes.group_by("district").agg(class_counts())
    run.warehouse.write(tables.DISTRICT_TOTALS, [totals.sort(-pl.col("high"), "district", nulls_last=True)])


def class_counts() -> list[pl.Expr]:
    counts = [(pl.col("priority_class") == name).sum().alias(name) for name in CLASSES]
    return [count.cast(pl.Int64) for count in (pl.len().alias("buildings"), *counts)]
