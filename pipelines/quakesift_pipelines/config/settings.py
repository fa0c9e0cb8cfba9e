"""The settings join a run's arguments and its config file, and are checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from quakesift_pipelines.config import Outputs, load_config
from quakesift_pipelines.config.analysis import IdaSettings, PushoverSettings
from quakesift_pipelines.config.last_good import standing_config
from quakesift_pipelines.config.layers import Layer, Layers
from quakesift_pipelines.config.map import MapSettings
from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings, require_support
from quakesift_pipelines.config.register import RegisterSettings
from quakesift_pipelines.config.service import Retention
from quakesift_pipelines.readers.formats import SUFFIXES, asset_files, files_in
from quakesift_pipelines.readers.formats.features import shapefile_parts
from quakesift_pipelines.readers.ground_motions.suites import suite_files
from quakesift_pipelines.readers.mapping import SurveyMapping, load_mapping, mapping_path
from quakesift_rules.catalogue import Rules, select_rules
from quakesift_schemas.errors import InputError
from quakesift_schemas.vocabulary import Language

NO_SURVEY = "No survey was given. Name one, or list them in the config's inputs.surveys."


@dataclass(frozen=True)
class Settings:
    rules: Rules
    exceedance_pct: float
    pushover: PushoverSettings | None
    building_files: Sequence[Path]
    surveys: Sequence[Path] = ()
    unread_files: Sequence[Path] = ()
    """These lie in a folder of surveys, and are in no survey format."""
    members: Path | None = None
    quotes: Path | None = None
    layers: Layers = field(default_factory=Layers)
    mapping_file: Path | None = None
    config_file: Path | None = None
    config_alarm: str | None = None
    mapping: SurveyMapping = field(default_factory=SurveyMapping)
    register: RegisterSettings = field(default_factory=RegisterSettings)
    top_rows: int = Outputs().top_rows
    excel_csv: Language | None = None
    language: Language = "en"
    map: MapSettings = field(default_factory=MapSettings)
    ida: IdaSettings | None = None
    records: Sequence[Path] = ()
    """These are the files and folders of the IDA's suite."""
    record_files: Sequence[Path] = ()
    retrofit: RetrofitSettings | None = None
    programme: ProgrammeSettings = field(default_factory=ProgrammeSettings)
    edition: int | None = None
    replacement_price_per_m2: float | None = None
    retention: Retention | None = None
    max_lost_pct: float | None = None
    """This is a share of the last run's buildings. A run that somebody is watching has no such limit."""

    def input_files(self) -> list[tuple[str, Path]]:
        files = [
            *(("survey", path) for path in self.surveys),
            ("members", self.members),
            ("quotes", self.quotes),
            *self.layers.files(),
            ("mapping", self.mapping_file),
            ("config", self.config_file),
            *(("building", path) for path in self.building_files),
            *(("record", path) for path in self.record_files),
        ]
        return [(role, part) for role, path in files if path for part in with_companions(path)]


def with_companions(path: Path) -> list[Path]:
    """A shapefile has several parts, and an OpenQuake exposure may keep its assets in CSV files."""
    if path.suffix.lower() == ".xml" and path.is_file():
        return [path, *asset_files(path)]
    return [path, *shapefile_parts(path).values()] if path.suffix.lower() == ".shp" else [path]


