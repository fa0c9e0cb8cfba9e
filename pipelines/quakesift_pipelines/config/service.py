"""These models check the `[service]` and `[retention]` of a config."""

from typing import Annotated
from zoneinfo import available_timezones

from croniter import croniter
from pydantic import Field, field_validator

from quakesift_schemas.documents import Strict
from quakesift_schemas.errors import suggestion

CRON_FIELDS = 5
WebAddress = Annotated[str, Field(pattern=r"^https?://[A-Za-z0-9.\-]+(:\d+)?([/?]\S*)?$")]


class Service(Strict):
    cron: str | None = None
    timezone: str = "UTC"
    inbox: str | None = None
    settle_s: Annotated[float, Field(ge=1, le=86_400)] = 30
    """A file in the inbox must stay unchanged for this long."""
    webhook: WebAddress | None = None
    max_lost_pct: Annotated[float, Field(ge=0, le=100)] = 10
    max_upload_mb: Annotated[float, Field(gt=0, le=16_000)] = 250
    max_requests_per_minute: Annotated[int, Field(ge=1)] = 12_000
    basemap: WebAddress | None = None
    basemap_credit: str = ""
    allowed_origins: list[Annotated[str, Field(pattern=r"^https?://[^/\s]+$")]] = []

    @field_validator("timezone")
    @classmethod
    def _is_a_time_zone(cls, name: str) -> str:
        if name not in (known := available_timezones()):
            raise ValueError(f"'{name}' is no IANA time zone{suggestion(name, sorted(known))}")
        return name

    @field_validator("cron")
    @classmethod
    def _is_a_schedule(cls, cron: str) -> str:
        # Dagster takes no field for the seconds.
        if len(cron.split()) > CRON_FIELDS or not croniter.is_valid(cron, strict=True):
            raise ValueError(f"'{cron}' is no cron line, such as '0 3 * * 1'")
        return cron

    @field_validator("basemap")
    @classmethod
    def _names_its_tiles(cls, address: str) -> str:
        if not all(f"{{{part}}}" in address for part in "zxy"):
            raise ValueError("it must be the address of raster tiles, with {z}, {x} and {y}")
        return address


class Retention(Strict):
    runs: Annotated[int, Field(ge=1)] = 10
    months: Annotated[int, Field(ge=0)] = 12
    grace_minutes: Annotated[float, Field(ge=0)] = 60
    cache_days: Annotated[float, Field(ge=0)] = 90
