"""This package declares every key of the config file."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, PositiveFloat

from quakesift_pipelines.config.analysis import IdaSettings, PushoverSettings
from quakesift_pipelines.config.layers import Layers
from quakesift_pipelines.config.map import MapSettings
from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.config.register import RegisterSettings
from quakesift_pipelines.config.service import Retention, Service
from quakesift_schemas.documents import Strict, load_document
from quakesift_schemas.vocabulary import Language


class Inputs(RegisterSettings):
    surveys: list[str] = []
    mapping: str | None = None
    hazard_exceedance_pct: PositiveFloat | None = None
    members: str | None = None
    buildings: str | None = None
    quotes: str | None = None


class Outputs(Strict):
    top_rows: Annotated[int, Field(ge=1, le=200_000)] = 20_000
    excel_csv: Language | None = None


class Config(Strict):
    edition: Literal[1, 2] | None = None
    language: Language = "en"
    rules: dict[str, str] = {}
    inputs: Inputs = Inputs()
    layers: Layers = Layers()
    pushover: PushoverSettings = PushoverSettings()
    ida: IdaSettings | None = None
    outputs: Outputs = Outputs()
    map: MapSettings = MapSettings()
    retrofit: RetrofitSettings | None = None
    programme: ProgrammeSettings = ProgrammeSettings()
    service: Service = Service()
    retention: Retention | None = None


def load_config(path: str | Path | None) -> Config:
    return load_document(Config, Path(path)) if path else Config()
