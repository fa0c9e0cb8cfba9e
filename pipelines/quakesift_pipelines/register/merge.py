"""The rows of a building merge field by field: the latest value that is not blank stands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray
from polars import col

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.column_reader import COORDINATES
from quakesift_pipelines.surveys.blanks import CLEARED, DROPPED, lists
from quakesift_pipelines.surveys.faults import FAULTS, ORIGIN, as_text, faults_of
from quakesift_schemas.unfavourable import badness, has_worse_value
from quakesift_schemas.vocabulary import plain

Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
NONE = -1
NEVER_COMPARED = (*COORDINATES, "notes")
"""Two fixes of one point always differ a little, and so do two notes."""
REMEDY = "Give each row its survey_date, with the time if they are of one day, or correct the wrong one."


@dataclass(frozen=True)
class Merged:
    buildings: pl.DataFrame
    origins: dict[str, Indices]
    """For each field that any row gives, each building has the index of the row that stands, or `NONE`."""
    leads: Indices
    """Each building is filed under its latest survey row."""
    groups: Indices
    """Each row has the index of its building."""
    disputes: pl.DataFrame


def taken(values: pl.Series, indices: Indices) -> pl.Series:
    """Return the values at the indices, and null at `NONE`."""
    return values.gather(_places(indices))


def _places(indices: Indices) -> pl.Series:
    return pl.Series(indices).cast(pl.UInt32, strict=False)


def merge_rows(rows: pl.DataFrame, fields: Sequence[str], whole_rows: bool) -> Merged:
    """Merge rows that are in order of `building` and then of time.

    With `whole_rows`, a row that is surely earlier than another gives nothing.
    """
    order = _Order(rows)
    counts = order.is_event | order.contenders(order.leads) if whole_rows else np.ones(rows.height, bool)
    has_cleared = rows[CLEARED].count() > 0
    origins, disputes = {}, [pl.DataFrame(schema=FAULTS)]
    for name in fields:
        if not rows[name].count() and not has_cleared:
            continue
        is_given = rows[name].is_not_null()
        if has_cleared:
            names = COORDINATES if name in COORDINATES else [name]
            is_given |= rows.select(pl.any_horizontal(lists(CLEARED, each) for each in names)).to_series()
        origins[name], rivals = order.last(is_given.to_numpy() & counts)
        if len(rivals):
            origins[name], found = _least_favourable(rows, name, order.groups, origins[name], rivals)
            disputes.append(found)
    places = {key: _places(chosen) for key, chosen in {id(each): each for each in origins.values()}.items()}
    buildings = rows.drop(origins)[order.leads].hstack(
        [rows[name].gather(places[id(chosen)]) for name, chosen in origins.items()]
    )
    if rows[DROPPED].count():
        dropped = rows.group_by("building", maintain_order=True).agg(col(DROPPED).str.join(""))
        buildings = buildings.with_columns(dropped[DROPPED])
    return Merged(buildings.select(rows.columns), origins, order.leads, order.groups, pl.concat(disputes))


class _Order:
    def __init__(self, rows: pl.DataFrame) -> None:
        is_first = np.diff(rows["building"].cast(pl.Int64).to_numpy(), prepend=NONE) != 0
        self._starts, self._index = np.flatnonzero(is_first), np.arange(rows.height)
        self.groups: Indices = np.cumsum(is_first) - 1
        self.is_event: Flags = rows["is_event"].to_numpy()
        self._earliest, self._latest = rows["earliest"].to_numpy(), rows["latest"].to_numpy()
        self._known: dict[bytes, tuple[Indices, Indices]] = {}
        self.leads = self.last(~self.is_event)[0]

    def contenders(self, last: Indices) -> Flags:
        """Flag the rows that may be as late as their building's `last`. None is as late as an event."""
        own = last[self.groups]
        flags: Flags = (self._latest >= self._earliest[own]) & ~self.is_event[own]
        return flags

    def last(self, is_given: Flags) -> tuple[Indices, Indices]:
        """Return each building's last row of those flagged, and the other rows that may be as late."""
        # Most fields are blank in the same rows as others, because a file has a column or lacks it.
        if (key := np.packbits(is_given).tobytes()) not in self._known:
            last = np.maximum.reduceat(np.where(is_given, self._index, NONE), self._starts)
            is_rival = is_given & self.contenders(last) & (self._index != last[self.groups])
            self._known[key] = last, np.flatnonzero(is_rival)
        return self._known[key]


def _least_favourable(
    rows: pl.DataFrame, name: str, groups: Indices, last: Indices, rivals: Indices
) -> tuple[Indices, pl.DataFrame]:
    """Choose among values that no date puts in order, and return a warning wherever they disagree."""
    values = rows[name]
    rivals = rivals[values[rivals].ne_missing(values[last[groups[rivals]]]).to_numpy()]
    if not len(rivals):
        return last, pl.DataFrame(schema=FAULTS)
    indices = np.concatenate([rivals, last[np.unique(groups[rivals])]])
    # Both coordinates must come from one row.
    keys = COORDINATES if name in COORDINATES else [name]
    ranked = (
        rows.select("building_id", *ORIGIN, *keys)[indices]
        .with_columns(index=indices, group=groups[indices])
        .sort("group", *map(badness, keys), "index")
    )
    worst, best = (ranked.unique("group", keep=end, maintain_order=True) for end in ("last", "first"))
    chosen = last.copy()
    chosen[worst["group"].to_numpy()] = worst["index"].to_numpy()
    if name in NEVER_COMPARED:
        return chosen, pl.DataFrame(schema=FAULTS)
    outcome = "the less favourable value is used" if has_worse_value(name) else "this one is used"
    problem = best.select(
        pl.format(
            f"{{}}, row {{}}, has '{{}}', and no date says which is the later, so {outcome}",
            *ORIGIN,
            as_text(col(name), values.dtype).fill_null("(clear)"),
        )
    ).to_series()
    disputed = worst.with_columns(problem=problem).filter(differ(worst[name], best[name]))
    return chosen, faults_of(disputed, name, col("problem"), REMEDY)


def differ(first: pl.Series, second: pl.Series) -> pl.Series:
    """Say where two columns differ by more than their spelling."""
    if first.dtype == pl.String:
        first, second = (by_distinct(texts, plain, pl.String()) for texts in (first, second))
    return first.ne_missing(second)
