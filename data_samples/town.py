"""The synthetic town has an inventory of every building, a street survey of some, and a few measured."""

from functools import cache
from typing import Any

import numpy as np
import polars as pl
import shapely
from polars import col

import town_plan
from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord
from synthetic import BASIC_FIELDS, DISTRICTS, STREET_FIELDS, synthetic_grid, synthetic_stock

SIZE, MEASURED, STREET_SURVEYED, SEED = 900, 120, 260, 1
FULLY_SURVEYED, FROM_MEMBERS, STREET_ONLY = 96, 2, 3
FIELDS = list(contracts(BuildingRecord))
SECTION_FIELDS = [
    name
    for name in FIELDS
    if name.removeprefix("upper_").startswith(("column_", "wall_", "infill_a", "infill_i"))
]
MEASURED_USES = ("hospital", "school", "school")
FLOOR_PER_OCCUPANT_M2 = {"hospital": 9, "school": 4}
OTHER_USES = ("school", "school", "dormitory", "office", "office")
RELATIVE_SHAKING = {2: 1.85, 10: 1, 50: 0.4, 68: 0.28}
"""Each of AFAD's four chances of exceedance in 50 years, in per cent, maps to a made-up ratio to DD-2."""


@cache
def buildings() -> pl.DataFrame:
    """Return all that is true of each building, with its plot and outline. The measured come first."""
    others = synthetic_stock(SIZE, SEED + 1).slice(MEASURED)
    stock = pl.concat([synthetic_stock(MEASURED, SEED), others])
    every = list(town_plan.plots())
    built = [every[n] for n in np.random.default_rng(SEED).permutation(len(every))[:SIZE]]
    free = {name: [plot for plot in built if plot.district == name] for name in DISTRICTS}
    plots = [free[name].pop() for name in stock["district"].head(MEASURED)]
    # The street survey has gone through the districts in turn.
    plots += [plot for name in reversed(DISTRICTS) for plot in free[name]]
    sides_m = stock.select("plan_length_x_m", "plan_length_y_m").iter_rows()
    outlines = [plot.outline(*sides) for plot, sides in zip(plots, sides_m, strict=True)]
    places = shapely.get_coordinates(town_plan.in_degrees(shapely.centroid(outlines))).round(5)
    return _with_uses(stock).with_columns(
        longitude=places[:, 0],
        latitude=places[:, 1],
        district=pl.Series([plot.district for plot in plots]),
        neighbourhood=pl.Series([plot.neighbourhood for plot in plots]),
        address=pl.Series([f"{plot.street} {plot.number}" for plot in plots]),
        block=pl.Series([str(plot.block) for plot in plots]),
        parcel=pl.Series([str(plot.parcel) for plot in plots]),
        outline=pl.Series(shapely.to_wkb(outlines).tolist()),
        notes=pl.lit("synthetic"),
    )


def _with_uses(stock: pl.DataFrame) -> pl.DataFrame:
    """The broadest buildings of middling height are the public ones."""
    row = pl.int_range(pl.len())
    broad = stock.with_row_index().filter(col("storeys").is_between(3, 5))
    order = broad.sort("floor_area_m2", descending=True, maintain_order=True)["index"].to_list()
    uses = dict(zip((n for n in order if FROM_MEMBERS <= n < FULLY_SURVEYED), MEASURED_USES, strict=False))
    uses |= zip((n for n in order if n >= MEASURED), OTHER_USES, strict=False)
    stock = stock.with_columns(use=row.replace_strict(uses, default="home"))
    is_old = (row >= MEASURED) & (col("use") == "home") & (col("year_built") < 1985)
    crowd = col("total_floor_area_m2") / col("use").replace_strict(FLOOR_PER_OCCUPANT_M2, default=None)
    return stock.with_columns(
        occupants=pl.coalesce(crowd.round().cast(pl.Int64), "occupants"),
        material=pl.when(is_old & (col("storeys") == 1))
        .then(pl.lit("masonry"))
        .otherwise(pl.lit("reinforced_concrete")),
        status=pl.when(is_old & (col("storeys") >= 5)).then(
            (row % 24).replace_strict({0: "demolished", 1: "vacated", 2: "retrofitted"}, default=None)
        ),
    )


def inventory() -> pl.DataFrame:
    return buildings().select(
        "building_id",
        pl.date(2024, 3, 1).alias("survey_date"),
        *("longitude", "latitude", "district", "neighbourhood", "address", "block", "parcel"),
        *("use", "material", "status", "storeys", "year_built", "total_floor_area_m2", "vs30_m_s", "notes"),
    )


def street_survey() -> pl.DataFrame:
    seen = ("soft_storey", "short_columns", *STREET_FIELDS, "occupants", "notes")
    standing = buildings().slice(MEASURED).filter(col("status").is_null(), material="reinforced_concrete")
    return standing.head(STREET_SURVEYED).select(
        "building_id", pl.date(2025, 5, 12).alias("survey_date"), *seen
    )


def measured_survey() -> pl.DataFrame:
    """Most rows are complete. The rest show what blanks do."""
    row = pl.int_range(pl.len())
    always = ("building_id", "longitude", "latitude", "district", "storeys", "notes")

    def kept(name: str) -> pl.Expr:
        if name in ("neighbourhood", "address", "block", "parcel", "use", "material"):
            return row < 0
        last = (
            MEASURED if name in always else MEASURED - STREET_ONLY if name in BASIC_FIELDS else FULLY_SURVEYED
        )
        if name in (*STREET_FIELDS, "year_built"):
            return (row < last) | (row == MEASURED - 1)
        return (row < last) & (row >= (FROM_MEMBERS if name in SECTION_FIELDS else 0))

    rows = buildings().head(MEASURED).select(pl.when(kept(name)).then(name) for name in FIELDS)
    return rows.with_columns(survey_date=pl.date(2025, 10, 6))


def hazard() -> pl.DataFrame:
    """Return the grid at four levels, with the headers of AFAD's."""
    measures = {"SS": "ss_g", "S1": "s1_g", "PGA": "pga_g"}
    return synthetic_grid().select(
        "longitude",
        "latitude",
        *(
            (ratio * col(name)).round(4).alias(f"{header} (g) - %{chance}")
            for header, name in measures.items()
            for chance, ratio in RELATIVE_SHAKING.items()
        ),
    )


def layers() -> dict[str, dict[str, Any]]:
    outlines, areas = buildings().select("building_id", "outline").iter_rows(), town_plan.areas()
    features = {
        "footprints": [({"building_id": name}, shapely.from_wkb(shape)) for name, shape in outlines],
        "roads": [({"name": name, "highway": kind}, line) for name, kind, line in town_plan.roads()],
        "neighbourhoods": [({"name": name}, area) for name, area in areas.items()],
    }
    return {name: town_plan.geojson(own) for name, own in features.items()}
