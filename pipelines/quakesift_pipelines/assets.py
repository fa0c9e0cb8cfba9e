"""The assets, each named for the table or files that it makes, with its checks beside it."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dagster as dg

from quakesift_pipelines import checks, history, scoring
from quakesift_pipelines.comparison.changes import compare_with_previous
from quakesift_pipelines.geodata import joins
from quakesift_pipelines.ida.analysis import study_chosen
from quakesift_pipelines.intake.surveys import load_surveys
from quakesift_pipelines.operations.retention import prune
from quakesift_pipelines.programme.files import publish_programme
from quakesift_pipelines.publishing import districts, gis, lists, manifest, map_page
from quakesift_pipelines.pushover.analysis import analyse_flagged
from quakesift_pipelines.resources import Screening
from quakesift_pipelines.retrofit.sizing import size_retrofits
from quakesift_rules.catalogue import ALL_METHODS, VOTING_METHODS
from quakesift_schemas import pushover_tables
from quakesift_schemas import warehouse as tables
from quakesift_schemas.ida_tables import IDA_TABLES
from quakesift_schemas.retrofit_tables import PROGRAMME_TABLES, RETROFIT_TABLES
from quakesift_schemas.tables import Table

Result = dg.MaterializeResult[Any]
INTAKE_TABLES = (tables.BUILDINGS, tables.MEMBERS, tables.REJECTED, tables.SUPERSEDED, tables.SURVEY_WARNINGS)
LAYER_JOINS = [
    (tables.HAZARD_VALUES, joins.join_hazard),
    (tables.GROUND_VALUES, joins.join_ground),
    (tables.DISTRICT_VALUES, joins.join_districts),
    (tables.FOOTPRINT_VALUES, joins.join_footprints),
]


def _made(screening: Screening, table: Table) -> Result:
    metadata: dict[str, Any] = {"dagster/row_count": screening.run.warehouse.count(table)}
    if not dg.AssetExecutionContext.get().instance.is_ephemeral:  # slow to log, and only for Dagster's UI
        columns = [dg.TableColumn(column.name, column.sql_type, column.comment) for column in table.columns]
        metadata["dagster/column_schema"] = dg.TableSchema(columns)
    return dg.MaterializeResult(asset_key=table.name, metadata=metadata)


def _specs(made: Sequence[Table], group: str, deps: list[str]) -> list[dg.AssetSpec]:
    return [
        dg.AssetSpec(t.name, description=t.comment, group_name=group, kinds={"duckdb"}, deps=deps)
        for t in made
    ]


def _table_asset(
    table: Table, group: str, deps: list[str]
) -> Callable[[Callable[..., Result]], dg.AssetsDefinition]:
    return dg.asset(name=table.name, description=table.comment, group_name=group, kinds={"duckdb"}, deps=deps)


@dg.multi_asset(specs=_specs(INTAKE_TABLES, "intake", []))
def surveys(screening: Screening) -> Iterator[Result]:
    load_surveys(screening.run)
    for table in INTAKE_TABLES:
        yield _made(screening, table)


@dg.asset_check(asset="buildings", blocking=True)
def every_row_is_accepted_or_rejected(screening: Screening) -> dg.AssetCheckResult:
    return checks.rows_balance(screening.run)


@dg.multi_asset(specs=_specs([table for table, _ in LAYER_JOINS], "geodata", ["buildings"]))
def layers(screening: Screening) -> Iterator[Result]:
    for table, join in LAYER_JOINS:
        join(screening.run)
        yield _made(screening, table)


@_table_asset(tables.SITES, "geodata", ["buildings", "hazard_values", "ground_values"])
def sites(screening: Screening) -> Result:
    scoring.locate_sites(screening.run)
    return _made(screening, tables.SITES)


@dg.asset_check(asset="sites")
def every_site_has_a_hazard(screening: Screening) -> dg.AssetCheckResult:
    return checks.hazard_coverage(screening.run)


def _method_assets(method: str) -> list[dg.AssetsDefinition]:
    descriptions = {"results": "Each building's score, band and status.", "terms": "The intermediate terms."}
    specs = [
        dg.AssetSpec(
            f"{method}_{part}",
            description=text,
            group_name="methods",
            kinds={"duckdb"},
            deps=["buildings", "sites", "ground_values", "footprint_values"],
        )
        for part, text in descriptions.items()
    ]

    @dg.multi_asset(name=method, specs=specs)
    def scores(screening: Screening) -> Iterator[Result]:
        scoring.score_method(screening.run, method)
        for table in scoring.method_tables(screening.run.settings.rules, method):
            yield _made(screening, table)

    @dg.asset_check(asset=f"{method}_results")
    def no_calculation_failed(screening: Screening) -> dg.AssetCheckResult:
        return checks.no_failures(screening.run, method)

    return [scores, no_calculation_failed]


@_table_asset(
    tables.SCREENING_LIST,
    "priority",
    ["district_values", *(f"{method}_results" for method in VOTING_METHODS)],
)
def screening_list(screening: Screening) -> Result:
    scoring.screen_buildings(screening.run)
    return _made(screening, tables.SCREENING_LIST)


@dg.multi_asset(specs=_specs(pushover_tables.TABLES, "pushover", ["screening_list"]))
def pushover(context: dg.AssetExecutionContext, screening: Screening) -> Iterator[Result]:
    analyse_flagged(screening.run, context.log.info)
    for table in pushover_tables.TABLES:
        yield _made(screening, table)


@dg.asset_check(asset="pushover_results")
def every_pushover_gave_a_level(screening: Screening) -> dg.AssetCheckResult:
    return checks.pushovers_gave_levels(screening.run)


@dg.multi_asset(
    specs=_specs(
        (tables.PRIORITY_LIST, tables.SURVEY_NEXT), "priority", ["screening_list", "pushover_results"]
    )
)
def priority_list(screening: Screening) -> Iterator[Result]:
    scoring.rank_buildings(screening.run)
    yield _made(screening, tables.PRIORITY_LIST)
    yield _made(screening, tables.SURVEY_NEXT)


@dg.asset_check(asset="priority_list", blocking=True)
def every_building_has_one_rank_and_a_reason(screening: Screening) -> dg.AssetCheckResult:
    return checks.ranks_are_complete(screening.run)


@_table_asset(tables.DISTRICT_TOTALS, "priority", ["priority_list", "ryteie_results"])
def district_totals(screening: Screening) -> Result:
    scoring.total_districts(screening.run)
    return _made(screening, tables.DISTRICT_TOTALS)


@_table_asset(tables.RANK_HISTORY, "priority", ["priority_list"])
def rank_history(screening: Screening) -> Result:
    history.extend_history(screening.run)
    return _made(screening, tables.RANK_HISTORY)


@_table_asset(tables.CLASS_CHANGES, "priority", ["priority_list"])
def class_changes(screening: Screening) -> Result:
    compare_with_previous(screening.run)
    return _made(screening, tables.CLASS_CHANGES)


@dg.asset_check(asset="class_changes", blocking=True)
def few_buildings_are_lost(screening: Screening) -> dg.AssetCheckResult:
    return checks.few_are_lost(screening.run)


@dg.multi_asset(specs=_specs(IDA_TABLES, "ida", ["priority_list", "pushover_pushes", "class_changes"]))
def ida(context: dg.AssetExecutionContext, screening: Screening) -> Iterator[Result]:
    study_chosen(screening.run, context.log.info)
    for table in IDA_TABLES:
        yield _made(screening, table)


@dg.multi_asset(
    specs=_specs(RETROFIT_TABLES, "retrofit", ["priority_list", "ida_results", "ida_fragilities"])
)
def retrofit(context: dg.AssetExecutionContext, screening: Screening) -> Iterator[Result]:
    size_retrofits(screening.run, context.log.info)
    for table in RETROFIT_TABLES:
        yield _made(screening, table)


@dg.multi_asset(specs=_specs(PROGRAMME_TABLES, "retrofit", ["retrofit_results", "retrofit_options"]))
def programme(screening: Screening) -> Iterator[Result]:
    publish_programme(screening.run)
    for table in PROGRAMME_TABLES:
        yield _made(screening, table)


FILE_WRITERS = {
    "workbook": (lists.WORKBOOK_FILE, lists.write_workbook),
    "geoparquet": (gis.GEOPARQUET_FILE, gis.publish_geoparquet),
    "csv_files": (", ".join(lists.CSV_FILES), lists.write_lists),
    "district_files": (
        f"{districts.LISTS_FOLDER}/ and {districts.BOUNDARIES_FILE}",
        districts.write_districts,
    ),
    "map_page": (map_page.MAP_FILE, map_page.write_map),
    # Last, because it holds the interpreter lock and would stall a writer beside it.
    "geopackage": (gis.GEOPACKAGE_FILE, gis.publish_geopackage),
}


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            name,
            description=files,
            group_name="outputs",
            deps=[
                "priority_list",
                "survey_next",
                "district_totals",
                "programme",
                "rejected",
                "survey_warnings",
            ],
        )
        for name, (files, _) in FILE_WRITERS.items()
    ]
)
def output_files(screening: Screening) -> Iterator[Result]:
    # Each writer uses one core. More than two at once would only add to the peak memory.
    with ThreadPoolExecutor(max_workers=2) as pool:
        writing = {name: pool.submit(write, screening.run) for name, (_, write) in FILE_WRITERS.items()}
        for name, written in writing.items():
            written.result()
            yield dg.MaterializeResult(asset_key=name)


@dg.asset_check(asset="geopackage", blocking=True)
def gis_files_hold_every_building(screening: Screening) -> dg.AssetCheckResult:
    return checks.gis_files_are_whole(screening.run)


@dg.asset(group_name="outputs", deps=[*FILE_WRITERS, "rank_history"])
def published_run(context: dg.AssetExecutionContext, screening: Screening) -> Result:
    """Writes manifest.json, moves `latest` to this run, and prunes old ones."""
    run, pruned = screening.run, []
    folder = manifest.publish_run(run)
    try:
        pruned = prune(run.out, run.settings.retention) if run.settings.retention else []
    except OSError as error:
        # The run is published, and must not be reported as failed.
        context.log.warning(f"Old runs could not be pruned: {error}")
    return dg.MaterializeResult(metadata={"folder": str(folder), "pruned": pruned})


ASSETS = [
    surveys,
    every_row_is_accepted_or_rejected,
    layers,
    sites,
    every_site_has_a_hazard,
    *(definition for method in ALL_METHODS for definition in _method_assets(method)),
    screening_list,
    pushover,
    every_pushover_gave_a_level,
    priority_list,
    every_building_has_one_rank_and_a_reason,
    district_totals,
    rank_history,
    class_changes,
    few_buildings_are_lost,
    ida,
    retrofit,
    programme,
    output_files,
    gis_files_hold_every_building,
    published_run,
]
