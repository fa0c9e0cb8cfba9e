"""These models check the `[layers]` of a config."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from quakesift_pipelines.readers.mapping import TableMapping
from quakesift_schemas.contracts import Contract
from quakesift_schemas.documents import Strict

Metres = Annotated[float, Field(ge=0, le=100_000)]
ROAD_FIELDS = ("road_name", "road_kind")


class Layer(TableMapping):
    file: Path
    layer: str | None = None
    """This names one layer of a file that has several."""
    reach_m: Metres | None = None
    outside: dict[str, Any] = {}
    """These values hold outside every zone."""

    @model_validator(mode="before")
    @classmethod
    def _allow_a_bare_path(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | Path) else given

    @field_validator("outside")
    @classmethod
    def _outside_is_valid(cls, values: dict[str, Any]) -> dict[str, Any]:
        return TableMapping(constants=values).constants

    @classmethod
    def field_contracts(cls) -> Mapping[str, Contract]:
        known = super().field_contracts()
        return {**known, **{name: replace(known["address"], name=name) for name in ROAD_FIELDS}}

    def under(self, folder: Path) -> Self:
        return self.model_copy(update={"file": folder / self.file})


class FootprintLayer(Layer):
    gap_m: Annotated[float, Field(ge=0, le=5)] = 0.5
    """Buildings nearer than this touch."""


Several = Annotated[
    tuple[Layer, ...], BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])
]


class Layers(Strict):
    """Of several layers, the first that has a value gives it."""

    hazard: Several = ()
    ground: Several = ()
    districts: Layer | None = None
    footprints: FootprintLayer | None = None
    neighbourhoods: Layer | None = None
    roads: Layer | None = None

    def under(self, folder: Path) -> "Layers":
        return Layers(
            hazard=tuple(layer.under(folder) for layer in self.hazard),
            ground=tuple(layer.under(folder) for layer in self.ground),
            districts=self.districts and self.districts.under(folder),
            footprints=self.footprints and self.footprints.under(folder),
            neighbourhoods=self.neighbourhoods and self.neighbourhoods.under(folder),
            roads=self.roads and self.roads.under(folder),
        )

    def files(self) -> list[tuple[str, Path]]:
        listed = ((role, own if isinstance(own, tuple) else [own]) for role, own in self if own)
        return [(role, layer.file) for role, own in listed for layer in own]
