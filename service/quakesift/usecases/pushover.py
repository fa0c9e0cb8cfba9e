"""This runs the pushover of one building file, and gives its results as plain data."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from quakesift_engine.opensees import pushover_script
from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import Direction, Procedure
from quakesift_engine.pushover.procedure import Pushover, run_pushover
from quakesift_engine.tbdy.assessment import assess_by_tbdy
from quakesift_engine.tbdy.result import TbdyResult
from quakesift_pipelines.reports.building import report_page
from quakesift_rules.catalogue import ANALYSIS_DEFAULTS, Rules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import load_document
from quakesift_schemas.errors import InputError

OF_EACH_PUSH = (
    *("direction", "pattern", "performance_level", "ems98_grade", "peak_base_shear_kn"),
    *("target_displacement_m", "capacity_over_target", "stop_reason"),
)
UNTARGETED_DRIFT = 0.02


@contextmanager
def naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def nonlinear_model(path: Path, rules: Rules) -> NonlinearModel:
    building = load_document(BuildingFile, path)
    with naming(path):
        return NonlinearModel(building, rules.standards)


def about_model(model: NonlinearModel, analysis: str, rules: Rules, *more_roles: str) -> dict[str, Any]:
    return {
        "id": model.building.id,
        "analysis": analysis,
        "rule_sets": rules.hashes(*ANALYSIS_DEFAULTS, *more_roles),
        "modelling": model.building.modelling.model_dump(),
        "assumptions": [assumption._asdict() for assumption in model.assumptions],
    }


def push_file(path: Path, rules: Rules, procedure: Procedure, direction: Direction | None) -> Pushover:
    model = nonlinear_model(path, rules)
    with naming(path):
        return run_pushover(model, procedure, direction)


def pushover_results(pushover: Pushover, rules: Rules) -> dict[str, Any]:
    """Return the governing push in full, and a line for each push."""
    return {
        **about_model(pushover.model, "pushover", rules),
        **asdict(pushover.governing),
        "pushes": [{name: getattr(push, name) for name in OF_EACH_PUSH} for push in pushover.pushes],
    }


def tbdy_of_file(path: Path, rules: Rules) -> TbdyResult:
    building = load_document(BuildingFile, path)
    with naming(path):
        return assess_by_tbdy(building, rules.standards, rules.tbdy_assessment)


def with_tbdy(results: dict[str, Any], tbdy: TbdyResult, rules: Rules) -> dict[str, Any]:
    own = asdict(tbdy) | {"assumptions": [assumption._asdict() for assumption in tbdy.assumptions]}
    rule_sets = results["rule_sets"] | rules.hashes("tbdy_assessment")
    return results | {"rule_sets": rule_sets, "tbdy_level": tbdy.level, "tbdy": own}


def write_files(
    pushover: Pushover, source: Path, *, report: Path | None, opensees: Path | None, tbdy: str = ""
) -> None:
    model, push = pushover.model, pushover.governing
    texts = {}
    if report:
        texts[report] = report_page(
            pushover, model.assumptions, pushover.doubts, is_equivalent=False, tbdy=tbdy
        )
    if opensees:
        roof_m = push.assessed_at_m or UNTARGETED_DRIFT * float(model.frame.storey_heights_m.sum())
        texts[opensees] = pushover_script(model, push.direction, push.pattern, roof_m)
    write_texts(texts, [source])


def refuse_to_write(path: Path, sources: Sequence[Path]) -> None:
    """The first source is the building file, and the others are records."""
    for index, source in enumerate(sources):
        if path.resolve() == source.resolve():
            what = "a record" if index else "the building file"
            raise InputError(f"{path}: that is {what}. Choose another name to write to.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: it cannot be written: there is no such folder.")


def write_texts(texts: Mapping[Path, str], sources: Sequence[Path]) -> None:
    for path, text in texts.items():
        refuse_to_write(path, sources)
        try:
            path.write_text(text, encoding="utf-8")
        except OSError as error:
            raise InputError(f"{path}: it cannot be written: {error.strerror}.") from error
