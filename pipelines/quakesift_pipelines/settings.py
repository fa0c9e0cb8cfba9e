"""What a run was asked to do: the arguments and the config file, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field, PositiveFloat, PositiveInt

from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.intake.mapping import SurveyMapping, load_mapping, mapping_path
from quakesift_rules.catalogue import Rules, select_rules
from quakesift_schemas.documents import Strict, load_document
from quakesift_schemas.errors import InputError


class Inputs(Strict):
    mapping: str | None = None
    hazard: str | None = None
    hazard_exceedance_pct: PositiveFloat | None = None
    members: str | None = None
    buildings: str | None = None


class Outputs(Strict):
    top_rows: Annotated[int, Field(ge=1, le=200_000)] = 20_000


class PushoverSettings(Procedure):
    enabled: bool = True
    most_buildings: PositiveInt | None = None
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    time_limit_s: Annotated[float, Field(gt=0, le=86_400)] = 300


class Config(Strict):
    rules: dict[str, str] = {}
    inputs: Inputs = Inputs()
    pushover: PushoverSettings = PushoverSettings()
    outputs: Outputs = Outputs()


@dataclass(frozen=True)
class Settings:
    surveys: Sequence[Path]
    members: Path | None
    hazard: Path | None
    mapping_file: Path | None
    config_file: Path | None
    mapping: SurveyMapping
    rules: Rules
    exceedance_pct: float
    top_rows: int
    pushover: PushoverSettings | None
    building_files: Sequence[Path]

    def input_files(self) -> list[tuple[str, Path]]:
        others = {
            "members": self.members,
            "hazard": self.hazard,
            "mapping": self.mapping_file,
            "config": self.config_file,
        }
        return [
            *(("survey", path) for path in self.surveys),
            *((role, path) for role, path in others.items() if path),
            *(("building", path) for path in self.building_files),
        ]


def resolve_settings(
    surveys: Sequence[str],
    config: str | None,
    mapping: str | None,
    hazard: str | None,
    members: str | None,
    buildings: str | None,
    pushover: bool,
) -> Settings:
    """An argument wins over the config, whose paths are relative to the config file."""
    document, folder = Config(), Path()
    if config:
        document = load_document(Config, Path(config))
        folder = Path(config).parent

    def chosen(argument: str | None, configured: str | None) -> Path | None:
        return Path(argument) if argument else folder / configured if configured else None

    mapping_name = mapping or document.inputs.mapping
    mapping_file = mapping_path(mapping_name, Path() if mapping else folder) if mapping_name else None
    rules = select_rules(document.rules, folder)
    pushover = pushover and document.pushover.enabled
    buildings_folder = chosen(buildings, document.inputs.buildings) if pushover else None
    if buildings_folder and not buildings_folder.is_dir():
        raise InputError(f"{buildings_folder}: the building files must be in a folder, and this is not one.")
    settings = Settings(
        surveys=list({Path(survey).resolve(): Path(survey) for survey in surveys}.values()),
        members=chosen(members, document.inputs.members),
        hazard=chosen(hazard, document.inputs.hazard),
        mapping_file=mapping_file,
        config_file=Path(config) if config else None,
        mapping=load_mapping(mapping_file) if mapping_file else SurveyMapping(),
        rules=rules,
        exceedance_pct=document.inputs.hazard_exceedance_pct or rules.spectrum.exceedance_pct,
        top_rows=document.outputs.top_rows,
        pushover=document.pushover if pushover else None,
        building_files=sorted(buildings_folder.glob("[!.]*.[tT][oO][mM][lL]")) if buildings_folder else [],
    )
    if not settings.surveys:
        raise InputError("No survey was given.")
    for role, path in settings.input_files():
        if not path.is_file():
            problem = "is not a regular file" if path.exists() else "does not exist"
            raise InputError(f"{path}: the {role} file {problem}.")
    return settings
