"""This stage joins the layers to the buildings, and keeps the shapes that the map draws."""

from collections import Counter
from collections.abc import Iterator, Sequence

import polars as pl
from polars import col

from quakesift_pipelines.config.layers import FootprintLayer
from quakesift_pipelines.geodata import footprints, neighbourhoods
from quakesift_pipelines.geodata.districts import read_districts
from quakesift_pipelines.geodata.hazard import HazardLayers
from quakesift_pipelines.geodata.layers import open_ground
from quakesift_pipelines.geodata.roads import read_roads
from quakesift_pipelines.geodata.values import FIELDS, PLACE, district_at, filled, ground_at, hazard_at
from quakesift_pipelines.stages.stage import Output, Stage, warning
from quakesift_pipelines.storage.context import Count, RunContext
from quakesift_schemas import warehouse as tables
from quakesift_schemas.errors import some
from quakesift_schemas.map_tables import FOOTPRINTS, NEIGHBOURHOODS, ROADS
from quakesift_schemas.tables import Table


def hazard_layers(run: RunContext) -> HazardLayers:
    return HazardLayers(run.settings.layers.hazard, run.settings.rules, run.settings.exceedance_pct)


def join_layers(run: RunContext) -> Output:
    layers, spectrum = run.settings.layers, run.settings.rules.spectrum
    hazard = hazard_layers(run).samplers
    ground = [open_ground(layer) for layer in layers.ground]
    columns = [
        (sampler.name, *column) for sampler in (*hazard, *ground) for column in sampler.columns.items()
    ]
    yield tables.LAYER_COLUMNS, pl.DataFrame(columns, tables.LAYER_COLUMNS.frame_schema, orient="row")
    for sampler in hazard:
        if sampler.is_scenario:
            yield warning(
                f"{sampler.name} is one earthquake's shaking, not a design hazard. Buildings that have an "
                "sds_g or an ss_g in the survey keep it, and so are not ranked for this scenario. "
                "Read p_severe, p_collapse and design_deaths: the annual figures mean nothing for one event."
            )
    for sampler in (*hazard, *ground):
        yield warning(*(f"{sampler.name}: {note}" for note in sampler.notes))
    zeros = Counter[str]()
    for rows in run.warehouse.batches(tables.BUILDINGS, [*PLACE, *tables.GROUND_FIELDS]):
        yield tables.HAZARD_VALUES, (values := hazard_at(hazard, rows, spectrum.mapped_fields))
        zeros.update(values["zero_layer"].drop_nulls())
        if ground:
            yield tables.GROUND_VALUES, ground_at(ground, rows, spectrum.site_classes)
    for name, count in zeros.items():
        yield warning(
            f"Buildings to which {name} gives a hazard of exactly 0, which is taken for no data: {count:,}."
        )
    if districts := read_districts(layers):
        declared: set[str] = set()
        for rows in run.warehouse.batches(tables.BUILDINGS, [*PLACE, "district"]):
            yield tables.DISTRICT_VALUES, (values := district_at(districts, rows))
            declared.update(values["district"].drop_nulls().unique())
        if strays := sorted(declared - set(districts.names)):
            yield warning(f"Surveyed districts that {districts.source} does not have: {some(strays)}.")
    if layers.footprints:
        yield from _footprints(run, layers.footprints)
    if layers.neighbourhoods:
        rows = run.warehouse.read(tables.BUILDINGS, neighbourhoods.INPUTS)
        rows = (
            district_at(districts, rows).drop("building_id").hstack(rows.drop("district"))
            if districts
            else rows
        )
        yield NEIGHBOURHOODS, neighbourhoods.neighbourhood_outlines(layers.neighbourhoods, rows)
    if layers.roads:
        yield ROADS, read_roads(layers.roads)


def _footprints(run: RunContext, layer: FootprintLayer) -> Output:
    rows = run.warehouse.read(tables.BUILDINGS, [*footprints.INPUTS, *tables.FOOTPRINT_FIELDS])
    values = footprints.footprint_values(layer, rows.select(footprints.INPUTS))
    yield FOOTPRINTS, rows.select("building_id", values["geometry"]).drop_nulls()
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
    yield tables.FOOTPRINT_VALUES, filled(rows, tables.FOOTPRINT_FIELDS, [(layer.file.name, values)])


def gaps(run: RunContext) -> Iterator[str]:
    layers, given = run.settings.layers, run.warehouse.read(tables.LAYER_COLUMNS)["field"]
    joined = [
        *((tables.GROUND_VALUES, name, "a ground layer") for name in tables.GROUND_FIELDS if name in given),
        (tables.DISTRICT_VALUES, "district", layers.districts.file.name if layers.districts else ""),
        (tables.FOOTPRINT_VALUES, "adjacency", layers.footprints.file.name if layers.footprints else ""),
    ]
    for table, name, source in joined:
        if count := run.warehouse.tally(table, f"{name}_source").get(None):
            yield f"Buildings that get no {name} from the survey or from {source}: {count:,}."


def with_layers(
    run: RunContext, columns: Sequence[str], *others: tuple[Table, Sequence[str]]
) -> Iterator[list[pl.DataFrame]]:
    """Yield batches of the buildings with what the layers add, and of other tables beside them."""
    derived = [
        (table, ["building_id", *wanted])
        for table in tables.DERIVED_TABLES
        if (wanted := [name for name in table.column_names[1:] if name in columns])
        and run.warehouse.count(table)
    ]
    surveyed = [name for name in columns if name in tables.BUILDINGS.column_names]
    done, total = 0, run.warehouse.count(tables.BUILDINGS)
    for buildings, *rest in run.warehouse.side_by_side((tables.BUILDINGS, surveyed), *derived, *others):
        added = (column for frame in rest[: len(derived)] for column in frame.drop("building_id"))
        yield [buildings.with_columns(added), *rest[len(derived) :]]
        if (done := done + buildings.height) < total:
            run.report(Count("Scoring: building", done, total))


LAYERS = Stage(
    name="layers",
    title="Joining the map layers",
    group="geodata",
    make=join_layers,
    reads=["buildings"],
    tables=(
        tables.HAZARD_VALUES,
        *tables.DERIVED_TABLES,
        tables.LAYER_COLUMNS,
        FOOTPRINTS,
        NEIGHBOURHOODS,
        ROADS,
    ),
    review=gaps,
    rules=("spectrum", "hazard_curve"),
    settings=["exceedance_pct"],
    inputs=("hazard", "ground", "districts", "footprints", "neighbourhoods", "roads"),
)
