"""This module turns a table's rows into typed records, rejections and warnings."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells import by_distinct
from quakesift_pipelines.readers.column_reader import COORDINATES, ColumnReader, remedy
from quakesift_pipelines.readers.headers import GEOPOINT, REVIEW, Located
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_pipelines.readers.table import ROW, TYPED, SourceTable
from quakesift_pipelines.surveys import positions
from quakesift_pipelines.surveys.footers import without_footers
from quakesift_schemas.consistency import UNIT_HINTS, Conflict
from quakesift_schemas.contracts import Contract
from quakesift_schemas.errors import suggestion
from quakesift_schemas.vocabulary import choice_words, plain

FAULTS = pl.Schema(
    {"file": pl.String, "row": pl.Int64}
    | dict.fromkeys(["building_id", "column", "value", "problem", "remedy", "field"], pl.String)
    | {"rejects": pl.Boolean}
)
LONGEST_VALUE_SHOWN = 200
SMALL_BATCH = 25
TURNED_DOWN = r"(?i)rejected|not.approved"


class RecordReader:
    """After `accepted` is exhausted, `faults` has every bad cell and `rows_read` counts all rows."""

    def __init__(
        self,
        table: SourceTable,
        located: Located,
        fields: Mapping[str, Contract],
        mapping: SurveyMapping,
        conflicts: Sequence[Conflict],
        fill_blanks: Callable[[pl.DataFrame], pl.DataFrame] = lambda rows: rows,
    ) -> None:
        self.table, self.located, self.rows_read = table, located, 0
        self.left_out: list[tuple[int, str]] = []
        self._fields = fields
        self._mapping = mapping
        self._conflicts = conflicts
        self._fill_blanks = fill_blanks
        self._columns = ColumnReader(table, located, fields, mapping)
        self._checked = [name for name in fields if name in located.sources or name in COORDINATES]
        self._faults = [pl.DataFrame(schema=FAULTS)]

    def accepted(self) -> Iterator[pl.DataFrame]:
        batches = without_footers(self.table, self._columns.columns_of("building_id")[0], self.left_out)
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

    def _validate(self, cells: pl.DataFrame) -> pl.DataFrame:
        cells = _without_blank_rows(cells, self._columns.columns_of("building_id")[0])
        self.rows_read += cells.height
        rows = self._fill_blanks(self._typed(cells))
        is_sound = ~pl.any_horizontal(f"bad:{name}" for name in self._checked)
        checks = [self._cell_check(name) for name in self._checked]
        if (review := self.located.form_columns.get(REVIEW)) is not None:
            advice = "Approve it, or survey the building again."
            is_refused = col(str(review)).str.contains(TURNED_DOWN)
            checks.append(Conflict("building_id", is_refused, "its reviewer turned it down", advice))
        # A conflict is judged only in rows whose cells are sound, as a bad cell would look like a blank.
        checks += [
            Conflict(c.column, c.found & is_sound, c.problem, c.remedy, c.rejects) for c in self._conflicts
        ]
        found = rows.select(check.found.fill_null(False).alias(str(i)) for i, check in enumerate(checks))
        rejected = found.select(
            pl.any_horizontal(str(i) for i, c in enumerate(checks) if c.rejects)
        ).to_series()
        for check, is_faulty in zip(checks, found.iter_columns(), strict=True):
            if (is_reported := is_faulty if check.rejects else is_faulty & ~rejected).any():
                self._faults.append(self._describe(rows.filter(is_reported), check))
        return rows.select(*self._fields, pl.lit(self.table.label).alias("source_file"), ROW).filter(
            ~rejected
        )

    def _typed(self, cells: pl.DataFrame) -> pl.DataFrame:
        rows, mapping = self._columns.read(cells), self._mapping
        rows = rows.with_columns(
            *(
                pl.lit(None, field.dtype).alias(name)
                for name, field in self._fields.items()
                if name not in rows
            ),
            *(pl.lit(False).alias(f"bad:{name}") for name in self._checked if name not in rows),
        )
        if COORDINATES[0] in self._fields:
            rows = positions.with_positions(
                rows, self.table.label, mapping.crs, self.located.form_columns.get(GEOPOINT)
            )
        rows = rows.with_columns(
            col(name).fill_null(pl.lit(value)) for name, value in mapping.constants.items()
        )
        return (
            rows.with_columns(col("district").fill_null(mapping.places.nearest())) if mapping.places else rows
        )

    def _cell_check(self, name: str) -> Conflict:
        contract, source = self._fields[name], self.located.sources.get(name, [None])[0]
        problem = f"blank, or not a valid {name}" if contract.required else f"not a valid {name}"
        advice = positions.REMEDY if name in COORDINATES else remedy(contract, source)
        return Conflict(name, col(f"bad:{name}"), problem, advice)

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
            advice += pl.lit(by_distinct(values, lambda text: _hint(text, contract), pl.String()))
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


def _without_blank_rows(cells: pl.DataFrame, id_column: str) -> pl.DataFrame:
    """Drop the rows of nothing but spaces. Only those with no id need the closer look."""
    nameless = cells.filter(col(id_column).str.strip_chars().fill_null("") == "")
    blank = nameless.filter(pl.all_horizontal(col(pl.String).str.strip_chars().fill_null("") == ""))
    return cells if blank.is_empty() else cells.filter(~col(ROW).is_in(blank[ROW].implode()))


def _hint(text: str, contract: Contract) -> str:
    if contract.name in UNIT_HINTS and text[:1].isdigit():
        return f" {UNIT_HINTS[contract.name]}"
    nearest = suggestion(text, choice_words(contract), key=plain)
    return f" D{nearest[3:-1]}" if nearest else ""
