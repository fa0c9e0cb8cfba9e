"""This package opens a file of any format as tables. Its first bytes decide the format, not its name."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from quakesift_pipelines.readers import limits
from quakesift_pipelines.readers.formats.archive import open_archive, unpack
from quakesift_pipelines.readers.formats.delimited import open_delimited
from quakesift_pipelines.readers.formats.features import Features, open_gis, open_json, open_parquet
from quakesift_pipelines.readers.mapping import FileOptions
from quakesift_pipelines.readers.table import HeaderScore, SourceTable
from quakesift_schemas.errors import InputError

JSON_SUFFIXES = (".json", ".geojson", ".jsonl", ".ndjson")
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".parquet", ".gpkg", ".shp", ".zip", *JSON_SUFFIXES)
"""Only files with these suffixes are read from a folder or an archive."""
COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qmd", ".sbn", ".sbx", ".gpkg-shm", ".gpkg-wal")
OUTPUTS = ("runs", "cache", "uploads", "plans", "all_rejected.csv")
REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old Excel file, or one locked with a password. Save it as .xlsx, without one",
    b"\x1f\x8b": "compressed with gzip. Unpack it, or zip it",
    b"%PDF": "a PDF. Export the table that it was printed from",
}


def first_bytes(path: Path, label: str) -> bytes:
    if path.exists() and not path.is_file():
        raise InputError(f"{label}: not a regular file.")
    try:
        limits.require_at_most(label, path.stat().st_size, limits.MAX_FILE_BYTES, "bytes")
        with path.open("rb") as stream:
            return stream.read(1024)
    except OSError as error:
        raise InputError(f"{label}: {error.strerror}.") from error


def open_file(
    path: Path,
    label: str,
    options: FileOptions,
    score: HeaderScore,
    scratch: Path,
    *,
    is_packed: bool = False,
) -> Sequence[SourceTable | Features]:
    """`scratch` must last for as long as the tables are read."""
    start = first_bytes(path, label)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with open_archive(path, label, limits.MAX_UNPACKED_BYTES) as archive:
            names = archive.namelist()
        if "xl/workbook.xml" in names:
            from quakesift_pipelines.readers.formats.workbook import open_workbook  # slow to import

            return open_workbook(path, label, score)
        if is_packed:
            raise InputError(f"{label}: an archive inside an archive is not read. Unpack the outer one.")
        return list(_open_archive(path, label, options, score, scratch))
    if start.startswith(b"PAR1"):
        return [open_parquet(path, label)]
    if start.startswith((b"SQLite format 3", b"\x00\x00\x27\x0a")):
        return open_gis(path, label, options)
    if problem := next((text for mark, text in REFUSED.items() if start.startswith(mark)), None):
        raise InputError(f"{label}: it is {problem}.")
    if path.suffix.lower() in JSON_SUFFIXES:
        return [open_json(path, label, options)]
    return [open_delimited(path, label, options, score)]


def _open_archive(
    path: Path, label: str, options: FileOptions, score: HeaderScore, scratch: Path
) -> Iterator[SourceTable | Features]:
    files = {
        name: file for name, file in sorted(unpack(path, label, scratch).items()) if file.suffix in SUFFIXES
    }
    if not files:
        raise InputError(f"{label}: it holds no table. Save one as .xlsx or .csv, or zip a whole shapefile.")
    for name, file in files.items():
        yield from open_file(file, f"{label}/{name}", options, score, scratch, is_packed=True)


def files_in(folder: Path, leaving_out: Path | None) -> tuple[list[Path], list[Path]]:
    """Return the files to read, in subfolders too, and the others. Hidden files and locks are neither."""
    found: list[Path] = []
    for path in folder.rglob("*"):
        is_hidden = any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        is_output = leaving_out is not None and any(
            path.resolve().is_relative_to(leaving_out / part) for part in OUTPUTS
        )
        if path.is_file() and not is_hidden and not is_output and path.suffix.lower() not in COMPANIONS:
            found.append(path)
            limits.require_at_most(folder, len(found), limits.MAX_FILES, "files")
    found.sort()
    return [p for p in found if p.suffix.lower() in SUFFIXES], [
        p for p in found if p.suffix.lower() not in SUFFIXES
    ]
