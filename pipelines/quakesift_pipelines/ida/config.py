"""The `[ida]` of a config."""

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from quakesift_pipelines.records.units import Units
from quakesift_schemas.documents import Strict


class IdaSettings(Strict):
    records: Annotated[tuple[str, ...], Field(min_length=1)]
    units: Units | None = None
    top: NonNegativeInt = 10
    most_buildings: PositiveInt = 50
    time_limit_s: Annotated[float, Field(gt=0, le=86_400)] = 3600
    """For one record in one direction, at all its intensities."""
