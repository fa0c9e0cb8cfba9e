"""A building is settled when its rows are merged and no two of its values contradict each other."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from quakesift_pipelines.register.merge import NONE, Flags, Indices, Merged, merge_rows
from quakesift_pipelines.register.sources import doubtful_mixtures, value_sources
from quakesift_pipelines.register.status import surveyed_after_its_status, with_status
from quakesift_pipelines.surveys.blanks import without_cells
from quakesift_pipelines.surveys.faults import FAULTS, NOT_USED, ORIGIN, failed_checks, faults_of
from quakesift_schemas.consistency import Conflict


@dataclass(frozen=True)
class Settled:
    buildings: pl.DataFrame
    sources: pl.DataFrame
    faults: pl.DataFrame


@dataclass(frozen=True)
class Settlement:
    fields: Sequence[str]
    conflicts: Sequence[Conflict]
    fill_blanks: Callable[[pl.DataFrame], pl.DataFrame]
    whole_rows: bool

    def settle(self, rows: pl.DataFrame) -> Iterator[Settled]:
        """Yield the buildings in rounds. One that loses a cell is merged again without it.

        Conflicts are judged here, on all that is known, so that they do not depend on how files divide it.
        """
        while rows.height:
            merged = merge_rows(rows, self.fields, self.whole_rows)
            buildings = self.fill_blanks(merged.buildings)
            failed = failed_checks(buildings, self.conflicts)
            impossible = [(check, found) for check, found in failed if check.rejects]
            cells, again = _cells_to_drop(rows, merged, impossible)
            faults = [pl.DataFrame(schema=FAULTS)]
            for check, found in impossible:
                is_given = _origin(merged, check.fields) != NONE
                faults.append(
                    _described(buildings, rows, merged, check, found & pl.Series(is_given | ~again))
                )
            # What no row gave came from the members or the mapping, and has no earlier value.
            buildings = without_cells(buildings, [(check.fields, found) for check, found in impossible])
            doubts = [
                merged.disputes,
                doubtful_mixtures(rows, merged),
                surveyed_after_its_status(buildings, rows, merged),
                *(_described(buildings, rows, merged, *each) for each in failed if not each[0].rejects),
            ]
            is_settled = ~pl.col("building_id").is_in(buildings["building_id"].filter(again).implode())
            yield Settled(
                with_status(buildings, rows, merged).filter(~again),
                value_sources(rows, merged).filter(~again[merged.groups]),
                pl.concat([*faults, pl.concat(doubts).filter(is_settled)]),
            )
            rows = without_cells(rows, cells).filter(again[merged.groups])


def _origin(merged: Merged, names: Sequence[str]) -> Indices:
    """Return the row that gives each building the first of these fields that it has from a row."""
    found = np.full(len(merged.leads), NONE)
    for name in (name for name in names if name in merged.origins):
        found = np.where(
            (found == NONE) & merged.buildings[name].is_not_null().to_numpy(), merged.origins[name], found
        )
    return found


def _cells_to_drop(
    rows: pl.DataFrame, merged: Merged, impossible: Sequence[tuple[Conflict, pl.Series]]
) -> tuple[list[tuple[Sequence[str], pl.Series]], Flags]:
    """Return the cells whose values cannot be, and which buildings have one."""
    cells: list[tuple[Sequence[str], pl.Series]] = []
    again = np.zeros(len(merged.leads), bool)
    for check, found in impossible:
        for name in check.fields:
            origin, flags = _origin(merged, [name]), np.zeros(rows.height, bool)
            has_cell = found.to_numpy() & (origin != NONE)
            flags[origin[has_cell]] = True
            again |= has_cell
            cells.append(([name], pl.Series(flags)))
    return cells, again


def _described(
    buildings: pl.DataFrame, rows: pl.DataFrame, merged: Merged, check: Conflict, found: pl.Series
) -> pl.DataFrame:
    origin = _origin(merged, check.fields)
    places = rows.select(ORIGIN)[np.where(origin == NONE, merged.leads, origin)]
    faulty = buildings.select("building_id", check.column).with_columns(places).filter(found)
    return faults_of(faulty, check.column, check.problem + NOT_USED * check.rejects, check.remedy)
