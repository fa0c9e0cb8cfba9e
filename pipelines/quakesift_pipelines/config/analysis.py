"""These models check the `[pushover]` and `[ida]` of a config."""

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from quakesift_engine.pushover.options import Procedure
from quakesift_pipelines.readers.ground_motions.units import Units
from quakesift_schemas.documents import Strict


class PushoverSettings(Procedure):
    enabled: bool = True
    tbdy2018: bool = False
    max_buildings: PositiveInt | None = None
    max_minutes: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    time_limit_s: Annotated[float, Field(gt=0, le=86_400)] = 300
    dask_scheduler: Annotated[str, Field(pattern=r"^((tcp|tls)://)?[^/\s]+:\d+$")] | None = None


class IdaSettings(Strict):
    records: Annotated[tuple[str, ...], Field(min_length=1)]
    units: Units | None = None
    top: NonNegativeInt = 10
    max_buildings: PositiveInt = 50
    time_limit_s: Annotated[float, Field(gt=0, le=86_400)] = 3600
    """This limits one record in one direction, at all its intensities."""
