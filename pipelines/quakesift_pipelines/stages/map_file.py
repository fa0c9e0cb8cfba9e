"""This module gathers what map.html shows."""

from quakesift_pipelines.exports import districts, map_page
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.storage.context import RunContext
from quakesift_schemas import warehouse as tables
from quakesift_schemas.register_tables import SET_ASIDE


def write_map_file(run: RunContext) -> None:
    warehouse, outlines = run.warehouse, None
    totals = warehouse.read(tables.DISTRICT_TOTALS)
    if layer := read_districts(run.settings.layers):
        outlines = districts.choropleth(districts.with_totals(layer.boundaries, totals))
    top = warehouse.read(tables.PRIORITY_LIST, rows=run.settings.top_rows)
    to_measure = warehouse.query("SELECT rank, measurements FROM survey_next WHERE rank <= ?", [top.height])
    map_page.write_map(
        run.folder / map_page.MAP_FILE,
        top.join(to_measure, on="rank", how="left", maintain_order="left"),
        warehouse.read(tables.PRIORITY_LIST, ["longitude", "latitude", "priority_class"]),
        totals,
        outlines,
        run.settings.rules.policy,
        rejected=warehouse.count(tables.REJECTED),
        set_aside=warehouse.count(SET_ASIDE),
        run_id=run.run_id,
        warnings=run.warnings(),
    )
