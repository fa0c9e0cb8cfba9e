"""The register holds the rows of all surveys, and makes one current row of them for each building.

Most buildings have one row with nothing to settle, and pass straight through.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

import polars as pl
from polars import col

from quakesift_pipelines.register.moments import MOMENTS
from quakesift_pipelines.register.settlement import Settlement
from quakesift_pipelines.register.spool import Spool
from quakesift_pipelines.register.status import set_aside_as, status_note
from quakesift_pipelines.surveys.blanks import without_cells
from quakesift_pipelines.surveys.faults import FAULTS, ORIGIN

Finish = Callable[[pl.DataFrame], pl.DataFrame]
READ, GATHERED, SETTLED, SET_ASIDE, SOURCES = range(5)


class Register:
    """Each batch is a `part`, and `seq` numbers the rows of all parts in the order of reading."""

    def __init__(self, scratch: Path) -> None:
        self._spool, self._starts = Spool(scratch), [0]
        self._plan = self._plain = pl.DataFrame()
        self.set_aside_counts: dict[str, int] = {}

    def add(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Keep a batch, and return it with its `part` and `seq`."""
        part, start = len(self._starts) - 1, self._starts[-1]
        rows = rows.with_columns(seq=pl.int_range(start, start + rows.height))
        self._spool.put((READ, part), rows, is_packed=True)
        self._starts.append(start + rows.height)
        return rows.with_columns(part=pl.lit(part))

    def settle(self, keys: pl.DataFrame, events: pl.DataFrame, settlement: Settlement) -> pl.DataFrame:
        """Settle the buildings whose keys say `is_unsettled`, and return the warnings."""
        self._plain = keys.filter(~col("is_unsettled")).select("seq", "part")
        names = ["seq", "part", "building_id", "is_swapped", "may_lead", *ORIGIN, *MOMENTS]
        plan = (
            keys.filter("is_unsettled")
            .select(names)
            .with_columns(building=col("seq").min().over("building_id"))
        )
        # Of rows with no order, the first in the files leads.
        plan = plan.sort("building", "earliest", "seq", descending=[False, False, True]).with_columns(
            is_lead=col("building").ne_missing(col("building").shift(-1)) & col("may_lead")
        )
        home_part = pl.when("is_lead").then("part").backward_fill()
        self._plan = plan = plan.with_columns(home=pl.when("may_lead").then(home_part)).sort("seq")
        homes = plan.filter("is_lead").select("building_id", "building", "home")
        events = events.join(homes, on="building_id", maintain_order="left").with_columns(
            seq=-1 - pl.int_range(pl.len())
        )
        for part in plan.filter(col("part") != col("home"))["part"].unique():
            for (home,), rows in self._rows(part, col("home") != part).group_by("home"):
                self._spool.put((GATHERED, home), rows)
        faults = [pl.DataFrame(schema=FAULTS)]
        for home in homes["home"].unique().sort():
            own = self._rows(home, col("home") == home)
            rows = pl.concat(
                [own, *self._spool.get((GATHERED, home)), events.filter(home=home).select(own.columns)]
            )
            order = rows.select(pl.arg_sort_by("building", "earliest", -col("seq"))).to_series()
            for settled in settlement.settle(rows[order]):
                self._keep(home, settled.buildings.with_columns(set_aside_as=set_aside_as()))
                self._spool.put(SOURCES, settled.sources)
                faults.append(settled.faults)
        return pl.concat(faults)

    def _rows(self, part: int, is_wanted: pl.Expr) -> pl.DataFrame:
        plan = self._plan.filter(is_wanted, part=part)
        [rows] = self._spool.get((READ, part))
        rows = rows if plan.height == rows.height else rows[plan["seq"] - self._starts[part]]
        rows = rows.with_columns(plan.select("building_id", "building", "home", *MOMENTS)).with_columns(
            is_event=False
        )
        return (
            without_cells(rows, [(("longitude", "latitude"), plan["is_swapped"])])
            if plan["is_swapped"].any()
            else rows
        )

    def _keep(self, home: int, buildings: pl.DataFrame) -> None:
        aside = buildings.filter(is_aside := buildings["set_aside_as"].is_not_null())
        for why, count in aside["set_aside_as"].value_counts().iter_rows():
            self.set_aside_counts[why] = self.set_aside_counts.get(why, 0) + count
        self._spool.put(SET_ASIDE, aside)
        self._spool.put((SETTLED, home), buildings.filter(~is_aside))

    @property
    def superseded(self) -> pl.DataFrame:
        return self._plan.filter(~col("is_lead")).select("seq", file="source_file", row="source_row")

    def batches(self, with_defaults: Finish) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """Yield the ranked buildings and the superseded rows, both in the order of reading."""
        for part, start in enumerate(self._starts[:-1]):
            own, earlier = self._plain.filter(part=part), self._plan.filter(~col("is_lead"), part=part)
            for rows in self._spool.get((READ, part), is_wanted=bool(own.height or earlier.height)):
                ranked = with_defaults(rows if own.height == rows.height else rows[own["seq"] - start])
                ranked = ranked.with_columns(status_note(pl.lit(True)), occupants_before="occupants")
                if settled := [each.select(ranked.columns) for each in self._spool.get((SETTLED, part))]:
                    ranked = pl.concat([ranked, *settled])
                    ranked = ranked if ranked["seq"].is_sorted() else ranked.sort("seq")
                superseded = rows if earlier.height == rows.height else rows[earlier["seq"] - start]
                yield (
                    ranked,
                    superseded.with_columns(
                        earlier["building_id"],
                        status_note=pl.lit(None, pl.String),
                        occupants_before="occupants",
                    ),
                )

    def as_read(self) -> Iterator[pl.DataFrame]:
        for part in range(len(self._starts) - 1):
            yield from self._spool.get((READ, part))

    def set_aside(self) -> Iterator[pl.DataFrame]:
        return self._spool.get(SET_ASIDE)

    def value_sources(self) -> Iterator[pl.DataFrame]:
        return self._spool.get(SOURCES)
