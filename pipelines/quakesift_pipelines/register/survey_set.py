"""This module reads all the surveys, the members table and the events into the register."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl
from polars import col

from quakesift_pipelines.config.settings import Settings
from quakesift_pipelines.geodata.districts import Districts
from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.column_reader import COORDINATES
from quakesift_pipelines.readers.formats.pages import require_all_pages
from quakesift_pipelines.readers.mapping import SurveyMapping
from quakesift_pipelines.register import repeats
from quakesift_pipelines.register.area_names import AREAS, AreaNames
from quakesift_pipelines.register.doubtful_ids import mangled_ids, near_equal_ids
from quakesift_pipelines.register.event_rows import buildings_of, event_log, event_rows
from quakesift_pipelines.register.identity import told_apart
from quakesift_pipelines.register.moments import with_moments
from quakesift_pipelines.register.register import Register
from quakesift_pipelines.register.settlement import Settlement
from quakesift_pipelines.register.status import has_a_status
from quakesift_pipelines.register.survey_tables import SurveyTables, labels_of
from quakesift_pipelines.storage.events import Event
from quakesift_pipelines.surveys.blanks import CLEARED, DROPPED, with_defaults
from quakesift_pipelines.surveys.faults import FAULTS, NOT_USED, ORIGIN, faults_of, without_rows
from quakesift_pipelines.surveys.files import SurveyFiles
from quakesift_pipelines.surveys.record_reader import CARRIED, Checks, RecordReader
from quakesift_pipelines.surveys.swaps import BY_IS_SWAPPED, misplaced
from quakesift_rules.members import with_member_totals
from quakesift_schemas.consistency import building_conflicts, member_conflicts
from quakesift_schemas.contracts import contracts, frame_schema
from quakesift_schemas.errors import InputError, some
from quakesift_schemas.records import BuildingRecord, MemberRecord
from quakesift_schemas.register_tables import WHY_SET_ASIDE
from quakesift_schemas.vocabulary import plain
from quakesift_schemas.warehouse import BUILDINGS

FIELDS = contracts(BuildingRecord)
ORIGIN_TYPES = {"source_file": pl.String(), "source_row": pl.Int64()}
TIMES = {"time_s": pl.Float64(), "zone_s": pl.Float64()}
PLACE = [*COORDINATES, *AREAS]
KEYS = ["seq", "part", "building_id", *ORIGIN, "survey_date", *TIMES, *PLACE, "storeys", DROPPED]


class SurveySet:
    """Rows read = ranked + superseded + set aside + rejected. An event is no row."""

    def __init__(
        self, settings: Settings, districts: Districts | None, scratch: Path, events: Sequence[Event] = ()
    ) -> None:
        self._settings, self._is_strict = settings, settings.register.strict
        self._conflicts = building_conflicts(settings.rules.spectrum.site_classes)
        self._carried = [CARRIED + header for header in dict.fromkeys(settings.register.carry)]
        texts = dict.fromkeys([CLEARED, DROPPED, *self._carried], pl.String())
        self._schema = pl.Schema(frame_schema(BuildingRecord) | ORIGIN_TYPES | TIMES | texts)
        self.notes: list[str] = []
        if settings.unread_files:
            self.notes.append(
                "These files are no survey format, and were not read: "
                f"{some([p.name for p in settings.unread_files])}."
            )
        files = SurveyFiles(scratch, self.notes, settings.surveys)
        self._tables, self._register = SurveyTables(files, self.notes, districts), Register(scratch)
        self.members, member_faults = self._read_members()
        self.readers = self._survey_readers()
        require_all_pages(files.pages)
        keys = with_moments(self._read_all())

        self._faults = [reader.faults() for reader in self.readers]
        self._faults.append(mangled_ids(keys))
        keys = self._with_positions_checked(keys, districts, events)
        keys, split = told_apart(keys, settings.register.same_building_m)
        self._faults.append(split)
        self._note_split(split)
        keys = self._with_members_checked(keys, member_faults, split)
        self._faults.append(clashes := repeats.clashes(keys if self._is_strict else keys.clear()))
        # An earlier survey does not stand in for later ones that were rejected for disagreeing.
        disputed = clashes.filter(col("problem") != repeats.COPY)["building_id"].implode()
        keys = without_rows(keys, clashes).with_columns(may_lead=~col("building_id").is_in(disputed))
        self._settle(keys, events)
        self.faults = self._with_headers(pl.concat(self._faults))
        """This holds every bad cell, and every warning of a row that is not rejected."""

    @property
    def rows_read(self) -> int:
        return sum(reader.rows_read for reader in self.readers)

    @property
    def superseded(self) -> pl.DataFrame:
        return self._register.superseded

    @property
    def set_aside_counts(self) -> dict[str, int]:
        return dict(sorted(self._register.set_aside_counts.items()))

    def batches(self) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """Yield the ranked buildings, and the rows that are superseded."""
        for ranked, earlier in self._register.batches(
            lambda rows: with_defaults(rows, self._settings.mapping)
        ):
            yield self._finished(ranked), self._finished(earlier)

    def set_aside(self) -> Iterator[pl.DataFrame]:
        for rows in self._register.set_aside():
            why = rows["set_aside_as"]
            yield self._finished(rows).with_columns(why, reason=why.replace_strict(WHY_SET_ASIDE))

    def rows_as_read(self, limit: int) -> pl.DataFrame:
        """Return the first rows as typed values, before any is merged or judged against another."""
        rows = self._schema.to_frame()
        for batch in self._register.as_read():
            if (rows := pl.concat([rows, batch.select(rows.columns)])).height >= limit:
                break
        return rows.head(limit).select(*ORIGIN, *FIELDS)

    def value_sources(self) -> Iterator[pl.DataFrame]:
        return self._register.value_sources()

    def _finished(self, rows: pl.DataFrame) -> pl.DataFrame:
        others = pl.lit(None, pl.String)
        if self._carried:
            named = pl.struct(rows[name].alias(name.removeprefix(CARRIED)) for name in self._carried)
            others = named.struct.json_encode()
        has_members = col("building_id").is_in(self.members["building_id"].implode())
        rows = self._names.in_full(rows).with_columns(has_members=has_members, other_columns=others)
        return rows.select(BUILDINGS.column_names)

    def _filled(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows = with_defaults(rows, self._settings.mapping)
        if self.members.is_empty():
            return rows
        return with_member_totals(rows, self.members.drop(ORIGIN), self._settings.rules.flat_rate)

    def _survey_readers(self) -> list[RecordReader]:
        settings, readers = self._settings, []
        checks = Checks(self._conflicts, self._is_strict, self._filled)
        for path, label in zip(settings.surveys, labels_of(settings.surveys), strict=True):
            for table, located in self._tables.of(path, label, FIELDS, settings.mapping):
                places = {plain(header): position for position, header in enumerate(table.headers)}
                carried = {header: places.get(plain(header)) for header in settings.register.carry}
                names = tuple(f"'{table.headers[place]}'" for place in carried.values() if place is not None)
                located.unread[:] = [entry for entry in located.unread if not entry.startswith(names)]
                readers.append(RecordReader(table, located, FIELDS, settings.mapping, checks, carried))
        known = {plain(header) for reader in readers for header in reader.table.headers}
        if absent := [f"'{header}'" for header in settings.register.carry if plain(header) not in known]:
            self.notes.append(f"No survey has these columns of inputs.carry: {some(absent)}.")
        return readers

    def _read_all(self) -> pl.DataFrame:
        keys = [self._keep(pl.DataFrame(schema=self._schema))]
        for reader in self.readers:
            for batch in reader.accepted():
                limits.require_at_most(
                    reader.table.label, self.rows_read, limits.MAX_ROWS, "rows, with the other surveys"
                )
                keys.append(self._keep(batch))
            self._note(reader)
        if not self.rows_read:
            raise InputError(
                f"{some(labels_of(self._settings.surveys))}: there are no rows under the header."
            )
        return pl.concat(keys)

    def _keep(self, batch: pl.DataFrame) -> pl.DataFrame:
        """Store a batch in the register, and return the few columns that the checks across rows need."""
        mapping = self._settings.mapping
        # The mapping's other constants wait until the rows are merged, or they would replace surveyed values.
        batch = batch.with_columns(with_defaults(batch.select("survey_date", DROPPED), mapping))
        content = batch.drop(ORIGIN).hash_rows() if self._is_strict else pl.lit(0, pl.UInt64)
        stated = with_defaults(batch.select("status", "material", DROPPED), mapping).select(has_a_status())
        return self._register.add(batch).select(*KEYS, content=content, is_unsettled=stated.to_series())

    def _with_positions_checked(
        self, keys: pl.DataFrame, districts: Districts | None, events: Sequence[Event]
    ) -> pl.DataFrame:
        """Name the districts, and reject or drop each position that is plainly swapped."""
        places = with_defaults(_with_place_of_the_id(keys), self._settings.mapping)
        corrected = pl.DataFrame([event.values for event in events], dict.fromkeys(AREAS, pl.String))
        self._names = AreaNames(pl.concat([places.select(AREAS), corrected]), districts)
        if unplaced := self._names.unplaced(places):
            self.notes.append(
                f"Several provinces have these districts, and some rows name none: {some(unplaced)}."
            )
        strays = misplaced(self._names.in_full(places), districts)
        for is_swapped, (text, remedy) in BY_IS_SWAPPED.items():
            problem = pl.format(text + NOT_USED * (is_swapped and not self._is_strict), "district")
            found = strays.filter(is_swapped=is_swapped)
            self._faults.append(
                faults_of(found, "longitude", problem, remedy, is_swapped and self._is_strict)
            )
        is_swapped_row = col("seq").is_in(strays.filter("is_swapped")["seq"].implode())
        keys = keys.with_columns(pl.when(~is_swapped_row).then(col(COORDINATES)), is_swapped=is_swapped_row)
        return keys.filter(~col("is_swapped")) if self._is_strict else keys

    def _with_members_checked(
        self, keys: pl.DataFrame, faults: pl.DataFrame, split: pl.DataFrame
    ) -> pl.DataFrame:
        """Part of a building's members would give wrong totals, and so would another building's."""
        problem = pl.format("{}, row {}, has '{}' for {}: {}", "file", "row", "value", "column", "problem")
        problem += "" if self._is_strict else ", so none of this building's members are used"
        faulty = keys.join(faults, on="building_id", maintain_order="left_right")
        self._faults.append(faults_of(faulty, "building_id", problem, col("remedy"), self._is_strict))
        keys = without_rows(keys, self._faults[-1].filter("rejects"))
        if len(
            orphans := self.members.join(keys, on="building_id", how="anti")["building_id"].unique().sort()
        ):
            self.notes.append(
                f"The members table lists buildings with no accepted survey row: {some(orphans.to_list())}."
            )
        shared = self.members.filter(col("building_id").is_in(split["value"].implode()))[
            "building_id"
        ].unique()
        if len(shared):
            self.notes.append(
                f"Several buildings have these ids, so their members are not used: {some(sorted(shared))}."
            )
        unusable = pl.concat(
            [shared, faults["building_id"].clear() if self._is_strict else faults["building_id"]]
        )
        self.members = self.members.filter(~col("building_id").is_in(unusable.implode()))
        return keys

    def _settle(self, keys: pl.DataFrame, events: Sequence[Event]) -> None:
        options = self._settings.register
        subjects = buildings_of(events, keys, options.same_building_m)
        self.events = event_log(events, subjects)
        if lost := sorted({e.building_id for e, found in zip(events, subjects, strict=True) if not found}):
            self.notes.append(
                "These buildings are in no survey, or have moved, so their events are not applied: "
                f"{some(lost)}."
            )
        conflicts = pl.concat(frame for reader in self.readers for frame in reader.conflicts)
        impossible = conflicts.filter("rejects")["building_id"]
        special = pl.concat(
            [impossible, self.events["building_id"].drop_nulls(), self.members["building_id"]]
        )
        by_id = col("building_id")
        keys = keys.with_columns(
            is_unsettled=col("is_unsettled")
            | col("is_swapped")
            | ~col("may_lead")
            | by_id.is_duplicated()
            | by_id.is_in(special.implode())
        )
        fields = [name for name in FIELDS if name not in ("building_id", "survey_date")] + self._carried
        settlement = Settlement(fields, self._conflicts, self._filled, whole_rows=options.merge == "rows")
        found = self._register.settle(keys, event_rows(events, subjects, self._schema), settlement)
        # The settlement judges its buildings afresh. Only the reader knows how each cell was written.
        written = conflicts.unique(["file", "row", "field"]).select("file", "row", "field", written="value")
        found = found.join(written, on=["file", "row", "field"], how="left", maintain_order="left")
        unsettled = keys.filter("is_unsettled").select(file="source_file", row="source_row")
        leads = keys.filter(~col("seq").is_in(self.superseded["seq"].implode()))
        self.rows_ranked = leads.height - sum(self.set_aside_counts.values())
        self._faults += [
            conflicts.join(unsettled, on=["file", "row"], how="anti", maintain_order="left"),
            found.with_columns(value=pl.coalesce("written", "value")).drop("written"),
            near_equal_ids(leads.select("building_id", *ORIGIN), keys),
            _beside_a_rejection(leads, pl.concat(self._faults)),
        ]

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
        self.notes[:0] = [f"{reader.table.label}: {note}" for note in reader.unreadable_columns()]

    def _note_split(self, split: pl.DataFrame) -> None:
        if len(ids := split["value"].unique().sort()):
            first = split.row(0, named=True)
            self.notes.append(
                f"Ids that different buildings share: {len(ids):,} ({some(ids.to_list())}). For example, in "
                f"{first['file']}, row {first['row']}: {first['problem']}. {first['remedy']}"
            )

    def _read_members(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        members = [pl.DataFrame(schema=frame_schema(MemberRecord) | ORIGIN_TYPES)]
        faults = [pl.DataFrame(schema=FAULTS)]
        path, fields, survey = self._settings.members, contracts(MemberRecord), self._settings.mapping
        shared = survey.model_dump(include={"encoding", "decimal", "id_prefix"}, exclude_none=True)
        mapping = SurveyMapping(**shared)
        for table, located in self._tables.of(path, path.name, fields, mapping) if path else ():
            reader = RecordReader(table, located, fields, mapping, Checks(member_conflicts()))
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
            (
                reader.table.label,
                name,
                " + ".join(" ".join(reader.table.headers[p].split()) for p in positions),
            )
            for reader in self.readers
            for name, (_, positions) in reader.located.sources.items()
        ]
        own = pl.DataFrame(headers, dict.fromkeys(["file", "column", "header"], pl.String), orient="row")
        faults = faults.join(own, on=["file", "column"], how="left", maintain_order="left")
        faults = faults.with_columns(column=pl.coalesce("header", col("column").str.strip_prefix(CARRIED)))
        faults = faults.drop("header").filter(col("rejects") | ~col("rejects").any().over("file", "row"))
        return faults.sort("file", "row", maintain_order=True)


def _with_place_of_the_id(keys: pl.DataFrame) -> pl.DataFrame:
    """Lend a row the district, the province or the one coordinate that the other rows of its id agree on."""
    is_half_placed = pl.lit(keys["longitude"].is_null() != keys["latitude"].is_null())
    needs = {name: col(name).is_null() for name in AREAS} | dict.fromkeys(COORDINATES, is_half_placed)
    for name, is_needed in needs.items():
        if keys[name].count() and keys.select(is_needed.any()).item():
            given = (
                keys.select("building_id", lent=name).drop_nulls().unique().unique("building_id", keep="none")
            )
            lent = keys.select("building_id").join(given, on="building_id", how="left", maintain_order="left")
            keys = keys.with_columns(col(name).fill_null(pl.when(is_needed).then(lent["lent"])))
    return keys


def _beside_a_rejection(standing: pl.DataFrame, faults: pl.DataFrame) -> pl.DataFrame:
    """The row that was rejected may be the later survey."""
    rejected = faults.filter("rejects", col("problem") != repeats.COPY).unique(
        "building_id", keep="first", maintain_order=True
    )
    problem = pl.format(
        "it is ranked by this row, because its other one ({}, row {}) was rejected", "file", "row"
    )
    shared = standing.join(rejected, on="building_id", maintain_order="left")
    return faults_of(shared, "building_id", problem, "Put that row right, as it may be the later survey.")
