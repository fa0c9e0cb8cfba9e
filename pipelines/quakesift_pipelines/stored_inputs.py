"""A run keeps its layers and building files, so that it can score again when the originals have changed."""

import filecmp
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

from quakesift_pipelines.geodata.config import Layer, Layers
from quakesift_pipelines.published import Manifest
from quakesift_pipelines.run import Run
from quakesift_pipelines.settings import with_companions

INPUTS_FOLDER = "inputs"
BUILDINGS_FOLDER = f"{INPUTS_FOLDER}/buildings"


def share_with_previous(run: Run, name: str) -> None:
    """Where the last run has the same file, the two take the space of one."""
    own, link = run.folder / name, run.folder / f"{name}.link"
    with suppress(OSError):
        if run.previous and filecmp.cmp(run.previous / name, own, shallow=False):
            link.hardlink_to(run.previous / name)
            link.replace(own)


def store_inputs(run: Run) -> dict[str, Any]:
    """Returns the layers' settings, with paths from the run's folder. Footprints are not kept."""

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
