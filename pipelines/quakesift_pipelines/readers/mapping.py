"""A mapping says how a survey's own headers, units and words become Quakesift's fields."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import polars as pl
from pydantic import Field, PositiveFloat, field_validator, model_validator

from quakesift_pipelines.readers.crs import system
from quakesift_pipelines.readers.units import units_of
from quakesift_schemas.contracts import Contract, contracts
from quakesift_schemas.documents import Strict, load_document
from quakesift_schemas.errors import InputError, suggestion
from quakesift_schemas.records import BuildingRecord

BUILT_IN_FOLDER = Path(__file__).parent / "mappings"
KM_PER_DEGREE = 111.195
BLANKS = (
    *("-", "--", "–", "\u2014", "?", "na", "n/a", "n.a.", "#n/a", "#yok", "nan", "NaN", "null"),
    *("unknown", "bilinmiyor", "belirsiz"),
)


class Source(Strict):
    """This is one field's source. Of several headers, numbers are summed, and the first text counts."""

    headers: Annotated[tuple[str, ...], Field(alias="from", min_length=1)]
    unit: str | None = None
    scale: float = 1.0
    offset: float = 0.0
    values: dict[str, str | bool | int | float] = {}
    optional: bool = False

    @model_validator(mode="before")
    @classmethod
    def _allow_short_forms(cls, given: Any) -> Any:
        table = given if isinstance(given, dict) else {"from": given}
        return {**table, "from": [table["from"]]} if isinstance(table.get("from"), str) else table

    def converts(self, field: str) -> bool:
        return self.factor(field) != 1 or self.offset != 0

    def factor(self, field: str) -> float:
        return self.scale * (units_of(field)[self.unit] if self.unit else 1.0)


class Places(Strict):
    """This names a district by the nearest of these centres, for surveys that have only coordinates."""

    within_km: PositiveFloat
    centres: Annotated[dict[str, tuple[float, float]], Field(min_length=1)]

    def nearest(self) -> pl.Expr:
        longitude, latitude = pl.col("longitude"), pl.col("latitude")
        distances = {
            name: KM_PER_DEGREE
            * (((longitude - x) * latitude.radians().cos()) ** 2 + (latitude - y) ** 2).sqrt()
            for name, (x, y) in self.centres.items()
        }
        shortest = pl.min_horizontal(*distances.values(), self.within_km)
        return pl.coalesce(pl.when(km <= shortest).then(pl.lit(name)) for name, km in distances.items())


class FileOptions(Strict):
    """Each settles something that a file may leave open."""

    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|"] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    crs: str | None = None

    @field_validator("encoding")
    @classmethod
    def _is_a_text_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, UnicodeError) as error:
            raise ValueError(f"'{name}' is not a known encoding") from error
        return name

    @field_validator("crs")
    @classmethod
    def _is_a_coordinate_system(cls, crs: str) -> str:
        try:
            system(crs)
        except InputError as error:
            raise ValueError(str(error).removesuffix(".")) from error
        return crs


class TableMapping(FileOptions):
    blanks: tuple[str, ...] = BLANKS
    columns: dict[str, Source] = {}
    constants: dict[str, Any] = {}

    @field_validator("constants")
    @classmethod
    def _constants_are_valid(cls, constants: dict[str, Any]) -> dict[str, Any]:
        if "building_id" in constants:
            raise ValueError("building_id cannot be a constant")
        record = BuildingRecord.model_validate({**constants, "building_id": "any"})
        return {name: getattr(record, name) for name in constants}

    @classmethod
    def field_contracts(cls) -> Mapping[str, Contract]:
        """Return the fields that `columns` may name."""
        return contracts(BuildingRecord)

    @model_validator(mode="after")
    def _sources_fit_their_fields(self) -> Self:
        fields = self.field_contracts()
        for name, source in self.columns.items():
            if name not in fields:
                raise ValueError(f"columns.{name}: not a survey field{suggestion(name, fields)}")
            if source.unit and source.unit not in units_of(name):
                raise ValueError(
                    f"columns.{name}: unit must be one of: {', '.join(units_of(name)) or 'none'}"
                )
            is_arithmetic = source.scale != 1 or source.offset != 0
            if is_arithmetic and not fields[name].is_numeric:
                raise ValueError(f"columns.{name}: only numbers can be scaled or offset")
        return self


class SurveyMapping(TableMapping):
    places: Places | None = None
    ids: Literal["column", "row"] = "column"
    id_prefix: str | dict[str, str] = ""
    """This is one prefix for every file, or a prefix for each pattern of file names."""
    ignore: tuple[str, ...] = ()

    def prefix_of(self, label: str) -> str:
        """Return the prefix of a table's ids. A pattern may name its file, its folder or its sheet."""
        if isinstance(self.id_prefix, str):
            return self.id_prefix
        names = [name.rstrip("]").casefold() for name in (label, *label.replace(" [", "/").split("/"))]
        for pattern, prefix in self.id_prefix.items():
            if any(fnmatchcase(name, pattern.casefold()) for name in names):
                return prefix
        return ""


def mapping_path(reference: str, folder: Path = Path()) -> Path:
    if reference.lower().endswith(".toml"):
        return folder / reference
    names = sorted(path.stem for path in BUILT_IN_FOLDER.glob("*.toml"))
    if reference not in names:
        raise InputError(
            f"There is no mapping '{reference}'{suggestion(reference, names)}. "
            f"Use {', '.join(names)}, or a file whose name ends in .toml."
        )
    return BUILT_IN_FOLDER / f"{reference}.toml"


def load_mapping(path: Path) -> SurveyMapping:
    return load_document(SurveyMapping, path)
