"""This stage classes and ranks the buildings before any analysis."""

import polars as pl

from quakesift_pipelines.stages.layers import with_layers
from quakesift_pipelines.stages.methods import method_tables
from quakesift_pipelines.stages.risk import READS, risk_batches
from quakesift_pipelines.stages.stage import Output, Stage
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.catalogue import RISK_DEFAULTS, VOTING_METHODS
from quakesift_rules.priority.by_risk import READ_COLUMNS, screening_list
from quakesift_rules.priority.ranking import POLICY_INPUTS, classify, ranks
from quakesift_rules.spectra.site import DEMAND_COLUMNS
from quakesift_schemas import warehouse as tables

NOT_READ_BY_POLICY = ("status", "band")


def screen_buildings(run: RunContext) -> Output:
    rules = run.settings.rules
    results = [
        (table, [name for name in table.column_names if name not in NOT_READ_BY_POLICY])
        for table in (method_tables(rules, method)[0] for method in VOTING_METHODS)
    ]
    batches = with_layers(run, POLICY_INPUTS, (tables.SITES, DEMAND_COLUMNS), *results)
    classified = pl.concat(
        _copied(classify(rules.policy, buildings, sites, dict(zip(VOTING_METHODS, answers, strict=True))))
        for buildings, sites, *answers in batches
    )
    yield tables.FINDINGS, classified
    if rules.policy.risk:
        risk = pl.concat(rows.select(READ_COLUMNS) for rows in risk_batches(run))
        yield (
            tables.SCREENING_LIST,
            screening_list(rules.policy, classified, risk, ["building_id", "priority_class"]),
        )
    else:
        yield tables.SCREENING_LIST, classified.with_columns(ranks(classified))


def _copied(frame: pl.DataFrame) -> pl.DataFrame:
    """Copy a frame, because one column that came from DuckDB would keep its whole batch in memory."""
    return pl.read_ipc_stream(frame.write_ipc_stream(None).getvalue())


SCREENING = Stage(
    name="screening_list",
    title="Classing the buildings",
    group="methods",
    make=screen_buildings,
    reads=(*READS, "district_values", *(f"{method}_results" for method in VOTING_METHODS)),
    tables=(tables.FINDINGS, tables.SCREENING_LIST),
    rules=("priority", *RISK_DEFAULTS),
)
