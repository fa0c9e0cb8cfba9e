"""This module finds a map tile's buildings. In Z-order, those of any tile or cell lie side by side."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from quakesift.server.query import mvt
from quakesift.server.query.mvt import Integers
from quakesift_pipelines.exports.worklist import STEPS, step_of
from quakesift_rules.analysis import Floats
from quakesift_rules.priority.findings import CLASSES

MAX_ZOOM = 22
CELL_LEVELS = 6
"""A tile has 64 by 64 cells."""
LEVELS = MAX_ZOOM + CELL_LEVELS
MAX_POINTS, POINTS_FROM_ZOOM, MAX_HEAPED = 2_000, 16, 20_000
MERCATOR_LIMIT_DEGREES = 85.0511


def _z_order(x: Integers, y: Integers) -> Integers:
    def spread(values: Integers) -> Integers:
        for shift, mask in [
            (16, 0x0000FFFF0000FFFF),
            (8, 0x00FF00FF00FF00FF),
            (4, 0x0F0F0F0F0F0F0F0F),
            (2, 0x3333333333333333),
            (1, 0x5555555555555555),
        ]:
            values = (values | values << shift) & mask
        return values

    return spread(x) | spread(y) << 1


_CELL_X, _CELL_Y = np.indices((2**CELL_LEVELS,) * 2).reshape(2, -1)
_CELL_X, _CELL_Y = (axis[np.argsort(_z_order(_CELL_X, _CELL_Y))] for axis in (_CELL_X, _CELL_Y))


def _running(values: NDArray[Any]) -> NDArray[Any]:
    """Return the sum of the values before each place, and at the end that of them all."""
    return np.insert(np.cumsum(values, dtype=np.int32 if values.dtype == bool else None), 0, 0)


class Places:
    """This holds Web Mercator positions from 0 to 1, and the rows that have one, in Z-order."""

    def __init__(self, longitudes: Floats, latitudes: Floats) -> None:
        north = np.radians(latitudes.clip(-MERCATOR_LIMIT_DEGREES, MERCATOR_LIMIT_DEGREES))
        self.x = (longitudes / 360 + 0.5).clip(0, np.nextafter(1, 0))
        self.y = 0.5 - np.arcsinh(np.tan(north)) / (2 * np.pi)
        rows = np.flatnonzero(~np.isnan(longitudes))
        keys = _z_order(*((axis[rows] * 2**LEVELS).astype(np.int64) for axis in (self.x, self.y)))
        order = np.argsort(keys)
        self.rows, self.keys = rows[order].astype(np.int32), keys[order]


@dataclass(frozen=True)
class Marks:
    """This is what a map shows of each row."""

    ids: pl.Series
    classes: NDArray[np.uint8]
    numbers: dict[str, NDArray[np.uint8]]
    risks: dict[str, Floats]
    """These are the values behind each of the colour steps in `numbers`."""

    @classmethod
    def of(cls, work: pl.DataFrame, classes: NDArray[np.uint8]) -> "Marks":
        numbers = work.select(*STEPS, "programme_year", has_footprint=pl.col("geometry").is_not_null())
        return cls(
            work["building_id"],
            classes,
            {each.name: each.cast(pl.UInt8).fill_null(0).to_numpy() for each in numbers},
            {step: work[name].to_numpy() for step, name in STEPS.items()},
        )


class TileIndex:
    """This indexes one selection. From afar its tiles hold counts, so that no building is left out."""

    def __init__(self, places: Places, selected: NDArray[np.bool_], marks: Marks) -> None:
        kept = selected[places.rows]
        self._places, self._marks = places, marks
        self._rows, self._keys = places.rows[kept], places.keys[kept]
        self._before = np.zeros((len(self._rows) + 1, len(CLASSES)), dtype=np.int32)
        np.cumsum(marks.classes[self._rows, None] == np.arange(len(CLASSES)), axis=0, out=self._before[1:])
        self._planned_before = _running(marks.numbers["programme_year"][self._rows] > 0)
        risks = {step: values[self._rows] for step, values in marks.risks.items()}
        self._risks_before = {
            step: (_running(np.nan_to_num(values)), _running(~np.isnan(values)))
            for step, values in risks.items()
        }
        self.points_from_zoom = 0
        if len(self._keys) > MAX_POINTS:
            # The leading bits that two keys share say down to which zoom they are in one tile.
            nearest = int((self._keys[MAX_POINTS:] ^ self._keys[:-MAX_POINTS]).min())
            self.points_from_zoom = min((2 * LEVELS - nearest.bit_length()) // 2 + 1, POINTS_FROM_ZOOM)

    def tile(self, z: int, x: int, y: int) -> bytes:
        span = 4 ** (LEVELS - z)
        first = int(_z_order(np.array([x]), np.array([y]))[0]) * span
        start, stop = np.searchsorted(self._keys, [first, first + span])
        if z >= self.points_from_zoom:
            return self._points(np.sort(self._rows[start:stop])[:MAX_HEAPED][::-1], z, x, y)
        edges = first + np.arange(len(_CELL_X) + 1) * (span // len(_CELL_X))
        return self._cells(start + np.searchsorted(self._keys[start:stop], edges))

    def _points(self, rows: NDArray[np.int32], z: int, x: int, y: int) -> bytes:
        """The most urgent comes last, and so is drawn on top."""
        across, down = (
            ((axis[rows] * 2**z - origin) * mvt.EXTENT).astype(np.int64)
            for axis, origin in [(self._places.x, x), (self._places.y, y)]
        )
        texts = {
            "priority_class": (CLASSES, self._marks.classes[rows].astype(np.int64)),
            "building_id": (self._marks.ids.gather(rows.astype(np.uint32)).to_list(), np.arange(len(rows))),
        }
        numbers = {name: values[rows].astype(np.int64) for name, values in self._marks.numbers.items()}
        return mvt.layer("buildings", (across, down), {"rank": rows.astype(np.int64) + 1} | numbers, texts)

    def _cells(self, edges: Integers) -> bytes:
        used = np.flatnonzero(np.diff(edges))

        def within(before: NDArray[Any]) -> NDArray[Any]:
            return np.subtract(before[edges[used + 1]], before[edges[used]])  # type: ignore[no-any-return]

        counts = within(self._before).T.astype(np.int64)
        numbers = {"buildings": counts.sum(axis=0), **dict(zip(CLASSES, counts, strict=True))}
        numbers["planned"] = within(self._planned_before).astype(np.int64)
        with np.errstate(invalid="ignore"):  # a cell with no known risk
            for step, (total, known) in self._risks_before.items():
                numbers[step] = step_of(within(total) / within(known), STEPS[step])
        side = mvt.EXTENT >> CELL_LEVELS
        return mvt.layer("cells", (_CELL_X[used] * side, _CELL_Y[used] * side), numbers, {}, side)
