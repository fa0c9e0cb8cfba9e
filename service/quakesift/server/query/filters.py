"""These query parameters select buildings. The list, the tiles, the counts and the exports share them."""

import math
from typing import Annotated, Any, Literal

import polars as pl
from polars import col
from pydantic import Field, field_validator

from quakesift_rules.priority.findings import CLASSES
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import Material, Status, Use

Text = Annotated[str, Field(max_length=200)]
Whole = Annotated[int, Field(ge=0, le=10**12)]
Box = tuple[float, float, float, float]
SEARCHED = "searched"
MAX_PAGE = 10_000
PLACE_NAMES = ("district", "province", "neighbourhood")


class OfRun(Strict):
    run: Text | None = Field(None, description="A run's id. By default, the latest.")


class Filters(OfRun):
    priority_class: Text | None = Field(
        None, description=f"One or more of {', '.join(CLASSES)}, with commas."
    )
    district: Text | None = None
    province: Text | None = None
    neighbourhood: Text | None = None
    address: Text | None = Field(None, description="Part of the address, without case or accents.")
    block: Text | None = None
    parcel: Text | None = None
    address_code: Text | None = None
    status: Status | None = Field(None, description="A blank counts as standing.")
    material: Material | None = None
    building_id: Text | None = None
    q: Text | None = Field(
        None,
        description="Part of an id, an address, a place's name or BLOCK/PARCEL, without case or accents.",
    )
    pushover_level: Literal["IO", "LS", "CP", "beyond_CP"] | None = None
    risk_basis: Literal["inventory", "street", "areas", "analysis"] | None = None
    use: Use | None = None
    max_risk_rank: Whole | None = None
    class_could_change: bool | None = None
    has_position: bool | None = None
    max_rank: Whole | None = None
    min_storeys: float | None = None
    max_storeys: float | None = None
    min_year_built: Whole | None = None
    max_year_built: Whole | None = None

    @field_validator("priority_class")
    @classmethod
    def _names_classes(cls, given: str | None) -> str | None:
        if given is not None and not set(given.split(",")) <= set(CLASSES):
            raise ValueError(f"give one or more of {', '.join(CLASSES)}, with commas")
        return given

    def key(self) -> tuple[tuple[str, Any], ...]:
        """Return the filters that are set."""
        values = ((name, getattr(self, name)) for name in Filters.model_fields if name != "run")
        return tuple((name, value) for name, value in values if value is not None)


class InBox(OfRun):
    bbox: Text | None = Field(None, description="west,south,east,north in WGS 84 degrees.")

    @field_validator("bbox")
    @classmethod
    def _is_a_box(cls, given: str | None) -> str | None:
        if given is not None:
            _parsed_box(given)
        return given

    @property
    def box(self) -> Box | None:
        """West is past east in one that crosses the antimeridian."""
        return None if self.bbox is None else _parsed_box(self.bbox)


class Selection(Filters, InBox):
    pass


class Paged(Strict):
    limit: Annotated[int, Field(ge=1, description="At most 10,000 are sent.")] = 100
    offset: Whole = 0

    @field_validator("limit")
    @classmethod
    def _at_most(cls, limit: int) -> int:
        return min(limit, MAX_PAGE)  # OGC asks for a shorter page here, not an error


def _parsed_box(text: str) -> Box:
    try:
        numbers = [float(part) for part in text.split(",")]
        west, south, east, north = numbers[:2] + numbers[3:5] if len(numbers) == 6 else numbers
    except ValueError:
        raise ValueError("give four numbers: west,south,east,north") from None
    if not all(map(math.isfinite, numbers)) or south > north or max(abs(south), abs(north)) > 90:
        raise ValueError("give degrees, west,south,east,north, with south no larger than north")
    return west, south, east, north


def searchable(text: pl.Series) -> pl.Series:
    """Return the text without case or accents, and with Turkish's two i's as one."""
    return (
        text.str.replace_all("ı", "i").str.normalize("NFKD").str.replace_all(r"\p{Mn}", "").str.to_lowercase()
    )


def searched_text(rows: pl.DataFrame) -> pl.Series:
    parcel = pl.format("{}/{}", "block", "parcel")
    parts = ("building_id", "address", "address_code", *PLACE_NAMES, parcel)
    return searchable(rows.select(pl.concat_str(*parts, separator="\n", ignore_nulls=True)).to_series())


def condition(rows: pl.DataFrame, name: str, value: Any) -> pl.Expr:
    """A blank matches no filter on its field."""
    if name in (*PLACE_NAMES, "address"):
        texts = rows[name].drop_nulls().unique()
        spelt, wanted = searchable(texts), searchable(pl.Series([value.strip()])).item()
        matches = spelt.str.contains(wanted, literal=True) if name == "address" else spelt == wanted
        return col(name).is_in(texts.filter(matches).implode())
    if name == "has_position":
        return col("longitude").is_not_null().eq(value)
    if name == "status":
        return col(name).fill_null("standing").eq(value)
    if name == "priority_class":
        return col(name).is_in(value.split(","))
    if name == "q":
        return col(SEARCHED).str.contains(searchable(pl.Series([value.strip()])).item(), literal=True)
    if name.startswith(("min_", "max_")):
        return col(name[4:]).ge(value) if name.startswith("min_") else col(name[4:]).le(value)
    return col(name).eq(value)
