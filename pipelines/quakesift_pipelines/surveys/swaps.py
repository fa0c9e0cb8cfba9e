"""Each point is checked against its district, since with its coordinates swapped it may still be on land."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.mapping import KM_PER_DEGREE
from quakesift_schemas.consistency import Conflict
from quakesift_schemas.vocabulary import plain

FAR_KM, NEAR_KM, MIN_NEIGHBOURS = 100, 50, 3
OUTSIDE = "the point is outside its district, {}"
BY_IS_SWAPPED = {
    True: (f"{OUTSIDE}, and would be inside with longitude and latitude swapped", "Swap the two."),
    False: (OUTSIDE, "Check the coordinates and the district."),
}
"""Each case has its problem and its remedy."""


def misplaced(rows: pl.DataFrame, districts: Districts | None) -> pl.DataFrame:
    """Return the rows that lie outside their district, with `is_swapped`.

    A district with no boundary is taken to be where most of its buildings are.
    """
    rows = rows.drop_nulls(["district", "longitude", "latitude"])
    rows = rows.with_columns(key=by_distinct(rows["district"], plain, pl.String()))
    centre_x, centre_y = (col(name).median().over("key") for name in ("longitude", "latitude"))

    def km(x: str, y: str) -> pl.Expr:
        return (
            KM_PER_DEGREE
            * (((col(x) - centre_x) * centre_y.radians().cos()) ** 2 + (col(y) - centre_y) ** 2).sqrt()
        )

    is_far = (km("longitude", "latitude") > FAR_KM) & (pl.len().over("key") >= MIN_NEIGHBOURS)
    is_outside, fits_swapped = (
        np.array(flags) for flags in rows.select(outside=is_far, fits=km("latitude", "longitude") < NEAR_KM)
    )
    for (name,), own in rows.with_row_index().group_by("district") if districts else ():
        assert districts
        if (found := districts.find(name)) is not None:
            x, y, indices = (own[name].to_numpy() for name in ("longitude", "latitude", "index"))
            is_outside[indices] = strays = ~districts.holds(found, x, y)
            fits_swapped[indices[strays]] = districts.holds(found, y[strays], x[strays])
    return rows.with_columns(is_swapped=fits_swapped).filter(is_outside)


def position_conflicts(record: Mapping[str, Any], districts: Districts) -> list[Conflict]:
    """Return what `misplaced` finds of one record on its own."""
    found, place = districts.find(record["district"] or ""), [record["longitude"], record["latitude"]]
    if found is None or None in place:
        return []
    is_inside, is_swapped = districts.holds(found, np.array(place), np.array(place[::-1])).tolist()
    problem, remedy = BY_IS_SWAPPED[is_swapped]
    conflict = Conflict("longitude", pl.lit(True), problem.format(record["district"]), remedy, is_swapped)
    return [] if is_inside else [conflict]
