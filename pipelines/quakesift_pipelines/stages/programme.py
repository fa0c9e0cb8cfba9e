"""This stage chooses the retrofits that the config's budget should buy."""

import orjson

from quakesift_pipelines.exports.lists import write_csv
from quakesift_pipelines.stages.stage import Output, Stage, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas import retrofit_tables as tables
from quakesift_schemas.errors import InputError
from quakesift_schemas.language.columns import translate_rows


def choose_programme(run: RunContext) -> Output:
    if (retrofit := run.settings.retrofit) is None:
        return
    for table in (tables.RESULTS, tables.OPTIONS):
        batches = map(translate_rows, run.warehouse.batches(table))
        write_csv(batches, run.folder / f"{table.name}.csv", table, run.settings.excel_csv)
    if (settings := run.settings.programme).budget is None:
        return
    from quakesift_pipelines.programme.planners import planner_for, write_programme  # slow to import

    try:
        planner = planner_for(run.warehouse.cursor, run.settings.rules, retrofit, settings)
        plan = planner.plan(settings.budget, settings.years)
    except InputError as error:
        # A budget that no longer fits must not hold back the ranked list.
        yield warning(f"There is no programme. {error}")
        return
    yield tables.PROGRAMME, plan.buildings
    yield tables.PROGRAMME_CURVE, plan.curve
    if plan.left_out is not None:
        yield tables.LEFT_OUT, plan.left_out
    write_programme(plan, run.folder, run.run_id, run.settings.layers, run.settings.excel_csv)
    (run.folder / "programme.json").write_bytes(orjson.dumps(plan.summary))


PROGRAMME = Stage(
    name="programme",
    title="Choosing the programme",
    group="retrofit",
    make=choose_programme,
    reads=("retrofit_results", "retrofit_options"),
    tables=tables.PROGRAMME_TABLES,
    is_per_run=True,
)
