"""This module makes records into the motions that shake a building: alone, in pairs, and in folders."""

from collections.abc import Sequence
from pathlib import Path

from quakesift_engine.history.motion import Motion
from quakesift_pipelines.readers.ground_motions.reader import Record, read_record
from quakesift_pipelines.readers.ground_motions.units import Units
from quakesift_schemas.errors import InputError

MAX_MOTIONS = 100
NOTES = (".md", ".pdf")


def motion_of(name: str, records: Sequence[Record]) -> Motion:
    for record in records:
        if record.is_vertical:
            raise InputError(
                f"{record.path}: it is a vertical component, and only horizontal ones are applied."
            )
    return Motion(name, tuple(record.component for record in records))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(p for p in folder.iterdir() if p.name[0] != "." and p.suffix.lower() not in NOTES)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}.") from error


def suite_files(paths: Sequence[Path]) -> dict[Path, list[Path]]:
    """Return each motion's files. In a folder, a file is one component, and a subfolder is a pair."""
    found: dict[Path, list[Path]] = {}
    for path in paths:
        if not (entries := _entries(path) if path.is_dir() else [path]):
            raise InputError(f"{path}: the folder holds no record.")
        found |= {entry: _entries(entry) if entry.is_dir() else [entry] for entry in entries}
    for entry, files in found.items():
        if entry.is_dir() and len(files) != 2:
            raise InputError(
                f"{entry}: a folder in a suite holds two components, and this has {len(files)} files."
            )
    if len(found) > MAX_MOTIONS:
        raise InputError(f"A suite may have {MAX_MOTIONS} records, and this has {len(found):,}.")
    return found


def read_suite(paths: Sequence[Path], units: Units | None) -> list[Motion]:
    """A record that is cut off or repeated would bias a fragility unseen, so it is refused."""
    motions: dict[str, Motion] = {}
    seen: dict[bytes, Path] = {}
    for entry, files in suite_files(paths).items():
        records = [read_record(file, units) for file in files]
        for record in records:
            if record.doubts:
                raise InputError(f"{record.doubts[0]} If it is whole, add a second of zeros to its end.")
            shape = (record.component.acceleration_g / record.component.pga_g).round(4).tobytes()
            if (twin := seen.setdefault(shape, record.path)) != record.path:
                raise InputError(f"{record.path}: it is the same record as {twin}.")
        if entry.name in motions:
            raise InputError(f"{entry}: another record of the suite has this name. Rename one.")
        motions[entry.name] = motion_of(entry.name, records)
    return list(motions.values())
