"""A listing holds a run's priority list in memory, with what makes it quick to select from."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quakesift.server.query.filters import (
    SEARCHED,
    Box,
    Filters,
    Selection,
    condition,
    searchable,
    searched_text,
)
from quakesift.server.query.tiles import Marks, Places, TileIndex
from quakesift_pipelines.exports.gis import GEOPARQUET_FILE
from quakesift_pipelines.exports.worklist import REMEDIES, with_work
from quakesift_pipelines.storage.published import Database
from quakesift_rules.priority.findings import CLASSES
from quakesift_schemas.language.columns import sentence_columns
from quakesift_schemas.warehouse import PRIORITY_LIST

Mask = NDArray[np.bool_]
Key = tuple[tuple[str, Any], ...]
STRETCH = 65_536
"""This many rows are tested at a time: few enough to stay in the processor's cache."""
SELECTIONS_KEPT = 8
SORTED_BY = (
    "rank",
    "address",
    "use",
    "occupants_used",
    "annual_deaths",
    "risk_basis",
    "status",
    "remedy_option",
)


class Listing:
    """A building's row is its rank less one."""

    def __init__(self, database: Database) -> None:
        rows = pl.read_parquet(database.folder / GEOPARQUET_FILE, glob=False).drop("geometry")
        if database.manifest.get("language", "en") != "en":
            names = ", ".join(sentence_columns(rows.columns))
            rows = rows.with_columns(database.query(f"SELECT {names} FROM priority_list ORDER BY rank"))
        # A run of an earlier format lacks some columns.
        self.rows = rows.match_to_schema(PRIORITY_LIST.frame_schema, missing_columns="insert").rechunk()
        footprints = database.query("FROM footprints")
        self.work = with_work(self.rows, database.query(REMEDIES)).join(
            footprints, on="building_id", how="left", maintain_order="left"
        )
        """These are the rows, with what the dashboard adds to them."""
        self.has_footprint: Mask = self.work["geometry"].is_not_null().to_numpy()
        self._orders: dict[str, NDArray[np.uint32]] = {}
        self._x, self._y = (self.rows[name].to_numpy() for name in ("longitude", "latitude"))
        self._classes = self.rows["priority_class"].cast(pl.Enum(CLASSES)).to_physical().to_numpy()
        self._by_id = self.rows["building_id"].arg_sort().to_numpy()
        self._places = Places(self._x, self._y)
        self._marks = Marks.of(self.work, self._classes)
        self._masks: dict[Key, Mask] = {}
        self._indexes: dict[Key, TileIndex] = {}
        self._visible: Mask = np.ones(self.rows.height, dtype=bool)
        self.bounds = self.bounds_of(self._visible)
        self.tiles(Filters())

    def within(self, sees: Callable[[str | None], bool]) -> "Listing":
        """Return a listing that shares these rows, and can select or find only those of some districts."""
        part, districts = copy(self), self.rows["district"]
        seen = [name for name in districts.drop_nulls().unique() if sees(name)]
        part._visible = districts.is_in(seen).fill_null(False).to_numpy()
        part._masks, part._indexes, part.bounds = {}, {}, self.bounds_of(part._visible)
        return part

    @cached_property
    def _searched(self) -> pl.Series:
        return searched_text(self.rows).alias(SEARCHED)

    def _filtered(self, key: Key) -> Mask:
        if (mask := self._masks.get(key)) is None:
            rows = self.rows.with_columns(self._searched) if "q" in dict(key) else self.rows
            holds = pl.all_horizontal(pl.col("rank") > 0, *(condition(rows, *each) for each in key))
            mask = rows.select(holds.fill_null(False)).to_series().to_numpy() & self._visible
            self._masks = _with_newest(self._masks, key, mask)
        return mask

    def select(self, selection: Selection) -> Mask:
        mask = self._filtered(selection.key())
        if (box := selection.box) is None:
            return mask
        west, south, east, north = box
        inside = np.empty_like(mask)
        for part in self._stretches():
            x, y = self._x[part], self._y[part]
            across = (x >= west) & (x <= east) if west <= east else (x >= west) | (x <= east)
            # OGC API Features has a box match what has no geometry, too.
            inside[part] = (across & (y >= south) & (y <= north) | np.isnan(x)) & mask[part]
        return inside

    def _stretches(self) -> Iterator[slice]:
        return (slice(start, start + STRETCH) for start in range(0, self.rows.height, STRETCH))

    def page(self, mask: Mask, offset: int, limit: int) -> pl.DataFrame:
        found: list[int] = []
        for part in self._stretches():
            if (count := int(np.count_nonzero(mask[part]))) > offset:
                found += (
                    part.start + np.flatnonzero(mask[part])[offset : offset + limit - len(found)]
                ).tolist()
            offset = max(offset - count, 0)
            if len(found) == limit:
                break
        return self.rows[np.array(found, dtype=np.uint32)]

    def in_order(self, mask: Mask, order: str) -> NDArray[Any]:
        """Return the selected rows, sorted by a column, or with a minus in reverse. Blanks come last."""
        if order == "rank":
            return np.flatnonzero(mask)
        if (rows := self._orders.get(order)) is None:
            values = self.work[order.removeprefix("-")]
            values = values.fill_null("standing") if values.name == "status" else values
            keys = (
                (searchable(values) if values.dtype == pl.String else values).to_frame("key").with_row_index()
            )
            ordered = keys.sort("key", descending=order.startswith("-"), nulls_last=True, maintain_order=True)
            rows = self._orders[order] = ordered["index"].to_numpy()
        return rows[mask[rows]]

    def seen(self, columns: Sequence[str]) -> pl.DataFrame:
        """Return these columns of `work`, for every building that this listing may show."""
        return self.work.select(columns).filter(self._visible)

    def class_counts(self, mask: Mask) -> dict[str, int]:
        counts = np.bincount(self._classes[mask], minlength=len(CLASSES))
        return dict(zip(CLASSES, counts.tolist(), strict=True))

    def bounds_of(self, mask: Mask) -> Box | None:
        placed = mask & ~np.isnan(self._x)
        x, y = self._x[placed], self._y[placed]
        return (float(x.min()), float(y.min()), float(x.max()), float(y.max())) if len(x) else None

    def unplaced(self, mask: Mask) -> int:
        return int(np.isnan(self._x[mask]).sum())

    def tiles(self, filters: Filters) -> TileIndex:
        if (index := self._indexes.get(key := filters.key())) is None:
            index = TileIndex(self._places, self._filtered(key), self._marks)
            self._indexes = _with_newest(self._indexes, key, index)
        return index

    def row_of(self, building_id: str) -> int | None:
        ids = self.rows["building_id"]
        place = bisect_left(self._by_id, building_id, key=lambda row: ids[int(row)])
        rows = self._by_id[place : place + 1].tolist()
        return rows[0] if rows and ids[rows[0]] == building_id and self._visible[rows[0]] else None

    def place_of(self, keys: Sequence[Any], order: pl.DataFrame, rank_column: str) -> int:
        """Return the place of a building with these keys in an `order`, instead of any with its id."""

        def nulls_last(values: Sequence[Any]) -> list[tuple[bool, Any]]:
            return [(value is None, value) for value in values]

        ahead = bisect_left(range(order.height), nulls_last(keys), key=lambda row: nulls_last(order.row(row)))
        row = self.row_of(keys[-1])
        return ahead + 1 - int(row is not None and self.rows[rank_column][row] <= ahead)


def _with_newest(kept: dict[Key, Any], key: Key, value: Any) -> dict[Key, Any]:
    """Return a new dictionary, so that threads need no lock. The first entry, the whole list, stays."""
    first, *later = [*kept.items(), (key, value)]
    return dict([first, *later[-SELECTIONS_KEPT:]])
