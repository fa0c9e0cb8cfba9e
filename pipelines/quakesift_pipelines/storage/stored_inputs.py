"""A run keeps its layers and building files, so that it can score again when the originals have changed."""

import filecmp
import hashlib
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from quakesift_pipelines.config.layers import Layer, Layers
from quakesift_pipelines.config.settings import require_file, with_companions
from quakesift_pipelines.storage.context import RunContext
from quakesift_pipelines.storage.published import Manifest
from quakesift_pipelines.storage.run_folders import stamp
from quakesift_schemas.errors import InputError

INPUTS_FOLDER = "inputs"
BUILDINGS_FOLDER = f"{INPUTS_FOLDER}/buildings"


@dataclass(frozen=True)
class InputFile:
    role: str
    file: str
    sha256: str
    path: Path | None = None
    """This is None for a file that only an earlier run read."""
    stamp_when_read: tuple[int, int] | None = None

    @classmethod
    def read(cls, role: str, path: Path) -> "InputFile":
        require_file(role, path)
        before = stamp(path)
        return cls(role, path.name, sha256_of(path), path, before)

    def require_unchanged(self) -> None:
        if self.path and (not self.path.exists() or stamp(self.path) != self.stamp_when_read):
            raise InputError(f"{self.path}: it changed during the run, so nothing was published. Run again.")


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def share_with_previous(run: RunContext, name: str) -> None:
    """Where the last run has the same file, the two take the space of one."""
    if run.previous is None:
        return
    earlier, own, link = run.previous / name, run.folder / name, run.folder / f"{name}.link"
    with suppress(OSError):
        if not earlier.samefile(own) and filecmp.cmp(earlier, own, shallow=False):
            link.hardlink_to(earlier)
            link.replace(own)


def store_inputs(run: RunContext) -> dict[str, Any]:
    """Return the layers' settings, with paths from the run's folder. Footprints are not kept."""

    def store(path: Path, folder: str) -> None:
        (run.folder / folder).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, run.folder / folder / path.name)
        share_with_previous(run, f"{folder}/{path.name}")

    def stored(layer: Layer, role: str) -> dict[str, Any]:
        for path in with_companions(layer.file):
            store(path, f"{INPUTS_FOLDER}/{role}")
        settings = layer.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        return settings | {"file": f"{INPUTS_FOLDER}/{role}/{layer.file.name}"}

    for path in run.settings.building_files:
        store(path, BUILDINGS_FOLDER)
    layers = run.settings.layers
    return {
        "hazard": [stored(layer, f"hazard-{n}") for n, layer in enumerate(layers.hazard, start=1)],
        "ground": [stored(layer, f"ground-{n}") for n, layer in enumerate(layers.ground, start=1)],
        "districts": layers.districts and stored(layers.districts, "districts"),
    }


def stored_layers(folder: Path, manifest: Manifest) -> Layers:
    return Layers.model_validate(manifest["layers"]).under(folder)
