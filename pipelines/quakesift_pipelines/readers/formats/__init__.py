"""This package opens a file of any format as tables. Its first bytes decide the format, not its name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.archive import open_archive, unpack
from quakesift_pipelines.readers.formats.delimited import open_delimited
from quakesift_pipelines.readers.formats.features import Features, features_of_rows, open_gis, open_parquet
from quakesift_pipelines.readers.formats.json_records import open_json
from quakesift_pipelines.readers.formats.kml import open_kml
from quakesift_pipelines.readers.formats.nrml import read_exposure
from quakesift_pipelines.readers.formats.ods import open_ods
from quakesift_pipelines.readers.formats.pages import require_all_pages
from quakesift_pipelines.readers.formats.unread import (
    opening_text,
    unread_format,
    unread_zip_format,
    xml_root,
)
from quakesift_pipelines.readers.mapping import FileOptions
from quakesift_pipelines.readers.table import HeaderScore, SourceTable
from quakesift_schemas.errors import InputError, some

JSON_SUFFIXES = (".json", ".geojson", ".jsonl", ".ndjson")
MAIN_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".parquet", ".gpkg", ".shp", ".zip", *JSON_SUFFIXES)
SIDE_SUFFIXES = (".xls", ".ods", ".kml", ".kmz", ".geojsonl", ".geojsons", ".geoparquet")
"""Among other files, these are as often a map or a budget as a survey, and need survey columns to count."""
SUFFIXES = (*MAIN_SUFFIXES, *SIDE_SUFFIXES)
"""Only files with these suffixes are read from a folder. An archive's .txt files are tried as well."""
COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qmd", ".sbn", ".sbx", ".gpkg-shm", ".gpkg-wal")
OUTPUTS = ("runs", "cache", "uploads", "events", "audit", "plans", "all_rejected.csv")
ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
JSON_START = re.compile(r"""[\s\x1e]*(?:\[\s*)?\{\s*"[^"]*"\s*:""")
Opened = SourceTable | Features


