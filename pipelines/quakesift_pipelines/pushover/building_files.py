"""Finds each building's own file in the folder of building files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from quakesift_schemas.documents import parse_toml, read_document
from quakesift_schemas.errors import InputError


def files_by_id(paths: Sequence[Path], warn: Callable[[str], None]) -> dict[str, Path]:
    """A file whose id cannot be read goes by its name, so that it fails its own building and no other."""
    found: dict[str, Path] = {}
    for path in paths:
        try:
            building_id = parse_toml(read_document(path), path.name).get("id")
        except InputError as error:
            building_id = None
            warn(str(error))
        building_id = building_id if isinstance(building_id, str) else path.stem
        if building_id in found:
            raise InputError(f"{path}: {found[building_id].name} describes the building '{building_id}' too.")
        found[building_id] = path
    return found


def file_job(path: Path) -> dict[str, Any]:
    try:
        parse_toml(content := read_document(path), path.name)
    except InputError as error:
        return {"file": None, "problem": str(error)}
    return {"file": [path.name, content.decode("utf-8-sig")]}
