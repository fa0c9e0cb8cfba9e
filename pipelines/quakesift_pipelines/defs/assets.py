"""Each stage is one Dagster step, and each of its tables and files is an asset."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from quakesift_pipelines.defs.resources import Screening
from quakesift_pipelines.operations.execution import PUBLISHING
from quakesift_pipelines.stages.order import STAGES
from quakesift_pipelines.stages.outputs import OUTPUTS
from quakesift_pipelines.stages.stage import Stage
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.warehouse import stored_table
from quakesift_schemas.tables import identifier

Result = dg.MaterializeResult[Any]


def _materialized(run: RunContext, stage: Stage, name: str) -> Result:
    """A table's data version is a hash of its rows. Files name their run, so theirs is its id."""
    if name in stage.files:
        return dg.MaterializeResult(asset_key=name, data_version=dg.DataVersion(run.run_id))
    with run.warehouse.cursor() as cursor:
        table = stored_table(cursor, name)
    sql = f"SELECT count(*), sha256(concat(count(*), ':', sum(hash(t)))) FROM {identifier(name)} t"
    rows, version = run.warehouse.query(sql).row(0)
    columns = [dg.TableColumn(column.name, column.sql_type, column.comment) for column in table.columns]
    metadata = {"dagster/row_count": rows, "dagster/column_schema": dg.TableSchema(columns)}
    return dg.MaterializeResult(asset_key=name, metadata=metadata, data_version=dg.DataVersion(version))


def _assets_of(stage: Stage) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name=stage.name,
        description=f"{stage.title}.",
        specs=[
            dg.AssetSpec(
                name,
                description=description,
                group_name=stage.group,
                kinds={"file" if name in stage.files else "duckdb"},
                deps=stage.reads,
            )
            for name, description in stage.assets.items()
        ],
        check_specs=[
            dg.AssetCheckSpec(check.name, asset=check.asset, blocking=bool(check.stops_with))
            for check in stage.checks
        ],
        can_subset=True,
    )
    def step(
        context: dg.AssetExecutionContext, screening: Screening
    ) -> Iterator[Result | dg.AssetCheckResult]:
        execution = screening.execution(context)
        execution.make(stage)
        for name in stage.assets:
            if dg.AssetKey(name) in context.selected_asset_keys:
                yield _materialized(execution.run, stage, name)
        for check in stage.checks:
            if dg.AssetCheckKey(dg.AssetKey(check.asset), check.name) in context.selected_asset_check_keys:
                verdict = execution.verdicts[stage.name][check.name]
                yield dg.AssetCheckResult(
                    check_name=check.name,
                    passed=verdict.passed,
                    severity=dg.AssetCheckSeverity.ERROR if check.stops_with else dg.AssetCheckSeverity.WARN,
                    description=verdict.problem or None,
                    metadata=dict(verdict.figures),
                )
        execution.require_checks()
        # Whatever was selected, its last step makes the rest of the run and publishes it.
        if screening.is_last(context, stage.name):
            context.log.info(f"Published {execution.publish()[0]}")

    return step


@dg.asset(group_name="outputs", deps=list(OUTPUTS.files))
def published_run(context: dg.AssetExecutionContext, screening: Screening) -> Result:
    """This writes manifest.json, moves `latest` to the run, and prunes old runs."""
    execution, metadata = screening.execution(context), dict[str, Any]()
    if screening.is_last(context, PUBLISHING):
        folder, pruned = execution.publish()
        metadata = {"folder": str(folder), "pruned": pruned}
    return dg.MaterializeResult(metadata=metadata, data_version=dg.DataVersion(execution.run.run_id))


ASSETS = [*map(_assets_of, STAGES), published_run]
