"""Each of these stages scores every building by one screening method."""

from collections.abc import Iterator

from polars import col

from quakesift_pipelines.stages.layers import with_layers
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.catalogue import STREET_METHODS, Rules
from quakesift_rules.evaluation import evaluate, input_columns
from quakesift_rules.spectra.site import DEMAND_COLUMNS, with_demand
from quakesift_schemas import warehouse as tables
from quakesift_schemas.tables import Table

TITLES = {
    "hassan_sozen": "Hassan–Sözen",
    "flat_rate": "the flat-rate method",
    "p25": "P25",
    "akalp": "Akalp's method",
    "asce41_tier1": "ASCE 41 Tier 1",
    "p154": "FEMA P-154",
    "ryteie": "RYTEİE",
}


def method_tables(rules: Rules, method: str) -> tuple[Table, Table]:
    calculation = rules.files[method].calculation
    meanings = {term.name: term.meaning for term in calculation.terms}
    headlines = {name: meanings[name] for name in calculation.headlines}
    return tables.results_table(method, meanings["score"], headlines), tables.terms_table(method, meanings)


def method_statuses(run: RunContext, method: str) -> dict[str, int]:
    return run.warehouse.tally(method_tables(run.settings.rules, method)[0], "status")


def method_stage(method: str) -> Stage:
    def score(run: RunContext) -> Output:
        calculation = run.settings.rules.files[method].calculation
        results, terms = method_tables(run.settings.rules, method)
        for buildings, sites in with_layers(run, input_columns(calculation), (tables.SITES, DEMAND_COLUMNS)):
            evaluation = evaluate(calculation, with_demand(buildings, sites))
            yield results, evaluation.results
            # Where nobody made a street survey, its terms would only fill the file.
            yield terms, evaluation.terms.filter(col("score").is_not_null() | (method not in STREET_METHODS))

    def failures(run: RunContext) -> Iterator[str]:
        if failed := method_statuses(run, method).get("failed"):
            yield f"Buildings for which {method} gave no finite score: {failed:,}. Check its rule set."

    def none_failed(run: RunContext) -> Verdict:
        return Verdict("failed" not in (statuses := method_statuses(run, method)), statuses)

    return Stage(
        name=method,
        title=f"Scoring by {TITLES[method]}",
        group="methods",
        make=score,
        reads=("buildings", "sites", "ground_values", "footprint_values"),
        # The run's rule set decides the columns.
        tables=(tables.results_table(method, "", {}), tables.terms_table(method, {})),
        review=failures,
        checks=[Check("no_calculation_failed", f"{method}_results", none_failed)],
        rules=[method],
    )
