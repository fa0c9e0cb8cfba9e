"""Rows of one id are one building, unless they stand far apart. Then each place gets an id of its own."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.mapping import KM_PER_DEGREE
from quakesift_pipelines.register.doubtful_ids import DIGITS_LOST
from quakesift_pipelines.surveys.faults import FAULTS, ORIGIN, faults_of
from quakesift_schemas.vocabulary import plain

SEPARATOR = "~"
M_PER_DEGREE = 1000 * KM_PER_DEGREE
AREAS = ("province", "district")
REMEDY = (
    "Give each building its own id, or each team an id_prefix in a mapping. "
    "If they are one building, correct its position or its district."
)
Row = dict[str, Any]
Position = tuple[float, float]


def metres_between(first: Position, second: Position) -> float:
    across = (first[0] - second[0]) * math.cos(math.radians(first[1] + second[1]) / 2)
    return M_PER_DEGREE * math.hypot(across, first[1] - second[1])


def position_of(row: Row) -> Position | None:
    return None if None in (position := (row["longitude"], row["latitude"])) else position


@dataclass
class _Building:
    rows: list[Row]
    is_unplaced: bool = False
    """Its row could be of any building of this id."""
    areas: dict[str, str] = field(default_factory=dict)

    def add_areas(self, row: Row) -> None:
        self.areas = {name: row[name] for name in AREAS if row[name]} | self.areas

    def may_hold(self, row: Row) -> bool:
        return all(self.areas.get(name, row[name]) == row[name] for name in AREAS if row[name])


def told_apart(keys: pl.DataFrame, limit_m: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the keys with an id for each building, and a warning at each row of an id that was split."""
    faults = [pl.DataFrame(schema=FAULTS)]
    # A new id may be one that a file uses already, for a building somewhere else.
    while (split := _split(keys, limit_m)).height:
        found = faults_of(split, "building_id", col("problem"), REMEDY)
        faults.append(found.with_columns(building_id=split["own_id"]))
        renamed = keys.join(split.select("seq", "own_id"), on="seq", how="left", maintain_order="left")[
            "own_id"
        ]
        keys = keys.with_columns(
            pl.coalesce(renamed, "building_id").alias("building_id"),
            is_unsettled=col("is_unsettled") | renamed.is_not_null(),
        )
    return keys, pl.concat(faults)


def _split(keys: pl.DataFrame, limit_m: float) -> pl.DataFrame:
    rows = keys.filter(col("building_id").is_duplicated())
    rows = rows.with_columns(by_distinct(rows[name], plain, pl.String()) for name in AREAS)

    def extent_m(name: str) -> pl.Expr:
        return M_PER_DEGREE * (col(name).max() - col(name).min())

    codes = rows.with_columns(col(AREAS).cast(pl.Categorical).to_physical())
    ids = codes.group_by("building_id").agg(
        is_wide=(extent_m("longitude") ** 2 + extent_m("latitude") ** 2 > limit_m**2).fill_null(False),
        is_unplaced=col("longitude").count() < pl.len(),
        **{name: col(name).min() != col(name).max() for name in AREAS},
    )
    suspects = ids.filter(
        col("is_wide")
        | (col("is_unplaced") & pl.any_horizontal(AREAS))
        | col("building_id").str.contains(DIGITS_LOST)
    )
    rows = rows.join(suspects, on="building_id", how="semi").with_columns(
        has_lost_digits=col("building_id").str.contains(DIGITS_LOST)
    )
    # The earliest survey keeps the id, so that a new file does not rename the buildings that are listed.
    by_id = defaultdict[str, list[Row]](list)
    for row in (
        rows.sort(col("survey_date").is_null(), "earliest", "seq")
        .with_row_index("turn")
        .iter_rows(named=True)
    ):
        by_id[row["building_id"]].append(row)
    names = ["seq", "building_id", *ORIGIN]
    return pl.DataFrame(
        [
            (*(row[name] for name in names), own_id, problem)
            for own in by_id.values()
            for row, own_id, problem in _renamed(_buildings(own, limit_m))
        ],
        {name: keys.schema[name] for name in names} | {"own_id": pl.String, "problem": pl.String},
        orient="row",
    )


def _buildings(rows: Sequence[Row], limit_m: float) -> list[_Building]:
    found = _by_position([row for row in rows if position_of(row)], limit_m)
    # A row that counts the storeys describes a building. One that does not only adds to a description.
    for row in sorted((row for row in rows if not position_of(row)), key=lambda row: row["storeys"] is None):
        fitting = (
            [] if row["has_lost_digits"] else [b for b in found if not b.is_unplaced and b.may_hold(row)]
        )
        if not fitting and len(found) == 1 and row["storeys"] is None and not row["has_lost_digits"]:
            fitting = found
        if len(fitting) == 1:
            fitting[0].rows.append(row)
            fitting[0].add_areas(row)
        else:
            found.append(_Building([row], is_unplaced=bool(fitting) or row["has_lost_digits"]))
            found[-1].add_areas(row)
    return sorted(found, key=lambda each: (each.is_unplaced, min(row["turn"] for row in each.rows)))


def _by_position(rows: Sequence[Row], limit_m: float) -> list[_Building]:
    """Group the rows around the first at each place. The grid keeps this fast when thousands share an id."""
    found, grid = [], defaultdict[tuple[int, int], list[tuple[Position, _Building]]](list)
    narrowest = math.cos(math.radians(max((abs(row["latitude"]) for row in rows), default=0)))
    for row in rows:
        position = row["longitude"], row["latitude"]
        x, y = (int(degrees * M_PER_DEGREE // limit_m) for degrees in (position[0] * narrowest, position[1]))
        around = (
            each for cell in product((x - 1, x, x + 1), (y - 1, y, y + 1)) for each in grid.get(cell, ())
        )
        building = next((each for first, each in around if metres_between(first, position) <= limit_m), None)
        if building is None:
            found.append(building := _Building([]))
            grid[x, y].append((position, building))
        building.rows.append(row)
        building.add_areas(row)
    return found


def _renamed(buildings: Sequence[_Building]) -> Iterator[tuple[Row, str, str]]:
    if len(buildings) == 1:
        return
    shared = buildings[0].rows[0]["building_id"]
    ids = [shared, *(f"{shared}{SEPARATOR}{number}" for number in range(2, len(buildings) + 1))]
    for index, building in enumerate(buildings):
        other_index = 0 if index else 1
        first, other = building.rows[0], buildings[other_index].rows[0]
        if building.is_unplaced or buildings[other_index].is_unplaced:
            why = "nothing shows whether it is the same building"
        elif (here := position_of(first)) and (there := position_of(other)):
            why = f"it stands {metres_between(here, there) / 1000:,.2f} km away"
        else:
            why = "it is in another district or province"
        problem = (
            f"{other['source_file']}, row {other['source_row']}, has this id too, but {why}. "
            f"Both are kept: this as {ids[index]}, and that as {ids[other_index]}"
        )
        yield from ((row, ids[index], problem) for row in building.rows)
