"""This stage writes the lists, the workbook, the GIS files and the map."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import Any

from pyarrow import parquet

from quakesift_pipelines.exports import districts, gis, lists, map_page, workbook
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.stages.map_file import base_map_extract, write_map_file
from quakesift_pipelines.stages.rank_history import HISTORY_FILE
from quakesift_pipelines.stages.stage import Check, Output, Stage, Verdict, warning
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.street import ryteie
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import InputError
from quakesift_schemas.map_tables import FOOTPRINTS
from quakesift_schemas.records import ADDRESS_FIELDS
from quakesift_schemas.register_tables import SET_ASIDE
from quakesift_schemas.risk_tables import RISK_CAVEAT, RISK_TOTALS


def write_files(run: RunContext) -> Output:
    warehouse, listed = run.warehouse, partial(run.warehouse.batches, tables.PRIORITY_LIST)
    has_lists = warehouse.count(tables.DISTRICT_TOTALS) <= districts.MAX_LISTS
    if not has_lists:
        yield warning(f"There are over {districts.MAX_LISTS:,} districts, so they get no lists of their own.")
    base_map = {}
    try:
        base_map = base_map_extract(run)
    except InputError as error:  # A backdrop must not hold back the list.
        yield warning(str(error))
    warehouse.finish(tables.RUN_WARNINGS)
    source, geopackage = run.folder / gis.GEOPARQUET_FILE, run.folder / gis.GEOPACKAGE_FILE
    gis.write_geoparquet(listed(), source)
    writers = [
        partial(districts.write_lists, listed(), run.folder, run.settings.excel_csv, by_district=has_lists),
        partial(_write_workbook, run),
        partial(_write_maps, run, base_map),
        *(
            partial(
                lists.write_csv, warehouse.batches(table), run.folder / name, table, run.settings.excel_csv
            )
            for name, table in lists.CSV_FILES.items()
        ),
        partial(warehouse.export_parquet, tables.RANK_HISTORY, run.folder / HISTORY_FILE),
    ]
    # Each writer uses one core. More than two at once would only add to the peak memory.
    with gis.copying_to_geopackage(source, geopackage), ThreadPoolExecutor(max_workers=2) as pool:
        for written in [pool.submit(copy_context().run, write) for write in writers]:
            written.result()
    if (outlines := warehouse.read(FOOTPRINTS)).height:
        outlined = (rows.join(outlines, on="building_id", maintain_order="left") for rows in listed())
        gis.add_footprints(outlined, geopackage)


def _write_workbook(run: RunContext) -> None:
    warehouse, limit = run.warehouse, run.settings.top_rows
    total = warehouse.count(tables.PRIORITY_LIST)
    title, extent = "Priority list", f"All {total:,} ranked buildings."
    if total > limit:
        title = f"Top {limit:,} of {total:,}"
        extent = (
            f"Only the top {limit:,} of {total:,} buildings; the district totals count them all. "
            f"{lists.LIST_FILE} has the whole list."
        )
    shown = {
        title: tables.PRIORITY_LIST,
        "District totals": tables.DISTRICT_TOTALS,
        "Survey next": tables.SURVEY_NEXT,
        "Risk totals": RISK_TOTALS,
    }
    notes = [
        ("This workbook holds", extent),
        (
            "Not ranked",
            f"{warehouse.count(tables.REJECTED):,} rejected rows, listed in {lists.REJECTED_FILE}, and "
            f"{warehouse.count(SET_ASIDE):,} buildings that are set aside, listed in {lists.SET_ASIDE_FILE}.",
        ),
        ("Risk", RISK_CAVEAT),
        ("Street scores", ryteie.LIMIT),
        ("Run", run.run_id),
        *(("Warning", message) for message in run.warnings()),
        *((file.rule.identity, file.rule.citation) for file in run.settings.rules.files.values()),
    ]
    sheets = {name: warehouse.read(table, rows=limit) for name, table in shown.items()}
    if warehouse.count(SET_ASIDE):
        columns = ["building_id", "set_aside_as", "reason", "district", *ADDRESS_FIELDS, "use", "occupants"]
        sheets["Set aside"] = warehouse.read(SET_ASIDE, columns, rows=limit)
    for name, table in {"Rejected": tables.REJECTED, "Survey warnings": tables.SURVEY_WARNINGS}.items():
        if count := warehouse.count(table):
            sheets[name] = warehouse.read(table, rows=limit)
        if count > limit:
            notes.append((name, f"Only the first {limit:,} of {count:,} rows. The CSV file has them all."))
    workbook.write_workbook(run.folder / workbook.WORKBOOK_FILE, sheets, notes)


def _write_maps(run: RunContext, base_map: Mapping[str, Any]) -> None:
    outlines = {}
    if layer := read_districts(run.settings.layers):
        totals = run.warehouse.read(tables.DISTRICT_TOTALS)
        districts.write_boundaries(districts.with_totals(layer.boundaries, totals), run.folder)
        outlines = dict(zip(layer.boundaries["district"], layer.boundaries.geometry, strict=True))
    write_map_file(run, outlines, base_map)


def gis_files_are_whole(run: RunContext) -> Verdict:
    counts = {
        gis.GEOPACKAGE_FILE: gis.count_features(run.folder / gis.GEOPACKAGE_FILE),
        gis.GEOPARQUET_FILE: parquet.read_metadata(run.folder / gis.GEOPARQUET_FILE).num_rows,
    }
    return Verdict(set(counts.values()) == {run.warehouse.count(tables.PRIORITY_LIST)}, counts)


OUTPUTS = Stage(
    name="output_files",
    title="Writing the files",
    group="outputs",
    make=write_files,
    reads=(
        "priority_list",
        "survey_next",
        "district_totals",
        "risk_totals",
        "rank_history",
        "programme",
        "report_hashes",
        "rejected",
        "footprints",
        "set_aside",
        "risk_removed",
    ),
    files={
        "workbook": workbook.WORKBOOK_FILE,
        "geoparquet": gis.GEOPARQUET_FILE,
        "csv_files": ", ".join([lists.LIST_FILE, *lists.CSV_FILES]),
        "district_files": f"{districts.LISTS_FOLDER}/ and {districts.BOUNDARIES_FILE}",
        "map_page": map_page.MAP_FILE,
        "geopackage": gis.GEOPACKAGE_FILE,
    },
    checks=[Check("gis_files_hold_every_building", "geopackage", gis_files_are_whole, RuntimeError)],
    is_per_run=True,
)