def resolve_settings(
    surveys: Sequence[str],
    *,
    out: str | None = None,
    config: str | None = None,
    mapping: str | None = None,
    hazard: str | None = None,
    members: str | None = None,
    buildings: str | None = None,
    pushover: bool = True,
    unattended: bool = False,
    is_partial: bool = False,
) -> Settings:
    """An argument wins over the config, whose paths are relative to the config file."""
    standing = standing_config(Path(config), Path(out)) if config and out and unattended else None
    document = standing.document if standing else load_config(config)
    folder = Path(config).parent if config else Path()
    surveys = surveys or [str(folder / path) for path in document.inputs.surveys]
    if not surveys and not out:
        raise InputError(NO_SURVEY)
    if (inbox := document.service.inbox) and any(
        (folder / inbox).resolve().is_relative_to((folder / path).resolve())
        for path in document.inputs.surveys
    ):
        raise InputError(f"{config}: service.inbox lies in inputs.surveys, so its files would be read twice.")

    def chosen(argument: str | None, configured: str | None) -> Path | None:
        return Path(argument) if argument else folder / configured if configured else None

    if document.programme.budget is not None and document.retrofit is None:
        raise InputError(f"{config}: programme.budget needs [retrofit.prices], from which the costs come.")
    mapping_name = mapping or document.inputs.mapping
    mapping_file = mapping_path(mapping_name, Path() if mapping else folder) if mapping_name else None
    rules, layers = select_rules(document.rules, folder, document.edition or 1), document.layers.under(folder)
    if hazard:
        layers = layers.model_copy(update={"hazard": (Layer(file=Path(hazard)),)})
    pushover = pushover and document.pushover.enabled
    buildings_folder = chosen(buildings, document.inputs.buildings) if pushover else None
    if buildings_folder and not buildings_folder.is_dir():
        raise InputError(f"{buildings_folder}: the building files must be in a folder, and this is not one.")
    members_file = chosen(members, document.inputs.members)
    quotes_file = chosen(None, document.inputs.quotes)
    if quotes_file and document.retrofit is None:
        raise InputError(f"{config}: inputs.quotes needs [retrofit.prices], for the work that has no quote.")
    if document.retrofit:
        require_support(rules, document.retrofit, document.programme, has_quotes=bool(quotes_file))
    ida = document.ida if pushover else None
    records = [folder / path for path in ida.records] if ida else []
    record_files = [file for files in suite_files(records).values() for file in files]
    others = [
        *(path for _, path in layers.files()),
        *filter(None, [members_file, quotes_file]),
        *record_files,
    ]
    survey_files, unread_files = _survey_files(surveys, Path(out).resolve() if out else None, others)
    settings = Settings(
        surveys=survey_files,
        unread_files=unread_files,
        members=members_file,
        quotes=quotes_file,
        layers=layers,
        mapping_file=mapping_file,
        config_file=standing.file if standing else Path(config) if config else None,
        config_alarm=standing.alarm if standing else None,
        mapping=load_mapping(mapping_file) if mapping_file else SurveyMapping(),
        register=RegisterSettings(**document.inputs.model_dump(include=set(RegisterSettings.model_fields))),
        rules=rules,
        exceedance_pct=document.inputs.hazard_exceedance_pct or rules.spectrum.exceedance_pct,
        top_rows=document.outputs.top_rows,
        excel_csv=document.outputs.excel_csv,
        language=document.language,
        map=document.map.under(folder),
        pushover=document.pushover if pushover else None,
        building_files=building_files_in(buildings_folder) if buildings_folder else [],
        ida=ida,
        records=records,
        record_files=record_files,
        retrofit=document.retrofit if pushover or rules.retrofit.remedies else None,
        programme=document.programme,
        edition=document.edition,
        replacement_price_per_m2=document.retrofit.prices.replacement_m2 if document.retrofit else None,
        retention=document.retention or (Retention() if unattended else None),
        max_lost_pct=document.service.max_lost_pct if unattended else None,
    )
    # A partial run may take the place of a file with the latest run's tables.
    for role, path in () if is_partial else settings.input_files():
        require_file(role, path)
    return settings


def require_file(role: str, path: Path) -> None:
    if not path.is_file():
        problem = "is not a regular file" if path.exists() else "does not exist"
        raise InputError(f"{path}: the {role} file {problem}.")


def building_files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*.[tT][oO][mM][lL]"))


def configured_surveys(config: Path, out: Path) -> list[Path]:
    given = [str(config.parent / path) for path in standing_config(config, out).document.inputs.surveys]
    return _survey_files(given, out.resolve(), [])[0]


def _survey_files(
    given: Sequence[str], out: Path | None, others: Sequence[Path]
) -> tuple[list[Path], list[Path]]:
    """A folder may hold the output folder and the run's other inputs too, which are no surveys."""
    surveys, unread, taken = [], [], {path.resolve() for path in others}
    for path in map(Path, given):
        found, rest = files_in(path, out) if path.is_dir() else ([path], [])
        if path.is_dir() and not (found := [file for file in found if file.resolve() not in taken]):
            raise InputError(f"{path}: the folder holds no survey file ({', '.join(SUFFIXES)}).")
        surveys += found
        unread += [file for file in rest if file.resolve() not in taken and file.suffix.lower() != ".toml"]
    return list({path.resolve(): path for path in surveys}.values()), unread
