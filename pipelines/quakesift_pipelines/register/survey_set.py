"""This module reads all the surveys and the members table, and makes the checks that span rows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import polars as pl
from polars import col

from quakesift_pipelines.config.settings import Settings
from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.pages import require_all_pages
from quakesift_pipelines.readers.headers import Headers, Located
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_pipelines.readers.table import SourceTable
from quakesift_pipelines.register.repeats import ORIGIN, judge_repeats
from quakesift_pipelines.surveys.axes import settle_axes
from quakesift_pipelines.surveys.files import SurveyFiles, is_survey
from quakesift_pipelines.surveys.id_columns import doubt_ids
from quakesift_pipelines.surveys.record_reader import FAULTS, RecordReader
from quakesift_pipelines.surveys.swaps import BY_IS_SWAPPED, misplaced
from quakesift_rules.members import with_member_totals
from quakesift_schemas.consistency import building_conflicts, member_conflicts
from quakesift_schemas.contracts import Contract, contracts, frame_schema
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.records import BuildingRecord, MemberRecord

KEYS = ["building_id", *ORIGIN, "survey_date", "longitude", "latitude", "district"]
TEMPLATE_SHEETS = ("[Guide]", "[Lists]")


class SurveySet:
    """Repeated ids are known only after the last row, so the batches wait in `scratch`, not in memory."""

    def __init__(self, settings: Settings, districts: Districts | None, scratch: Path) -> None:
        self._settings, self._scratch = settings, scratch
        self.notes: list[str] = []
        if settings.unread_files:
            self.notes.append(
                "These files are no survey format, and were not read: "
                f"{some([p.name for p in settings.unread_files])}."
            )
        self._files, self._districts = SurveyFiles(scratch, self.notes, settings.surveys), districts
        self.members, member_faults = self._read_members()
        self.readers = self._survey_readers()
        require_all_pages(self._files.pages)
        self._parts: list[Path] = []
        keys = self._read_all()
        faults = pl.concat(reader.faults() for reader in self.readers)

        strays = misplaced(keys, districts)
        early = pl.concat([_position_faults(strays), _member_faults(keys, member_faults)])
        keys = _without(keys, early.filter("rejects"))
        repeats = judge_repeats(keys)
        advice = "Keep one row for each building, or give each survey of it its own survey_date."
        clashes = _faults(repeats.drop_nulls("problem"), "building_id", col("problem"), pl.lit(advice))
        self.superseded = repeats.filter(col("problem").is_null()).select(
            file="source_file", row="source_row"
        )
        self._late = pl.concat([early.filter("rejects"), clashes])
        standing = _without(_without(keys, clashes), self.superseded)
        faults = pl.concat([faults, early, clashes])
        self.faults = self._with_headers(pl.concat([faults, _beside_a_rejection(standing, faults)]))
        """This holds every bad cell, and every warning of a row that is not rejected."""
        self.rows_ranked = standing.height
        if len(
            orphans := self.members.join(keys, on="building_id", how="anti")["building_id"].unique().sort()
        ):
            self.notes.append(
                f"The members table lists buildings with no accepted survey row: {some(orphans.to_list())}."
            )

    @property
    def rows_read(self) -> int:
        return sum(reader.rows_read for reader in self.readers)

    def batches(self) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """Yield the rows that stand, and those that are superseded."""
        for part in self._parts:
            batch = _without(
                pl.read_ipc(part.read_bytes()), self._late
            )  # polars would take a path for a glob
            batch = batch.with_columns(
                has_members=col("building_id").is_in(self.members["building_id"].implode())
            )
            earlier = batch.join(
                self.superseded, left_on=ORIGIN, right_on=["file", "row"], how="semi", maintain_order="left"
            )
            yield _without(batch, self.superseded), earlier

    def _tables(
        self, path: Path, label: str, fields: Mapping[str, Contract], mapping: SurveyMapping
    ) -> list[tuple[SourceTable, Located]]:
        headers = Headers(fields, mapping.columns)
        if not (tables := self._files.tables(path, label, mapping, headers)):
            return []
        if any(
            table.label.endswith("[Findings]") and table.headers[:2] == ["file", "row"] for table in tables
        ):
            self.notes.append(
                f"{label} is the report of a check, and was not read. Correct the survey itself."
            )
            return []
        tables = [table for table in tables if not table.label.endswith(TEMPLATE_SHEETS)]
        found = []
        for table in tables:
            # One sheet or layer of several may be a key or a summary. One with survey columns must have ids.
            if len(tables) > 1 and not is_survey(table, headers):
                self.notes.append(f"{table.label} has no survey columns, and was not read.")
                continue
            located = headers.locate(table)
            if absent := [
                name for name, field in fields.items() if field.required and name not in located.sources
            ]:
                others = f" Its other columns are {some(located.unread)}." if located.unread else ""
                raise InputError(
                    f"{table.label}: there is no {absent[0]} column. Add one, or name it in a "
                    f"mapping's [columns].{others}"
                )
            if "storeys" in fields:
                settle_axes(table, located, mapping.crs, self._districts)
                doubt_ids(table, located)
            found.append((table, located))
        if not found:
            raise InputError(f"{label}: no sheet or layer of it has a building_id column.")
        return found

    def _survey_readers(self) -> list[RecordReader]:
        settings, fields = self._settings, contracts(BuildingRecord)
        conflicts = building_conflicts(settings.rules.spectrum.site_classes)

        def fill(rows: pl.DataFrame) -> pl.DataFrame:
            members = self.members.drop(ORIGIN)
            return with_member_totals(rows, members, settings.rules.flat_rate) if len(members) else rows

        return [
            RecordReader(table, located, fields, settings.mapping, conflicts, fill)
            for path, label in zip(settings.surveys, _labels(settings.surveys), strict=True)
            for table, located in self._tables(path, label, fields, settings.mapping)
        ]

    def _read_all(self) -> pl.DataFrame:
        keys = []
        for reader in self.readers:
            for batch in reader.accepted():
                limits.require_at_most(
                    reader.table.label, self.rows_read, limits.MAX_ROWS, "rows, with the other surveys"
                )
                self._parts.append(self._scratch / f"{len(self._parts)}.arrow")
                batch.write_ipc(self._parts[-1], compression="lz4")
                keys.append(batch.select(*KEYS, content=batch.drop(ORIGIN).hash_rows()))
            self._note(reader)
        if not self.rows_read:
            raise InputError(f"{some(_labels(self._settings.surveys))}: there are no rows under the header.")
        schema = frame_schema(BuildingRecord) | {"source_file": pl.String(), "source_row": pl.Int64()}
        return pl.concat(
            [pl.DataFrame(schema=schema).select(*KEYS, content=pl.lit(0, pl.UInt64)).clear(), *keys]
        )

    def _note(self, reader: RecordReader) -> None:
        notes = [*reader.table.notes, *reader.located.notes]
        # With a mapping, the other columns are left out on purpose.
        if reader.located.unread and not self._settings.mapping.columns:
            notes.append(
                f"These columns are not survey fields and were not read: {some(reader.located.unread)}."
            )
        if reader.left_out:
            rows = [f"{row} ('{text[:40]}')" for row, text in sorted(reader.left_out)]
            notes.append(f"These rows are totals, headers or notes, and were not read: {some(rows)}.")
        self.notes += [f"{reader.table.label}: {note}" for note in notes]

    def _read_members(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        schema = frame_schema(MemberRecord) | {"source_file": pl.String(), "source_row": pl.Int64()}
        members, faults = [pl.DataFrame(schema=schema)], [pl.DataFrame(schema=FAULTS)]
        path, fields, survey = self._settings.members, contracts(MemberRecord), self._settings.mapping
        mapping = SurveyMapping(**survey.model_dump(include={"encoding", "decimal"}, exclude_none=True))
        for table, located in self._tables(path, path.name, fields, mapping) if path else ():
            reader = RecordReader(table, located, fields, mapping, member_conflicts())
            members += reader.accepted()
            faults.append(reader.faults())
            self._note(reader)
        # Such a row could belong to any building, whose totals would then be wrong unnoticed.
        if orphans := pl.concat(faults).filter(col("building_id").is_null()).head(1).to_dicts():
            raise InputError("{file}, row {row}, {column}: {problem}. {remedy}".format(**orphans[0]))
        return pl.concat(members), pl.concat(faults)

    def _with_headers(self, faults: pl.DataFrame) -> pl.DataFrame:
        """Name a column as its file does, and drop the warnings of rows that were rejected later."""
        headers = [
            (reader.table.label, name, reader.table.headers[positions[0]])
            for reader in self.readers
            for name, (_, positions) in reader.located.sources.items()
        ]
        own = pl.DataFrame(headers, schema=["file", "column", "header"], orient="row")
        faults = faults.join(own, on=["file", "column"], how="left", maintain_order="left")
        faults = faults.with_columns(column=pl.coalesce("header", "column")).drop("header")
        return faults.filter(col("rejects") | ~col("rejects").any().over("file", "row")).sort(
            "file", "row", maintain_order=True
        )


def _labels(paths: Sequence[Path]) -> list[str]:
    names = Counter(path.name for path in paths)
    return [path.name if names[path.name] == 1 else str(path) for path in paths]


def _without(rows: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    if faults.is_empty():
        return rows
    return rows.join(faults, left_on=ORIGIN, right_on=["file", "row"], how="anti", maintain_order="left")


def _faults(
    rows: pl.DataFrame, field: str, problem: pl.Expr, remedy: pl.Expr, rejects: bool = True
) -> pl.DataFrame:
    values = [*map(col, [*ORIGIN, "building_id"]), pl.lit(field), col(field).cast(pl.String)]
    values += [problem, remedy, pl.lit(field), pl.lit(rejects)]
    return rows.select(**dict(zip(FAULTS, values, strict=True)))


def _position_faults(strays: pl.DataFrame) -> pl.DataFrame:
    return pl.concat(
        _faults(strays.filter(is_swapped=flag), "longitude", pl.format(text, "district"), pl.lit(fix), flag)
        for flag, (text, fix) in BY_IS_SWAPPED.items()
    )


def _member_faults(keys: pl.DataFrame, member_faults: pl.DataFrame) -> pl.DataFrame:
    problem = pl.format("{}, row {}, has '{}' for {}: {}", "file", "row", "value", "column", "problem")
    faulty = keys.join(member_faults, on="building_id", maintain_order="left_right")
    return _faults(faulty, "building_id", problem, col("remedy"))


def _beside_a_rejection(standing: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    """The row that was rejected may be the later survey."""
    rejected = faults.filter("rejects", col("problem") != "repeats an earlier row").unique(
        "building_id", keep="first", maintain_order=True
    )
    problem = pl.format(
        "it is ranked by this row, because its other one ({}, row {}) was rejected", "file", "row"
    )
    shared = standing.join(rejected, on="building_id", maintain_order="left")
    return _faults(
        shared, "building_id", problem, pl.lit("Put that row right, as it may be the later survey."), False
    )
