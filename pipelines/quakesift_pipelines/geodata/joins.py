"""Fills a run's tables of what the layers give."""

import polars as pl
from polars import col

from quakesift_pipelines.geodata import footprints
from quakesift_pipelines.geodata.layers import open_ground, open_hazard
from quakesift_pipelines.geodata.values import FIELDS, PLACE, district_at, filled, ground_at, hazard_at
from quakesift_pipelines.run import Run
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import some
from quakesift_schemas.tables import Table


def join_hazard(run: Run) -> None:
    needed = run.settings.rules.spectrum.mapped_fields
    samplers = [
        open_hazard(layer, needed, run.settings.exceedance_pct) for layer in run.settings.layers.hazard
    ]
    run.layer_columns |= {sampler.name: sampler.columns for sampler in samplers}
    for sampler in samplers:
        if sampler.is_scenario:
            run.warn(
                f"{sampler.name} is one earthquake's shaking, not a design hazard. Buildings that "
                "have an sds_g "
                "or an ss_g in the survey keep it, and so are not ranked for this scenario."
            )
    batches = run.warehouse.batches(tables.BUILDINGS, PLACE)
    run.warehouse.write(tables.HAZARD_VALUES, (hazard_at(samplers, rows, needed) for rows in batches))


def _warn_of_gaps(run: Run, table: Table, name: str, what: str) -> None:
    if count := run.warehouse.tally(table, f"{name}_source").get(None):
        run.warn(f"Buildings that get no {name} from the survey or from {what}: {count:,}.")


def join_ground(run: Run) -> None:
    samplers = [open_ground(layer) for layer in run.settings.layers.ground]
    run.layer_columns |= {sampler.name: sampler.columns for sampler in samplers}
    batches = run.warehouse.batches(tables.BUILDINGS, [*PLACE, *tables.GROUND_FIELDS]) if samplers else ()
    classes = run.settings.rules.spectrum.site_classes
    run.warehouse.write(tables.GROUND_VALUES, (ground_at(samplers, rows, classes) for rows in batches))
    for name in dict.fromkeys(name for sampler in samplers for name in sampler.columns):
        _warn_of_gaps(run, tables.GROUND_VALUES, name, "a ground layer")


def join_districts(run: Run) -> None:
    if (districts := run.districts) is None:
        run.warehouse.create(tables.DISTRICT_VALUES)
        return
    batches = run.warehouse.batches(tables.BUILDINGS, [*PLACE, "district"])
    run.warehouse.write(tables.DISTRICT_VALUES, (district_at(districts, rows) for rows in batches))
    _warn_of_gaps(run, tables.DISTRICT_VALUES, "district", districts.source)
    if declared := run.warehouse.tally(tables.DISTRICT_VALUES, "district").keys() - {None, *districts.names}:
        run.warn(f"Surveyed districts that {districts.source} does not have: {some(sorted(declared))}.")


def join_footprints(run: Run) -> None:
    if (layer := run.settings.layers.footprints) is None:
        run.warehouse.create(tables.FOOTPRINT_VALUES)
        return
    rows = run.warehouse.read(tables.BUILDINGS, [*footprints.INPUTS, *tables.FOOTPRINT_FIELDS])
    values = footprints.footprint_values(layer, rows.select(footprints.INPUTS))
    # Half of a pair from each source could describe no building at all.
    sides, contact = ("plan_length_x_m", "plan_length_y_m"), ("adjacency", "pounding", "pounding_eccentric")
    no_side = rows.select(pl.all_horizontal(col(sides).is_null())).to_series()
    touches = col("adjacency") != "detached"
    surveyed_touches = rows.select(pl.coalesce(touches, col("pounding") != "none")).to_series()
    agrees = values.select((touches == surveyed_touches).fill_null(True)).to_series()
    values = values.select(
        pl.when(usable).then(col(name).cast(FIELDS[name].dtype))
        for usable, names in [(no_side, sides), (agrees, contact)]
        for name in names
    )
    run.warehouse.write(
        tables.FOOTPRINT_VALUES, [filled(rows, tables.FOOTPRINT_FIELDS, [(layer.file.name, values)])]
    )
    _warn_of_gaps(run, tables.FOOTPRINT_VALUES, "adjacency", layer.file.name)
