"""Runs the pushover of one building file, and gives its results as plain data."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.opensees_export import opensees_script
from quakesift_engine.pushover.options import Direction, Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_pipelines.pushover.report import report_page
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS, Rules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import load_document
from quakesift_schemas.errors import InputError

OF_EACH_PUSH = (
    *("direction", "pattern", "performance_level", "ems98_grade", "peak_base_shear_kn"),
    *("target_displacement_m", "capacity_over_target", "stop_reason"),
)
UNTARGETED_DRIFT = 0.02


def push_file(path: Path, rules: Rules, procedure: Procedure, direction: Direction | None) -> Pushover:
    building = load_document(BuildingFile, path)
    try:
        return run_pushover(NonlinearModel(building, rules.standards), procedure, direction)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def pushover_results(pushover: Pushover, rules: Rules) -> dict[str, Any]:
    """The governing push in full, and a line for each push."""
    model = pushover.model
    return {
        "id": model.building.id,
        "analysis": "pushover",
        "rule_sets": rules.hashes(*ANALYSIS_DEFAULTS),
        "modelling": model.building.modelling.model_dump(),
        **asdict(pushover.governing),
        "assumptions": [assumption._asdict() for assumption in model.assumptions],
        "pushes": [{name: getattr(push, name) for name in OF_EACH_PUSH} for push in pushover.pushes],
    }


def write_files(pushover: Pushover, source: Path, *, report: Path | None, opensees: Path | None) -> None:
    model, push = pushover.model, pushover.governing
    texts = {}
    if report:
        texts[report] = report_page(pushover, model.assumptions, pushover.doubts, is_equivalent=False)
    if opensees:
        roof_m = push.assessed_at_m or UNTARGETED_DRIFT * float(model.frame.storey_heights_m.sum())
        texts[opensees] = opensees_script(model, push.direction, push.pattern, roof_m)
    for path, text in texts.items():
        if path.resolve() == source.resolve():
            raise InputError(f"{path}: that is the building file. Choose another name to write to.")
        try:
            path.write_text(text, encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: it cannot be written: {error.strerror}.") from error