def first_bytes(path: Path, label: str) -> bytes:
    if path.exists() and not path.is_file():
        raise InputError(f"{label}: not a regular file.")
    try:
        limits.require_at_most(label, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            return stream.read(1024)
    except OSError as error:
        raise InputError(f"{label}: {error.strerror}.") from error


def asset_files(path: Path) -> list[Path]:
    """Return the CSV files that an OpenQuake exposure names. Any other file names none."""
    is_exposure = xml_root(first_bytes(path, path.name)) == "nrml"
    return read_exposure(path, path.name).files if is_exposure else []


def open_file(
    path: Path, label: str, options: FileOptions, score: HeaderScore, scratch: Path
) -> Sequence[Opened]:
    """Open a file that must be whole by itself, as a layer must."""
    opened = Opener(options, score, scratch, seeks_every_table=False).open(path, label)
    require_all_pages(each.page for each in opened if isinstance(each, Features) and each.page)
    return opened


@dataclass
class Opener:
    options: FileOptions
    score: HeaderScore
    scratch: Path
    """This must last for as long as the tables are read."""
    seeks_every_table: bool = True
    """Otherwise an archive's side files are opened only if it has no main one."""
    notes: list[str] = field(default_factory=list)
    """These say what an archive holds that was not read."""

    def open(self, path: Path, label: str, *, is_packed: bool = False) -> Sequence[Opened]:
        start = first_bytes(path, label)
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._zipped(path, label, is_packed)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            from quakesift_pipelines.readers.formats.xls import open_xls  # slow to import

            return open_xls(path, label, self.score)
        if start.startswith(b"PAR1"):
            return [open_parquet(path, label)]
        if start.startswith((b"SQLite format 3", b"\x00\x00\x27\x0a")):
            return open_gis(path, label, self.options)
        if xml_root(start) == "kml":
            return [open_kml(path, label)]
        if xml_root(start) == "nrml":
            return list(self._exposure(path, label))
        if problem := unread_format(start):
            raise InputError(f"{label}: it is {problem}.")
        if path.suffix.lower() in JSON_SUFFIXES or JSON_START.match(opening_text(start)):
            return [open_json(path, label, self.options)]
        return [open_delimited(path, label, self.options, self.score)]

    def _zipped(self, path: Path, label: str, is_packed: bool) -> Sequence[Opened]:
        with open_archive(path, label, limits.MAX_UNPACKED_BYTES) as archive:
            names = archive.namelist()
            is_ods = "mimetype" in names and archive.open("mimetype").read(len(ODS_TYPE)) == ODS_TYPE
        if "xl/workbook.xml" in names:
            from quakesift_pipelines.readers.formats.workbook import open_workbook  # slow to import

            return open_workbook(path, label, self.score)
        if is_ods:
            return open_ods(path, label, self.score)
        if problem := unread_zip_format(names):
            raise InputError(f"{label}: it is {problem}.")
        # A KMZ may be in an archive, but nothing deeper may, so that none can hold itself.
        if is_packed and (
            path.suffix != ".kmz" or any(name.lower().endswith((".kmz", ".zip")) for name in names)
        ):
            raise InputError(f"{label}: an archive inside an archive is not read. Unpack the outer one.")
        return self._members(dict(sorted(unpack(path, label, self.scratch).items())), label, is_packed)

    def _members(self, files: dict[str, Path], label: str, is_packed: bool) -> list[Opened]:
        wanted: Sequence[str] = (".kml",) if is_packed else (*SUFFIXES, ".txt")
        if not self.seeks_every_table and any(file.suffix in MAIN_SUFFIXES for file in files.values()):
            wanted = MAIN_SUFFIXES
        tables = {name: file for name, file in files.items() if file.suffix in wanted}
        others = [name for name, file in files.items() if name not in tables and not _is_companion(file)]
        opened: list[Opened] = []
        refusals = []
        for name, file in tables.items():
            try:
                opened += self.open(file, f"{label}/{name}", is_packed=True)
            except InputError as error:
                if file.suffix in MAIN_SUFFIXES:
                    raise
                refusals.append(str(error))
        if not opened:
            advice = "Save one as .xlsx or .csv, or zip a whole shapefile."
            if any(".gdb/" in name for name in others):
                advice = "A file geodatabase is not read. Save it as a GeoPackage."
            held = f", only {some(others)}" if others else ""
            raise InputError(refusals[0] if refusals else f"{label}: it holds no table{held}. {advice}")
        self.notes += [f"{refusal} It was not read." for refusal in refusals]
        if others:
            # Photographs come last, or they would hide a table in a format that is not read.
            others.sort(key=lambda name: name.lower().endswith((".jpg", ".jpeg", ".png", ".heic")))
            self.notes.append(
                f"{label}: these files are no survey format, and were not read: {some(others)}."
            )
        return opened

    def _exposure(self, path: Path, label: str) -> Iterator[Opened]:
        exposure = read_exposure(path, label)
        if exposure.assets:
            yield features_of_rows(label, exposure.assets)
        for file in exposure.files:
            name = f"{label}/{file.name}"
            first_bytes(file, name)  # this checks its size
            table = open_delimited(file, name, self.options, self.score)
            table.headers[:] = [exposure.renamed.get(header, header) for header in table.headers]
            yield table


def _is_companion(path: Path) -> bool:
    """A .dbf file with no shapefile beside it is a table of its own, whose loss must be told."""
    if path.suffix.lower() == ".dbf":
        return path.with_suffix(".shp").exists() or path.with_suffix(".SHP").exists()
    return path.suffix.lower() in COMPANIONS


def files_in(folder: Path, leaving_out: Path | None) -> tuple[list[Path], list[Path]]:
    """Return the files to read, in subfolders too, and the others. Hidden files and locks are neither."""
    found: list[Path] = []
    for path in folder.rglob("*"):
        is_hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        is_output = leaving_out is not None and any(
            path.resolve().is_relative_to(leaving_out / part) for part in OUTPUTS
        )
        if path.is_file() and not is_hidden and not is_output and not _is_companion(path):
            found.append(path)
            limits.require_at_most(folder, len(found), limits.MAX_FILES, "files")
    found.sort()
    return [p for p in found if p.suffix.lower() in SUFFIXES], [
        p for p in found if p.suffix.lower() not in SUFFIXES
    ]
