"""This module turns a table's rows into typed records, rejections and warnings."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.cells.dates import read_times
from quakesift_pipelines.readers.column_reader import COORDINATES, ColumnReader
from quakesift_pipelines.readers.headers import GEOPOINT, Located
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_pipelines.readers.table import ROW, TYPED, SourceTable
from quakesift_pipelines.surveys import positions
from quakesift_pipelines.surveys.blanks import CLEAR_WORDS, CLEARED, DROPPED, listed, without_cells
from quakesift_pipelines.surveys.faults import FAULTS, LONGEST_VALUE_SHOWN, NOT_USED, failed_checks
from quakesift_pipelines.surveys.footers import without_footers
from quakesift_pipelines.surveys.materials import with_named_materials
from quakesift_pipelines.surveys.remedies import hint, language_of, remedy_in
from quakesift_pipelines.surveys.reviews import turned_down
from quakesift_schemas.consistency import Conflict, future_conflicts
from quakesift_schemas.contracts import Contract
from quakesift_schemas.records import REGISTER_FIELDS

SMALL_BATCH = 25
MIN_BAD_CELLS = 3
"""With fewer bad cells than this, a column is not called unreadable."""
CARRIED = "carried:"
"""This starts the name of a column that is no survey field, and that the config carries along."""


@dataclass(frozen=True)
class Checks:
    conflicts: Sequence[Conflict]
    is_strict: bool = True
    """A strict reading rejects the row of a bad cell. Any other drops the cell alone."""
    fill_blanks: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows
    """Conflicts are judged with these values in place. The rows are given without them."""


class RecordReader:
    """After `accepted` is exhausted, `faults` has every bad cell and `rows_read` counts all rows."""

    def __init__(
        self,
        table: SourceTable,
        located: Located,
        fields: Mapping[str, Contract],
        mapping: SurveyMapping,
        checks: Checks,
        carried: Mapping[str, int | None] | None = None,
    ) -> None:
        self.table, self.located, self.rows_read = table, located, 0
        self.left_out: list[tuple[int, str]] = []
        self.conflicts = [pl.DataFrame(schema=FAULTS)]
        """A row's fields disagree here. Another row of the building may yet supply or replace one of them."""
        self._fields, self._mapping, self._checks, self._carried = fields, mapping, checks, carried or {}
        self._columns = ColumnReader(table, located, fields, mapping)
        self._id_column = [*self._columns.columns_of("building_id"), "0"][0]
        self._is_survey = "survey_date" in fields
        self._checked = [name for name in fields if name in located.sources or name in COORDINATES]
        # The coordinates stand or fall together in each row, unless the file has only one of the two columns.
        self._position = () if sum(name in located.sources for name in COORDINATES) == 1 else COORDINATES
        self._faults = [pl.DataFrame(schema=FAULTS)]
        self._language = language_of(table.headers, located)
        self._bad_cells, self._good_cells = Counter[str](), Counter[str]()

    def accepted(self) -> Iterator[pl.DataFrame]:
        batches = without_footers(self.table, self._id_column, self.left_out)
        # Parsing uses one core, so the next batch is parsed while this one is validated.
        with ThreadPoolExecutor(max_workers=1) as parser:
            upcoming, held = parser.submit(next, batches, None), None
            while (cells := upcoming.result()) is not None:
                upcoming = parser.submit(next, batches, None)
                # The last few rows come on their own, and may be all that show the decimal mark.
                if held is not None and cells.height > SMALL_BATCH:
                    yield self._validate(held)
                    held = None
                held = cells if held is None else pl.concat([held, cells])
            if held is not None:
                yield self._validate(held)
        self.rows_read += len(self.table.ragged_rows)

    def faults(self) -> pl.DataFrame:
        label, expected = self.table.label, len(self.table.headers)
        advice = f"Give {expected} cells, and put quotes around any that holds '{self.table.delimiter}'."
        ragged = [
            {"file": label, "row": row.row, "column": "(whole row)", "value": row.text[:LONGEST_VALUE_SHOWN]}
            | {"problem": f"{row.cells} cells, not {expected}", "remedy": advice, "rejects": True}
            for row in self.table.ragged_rows
        ]
        return pl.concat([*self._faults, pl.DataFrame(ragged, schema=FAULTS)])

    def unreadable_columns(self) -> Iterator[str]:
        for name, bad in self._bad_cells.items():
            if bad >= MIN_BAD_CELLS and bad > (good := self._good_cells[name]):
                first = self.faults().filter(field=name).row(0, named=True)
                yield (
                    f"MOST OF THE COLUMN '{first['column']}' CANNOT BE READ as {name}: {bad:,} of its "
                    f"{bad + good:,} values, such as '{first['value']}'. {first['remedy']} A mapping can "
                    "translate its words, give its unit, or ignore it."
                )

    def _validate(self, cells: pl.DataFrame) -> pl.DataFrame:
        cells = _without_blank_rows(cells, self._id_column)
        self.rows_read += cells.height
        rows, is_strict = self._typed(cells), self._checks.is_strict
        # A conflict is not judged beside a bad cell that rejects the row, as that would look like a blank.
        bad_cells = [self._cell_check(name) for name in self._checked]
        is_sound = ~pl.any_horizontal(False, *(check.found for check in bad_cells if check.rejects))
        own = [*bad_cells, *turned_down(self.table.headers)]
        later = [replace(c, found=c.found & is_sound) for c in self._checks.conflicts]
        if not is_strict:
            of_position = [c for c in later if c.column in self._position]
            later = [c for c in later if c.column not in self._position]
            is_placed = ~pl.any_horizontal(f"bad:{name}" for name in COORDINATES)
            own += [replace(c, found=c.found & is_placed, rejects=False) for c in of_position]
        own += future_conflicts(date.today()) if self._is_survey else []
        findings = failed_checks(rows, own)
        kept = without_cells(rows, [(check.fields, found) for check, found in findings if not check.rejects])
        filled = self._checks.fill_blanks(kept)
        conflicts = failed_checks(filled, later)
        rejecting = [found for check, found in findings + (conflicts if is_strict else []) if check.rejects]
        rejected = rows.select(pl.any_horizontal(col(ROW).is_null(), *rejecting)).to_series()
        for check, found in findings:
            if check.rejects:
                self._faults.append(self._describe(rows.filter(found), check))
            else:
                described = self._describe(rows.filter(found & ~rejected), check)
                self._faults.append(described.with_columns(col("problem") + NOT_USED))
        for check, found in conflicts:
            if is_strict and check.rejects:
                self._faults.append(self._describe(filled.filter(found), check))
            else:
                self.conflicts.append(self._describe(filled.filter(found & ~rejected), check))
        for name in self.located.sources:
            self._bad_cells[name] += int(rows[f"bad:{name}"].sum())
            self._good_cells[name] += rows[name].count()
        return kept.select(
            *self._fields, pl.lit(self.table.label).alias("source_file"), ROW, *self._beside_the_fields(rows)
        ).filter(~rejected)

    def _beside_the_fields(self, rows: pl.DataFrame) -> list[pl.Expr]:
        if not self._is_survey:
            return []
        times = [pl.lit(None, pl.Float64).alias(name) for name in ("time_s", "zone_s")]
        for column in self._columns.columns_of("survey_date")[:1]:
            if rows[column].str.contains(r":|^\D?\d{5}[.,]").any():
                times = [pl.lit(values) for values in read_times(rows[column].str.strip_chars())]
        carried = [
            (pl.lit(None, pl.String) if position is None else col(str(position)).str.strip_prefix(TYPED))
            .str.strip_chars()
            .replace("", None)
            .alias(CARRIED + header)
            for header, position in self._carried.items()
        ]
        return [*times, col(CLEARED), col(DROPPED), *carried]

    def _typed(self, cells: pl.DataFrame) -> pl.DataFrame:
        rows, mapping = self._columns.read(cells), self._mapping
        rows = rows.with_columns(
            *(
                pl.lit(None, field.dtype).alias(name)
                for name, field in self._fields.items()
                if name not in rows
            ),
            *(pl.lit(False).alias(f"bad:{name}") for name in self._checked if f"bad:{name}" not in rows),
        )
        if "building_id" not in self.located.sources:
            rows = rows.with_columns(building_id=f"{_id_stem(self.table.label)}-" + col(ROW).cast(pl.String))
        if prefix := mapping.prefix_of(self.table.label):
            rows = rows.with_columns(building_id=pl.lit(prefix) + col("building_id"))
        if self._is_survey:
            rows = positions.with_positions(
                rows, self.table.label, mapping.crs, self.located.form_columns.get(GEOPOINT)
            )
            rows = with_named_materials(self._with_cleared(rows), self._columns.columns_of)
        return rows.with_columns(pl.lit(None, pl.String).alias(DROPPED))

    def _with_cleared(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Turn the cells that ask for a value to be removed into blanks, and name them in `CLEARED`."""
        asked = {}
        for name, field in self._fields.items():
            columns = self._columns.columns_of(name)
            # In any column but one of free text, such a cell has been found unreadable.
            may_ask = columns and not field.required and (field.max_length or rows[f"bad:{name}"].any())
            if may_ask and (found := rows[columns[0]].str.contains(CLEAR_WORDS).fill_null(False)).any():
                asked[name] = found
        return rows.with_columns(
            *(pl.when(~found).then(name) for name, found in asked.items()),
            *(col(f"bad:{name}") & ~found for name, found in asked.items()),
            listed(asked).alias(CLEARED),
        )

    def _cell_check(self, name: str) -> Conflict:
        contract, source = self._fields[name], self.located.sources.get(name, [None])[0]
        problem = f"blank, or not a valid {name}" if contract.required else f"not a valid {name}"
        advice = positions.REMEDY if name in COORDINATES else remedy_in(self._language, contract, source)
        # No score reads these, so even a strict reading does not lose a building over one.
        rejects = contract.required or (self._checks.is_strict and name not in REGISTER_FIELDS)
        also = self._position if name in COORDINATES else ()
        return Conflict(name, col(f"bad:{name}"), problem, advice, rejects, also)

    def _describe(self, rows: pl.DataFrame, check: Conflict) -> pl.DataFrame:
        columns, contract = self._columns.columns_of(check.column), self._fields[check.column]
        header = " + ".join(" ".join(self.table.headers[int(column)].split()) for column in columns)
        written = (
            [pl.concat_str(col(columns).fill_null(""), separator=" + ").replace("", None)] if columns else []
        )
        value = pl.coalesce(*written, col(check.column).cast(pl.String), pl.lit("")).str.replace_all(
            TYPED, ""
        )
        values = rows.select(value.str.head(LONGEST_VALUE_SHOWN)).to_series()
        advice = pl.lit(check.remedy)
        if check.problem.startswith("not a valid"):
            advice += pl.lit(by_distinct(values, lambda text: hint(text, contract), pl.String()))
        return rows.select(
            file=pl.lit(self.table.label),
            row=ROW,
            building_id="building_id",
            column=pl.lit(header or check.column),
            value=values,
            problem=pl.lit(check.problem),
            remedy=advice,
            field=pl.lit(check.column),
            rejects=pl.lit(check.rejects),
        )


def _id_stem(label: str) -> str:
    return re.sub(r"[^\w.]+", "-", label).strip("-")[-150:]


def _without_blank_rows(cells: pl.DataFrame, id_column: str) -> pl.DataFrame:
    """Drop the rows of nothing but spaces. Only those with no id need the closer look."""
    nameless = cells.filter(col(id_column).str.strip_chars().fill_null("") == "")
    blank = nameless.filter(pl.all_horizontal(col(pl.String).str.strip_chars().fill_null("") == ""))
    return cells if blank.is_empty() else cells.filter(~col(ROW).is_in(blank[ROW].implode()))
