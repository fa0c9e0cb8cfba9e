"""This stage chooses the retrofits that the config's budget should buy."""

from quakesift_pipelines.exports.lists import write_csv
from quakesift_pipelines.reports.programme import write_programme
from quakesift_pipelines.stages.stage import Output, Stage, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas import retrofit_tables as tables
from quakesift_schemas.errors import InputError


def choose_programme(run: RunContext) -> Output:
    if (retrofit := run.settings.retrofit) is None:
        return
    for table in (tables.RESULTS, tables.OPTIONS):
        write_csv(run.warehouse.batches(table), run.folder / f"{table.name}.csv", table)
    if (settings := run.settings.programme).budget is None:
        return
    from quakesift_pipelines.programme.planning import Planner  # slow to import

    try:
        planner = Planner(run.warehouse.cursor, run.settings.rules, retrofit, settings)
        plan = planner.plan(settings.budget, settings.years)
    except InputError as error:
        # A budget that no longer fits must not hold back the ranked list.
        yield warning(f"There is no programme. {error}")
        return
    yield tables.PROGRAMME, plan.buildings
    yield tables.PROGRAMME_CURVE, plan.curve
    write_programme(plan.summary, plan.buildings, plan.curve, run.folder, run.run_id)


PROGRAMME = Stage(
    name="programme",
    title="Choosing the programme",
    group="retrofit",
    make=choose_programme,
    reads=("retrofit_results", "retrofit_options"),
    tables=tables.PROGRAMME_TABLES,
    is_per_run=True,
)
