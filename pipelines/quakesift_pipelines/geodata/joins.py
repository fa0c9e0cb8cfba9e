"""Joins the layers to the buildings. A surveyed value wins, and each value is stored with its source."""

from collections.abc import Iterator, Sequence

import polars as pl
from polars import col

from quakesift_pipelines.geodata import footprints
from quakesift_pipelines.geodata.layers import HAZARD_FIELDS, open_ground, open_hazard
from quakesift_pipelines.geodata.sampling import Sampler
from quakesift_pipelines.intake.cells import by_distinct
from quakesift_pipelines.run import Run
from quakesift_schemas import warehouse as tables
from quakesift_schemas.contracts import contracts
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.tables import Table

PLACE = ["building_id", "longitude", "latitude"]
FIELDS = contracts(BuildingRecord)
SURVEY = "survey"


def sampled(sampler: Sampler, buildings: pl.DataFrame) -> pl.DataFrame:
    """Null for a building with no coordinates."""
    placed = buildings.select("longitude", "latitude").with_row_index().drop_nulls()
    if placed.is_empty():
        return buildings.select(
            pl.repeat(None, pl.len(), dtype=FIELDS[name].dtype).alias(name) for name in sampler.columns
        )
    values = sampler.sample(placed["longitude"].to_numpy(), placed["latitude"].to_numpy())
    if placed.height == buildings.height:
        return values
    return values[
        buildings.select(
            pl.when(col("longitude").is_not_null()).then(col("longitude").cum_count() - 1)
        ).to_series()
    ]


def hazard_at(samplers: Sequence[Sampler], buildings: pl.DataFrame, needed: Sequence[str]) -> pl.DataFrame:
    """All of a building's values come from one layer, so that two maps are never mixed in one spectrum."""
    rows = buildings.select(*PLACE).with_columns(
        *(pl.lit(None, pl.Float64).alias(name) for name in HAZARD_FIELDS),
        hazard_layer=pl.lit(None, pl.String),
    )
    for sampler in samplers:
        values = sampled(sampler, buildings).select(pl.all().clip(lower_bound=FIELDS["sds_g"].minimum))
        is_whole = values.select(
            pl.all_horizontal(col(["sds_g"] if "sds_g" in values else needed).is_not_null())
        ).to_series()
        takes = is_whole & rows["hazard_layer"].is_null()
        rows = rows.with_columns(
            *(pl.when(takes).then(values[name]).otherwise(name).alias(name) for name in values.columns),
            hazard_layer=pl.when(takes).then(pl.lit(sampler.name)).otherwise("hazard_layer"),
        )
    gap = pl.when(col("longitude").is_null()).then(pl.lit("no_coordinates")).otherwise(pl.lit("outside_grid"))
    return rows.with_columns(
        gap=pl.when(col("hazard_layer").is_null()).then(gap if samplers else pl.lit("not_given"))
    )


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


def _filled(
    rows: pl.DataFrame, names: Sequence[str], layers: Sequence[tuple[str, pl.DataFrame]]
) -> pl.DataFrame:
    columns = []
    for name in names:
        given = [
            (SURVEY, rows[name]),
            *((source, values[name]) for source, values in layers if name in values),
        ]
        columns += [
            pl.coalesce(pl.lit(values) for _, values in given).alias(name),
            pl.coalesce(
                pl.when(pl.lit(values).is_not_null()).then(pl.lit(source)) for source, values in given
            ).alias(f"{name}_source"),
        ]
    return rows.select("building_id", *columns)


def _warn_of_gaps(run: Run, table: Table, name: str, what: str) -> None:
    if count := run.warehouse.tally(table, f"{name}_source").get(None):
        run.warn(f"Buildings that get no {name} from the survey or from {what}: {count:,}.")


def join_ground(run: Run) -> None:
    samplers = [open_ground(layer) for layer in run.settings.layers.ground]
    classes = run.settings.rules.spectrum.site_classes
    run.layer_columns |= {sampler.name: sampler.columns for sampler in samplers}

    def values_of(sampler: Sampler, rows: pl.DataFrame) -> pl.DataFrame:
        values = sampled(sampler, rows)
        if "site_class" not in values:
            return values
        if strange := sorted(set(values["site_class"].str.to_uppercase().drop_nulls()) - set(classes)):
            raise InputError(
                f"{sampler.name}: {some(strange)} is no site class of the chosen spectrum: "
                f"{', '.join(classes)}."
            )
        # A Vs30 that was measured on the site says more than a class from a map.
        return values.with_columns(pl.when(rows["vs30_m_s"].is_null()).then("site_class"))

    def batches() -> Iterator[pl.DataFrame]:
        for rows in (
            run.warehouse.batches(tables.BUILDINGS, [*PLACE, *tables.GROUND_FIELDS]) if samplers else ()
        ):
            yield _filled(
                rows, tables.GROUND_FIELDS, [(sampler.name, values_of(sampler, rows)) for sampler in samplers]
            )

    run.warehouse.write(tables.GROUND_VALUES, batches())
    for name in dict.fromkeys(name for sampler in samplers for name in sampler.columns):
        _warn_of_gaps(run, tables.GROUND_VALUES, name, "a ground layer")


def join_districts(run: Run) -> None:
    def batches() -> Iterator[pl.DataFrame]:
        if (districts := run.districts) is None:
            return
        sampler = Sampler(districts.source, {"district": ""}, lambda x, y: districts.at(x, y).to_frame())
        for rows in run.warehouse.batches(tables.BUILDINGS, [*PLACE, "district"]):
            rows = rows.with_columns(
                district=by_distinct(rows["district"], districts.own_spelling, pl.String())
            )
            yield _filled(rows, ["district"], [(sampler.name, sampled(sampler, rows))])

    run.warehouse.write(tables.DISTRICT_VALUES, batches())
    if run.districts:
        _warn_of_gaps(run, tables.DISTRICT_VALUES, "district", run.districts.source)
        declared = run.warehouse.tally(tables.DISTRICT_VALUES, "district").keys() - {
            None,
            *run.districts.names,
        }
        if declared:
            run.warn(
                f"Surveyed districts that {run.districts.source} does not have: {some(sorted(declared))}."
            )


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
        tables.FOOTPRINT_VALUES, [_filled(rows, tables.FOOTPRINT_FIELDS, [(layer.file.name, values)])]
    )
    _warn_of_gaps(run, tables.FOOTPRINT_VALUES, "adjacency", layer.file.name)
