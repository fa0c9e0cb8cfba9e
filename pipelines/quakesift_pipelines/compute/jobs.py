"""These are the jobs that a worker takes. Each is whole, since a worker need not share the run's disk."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, TypeAdapter

from quakesift_engine.pushover.options import Direction
from quakesift_rules.risk.retrofit import Objective

Row = dict[str, Any]
Outcome = dict[str, Any]
"""A worker's answer holds rows for the stage's tables. If it failed, its `result` says why."""
ANY_ID = "\ue000"
"""An assumed model goes to a worker under this id, so that buildings with equal records share an analysis."""


class Shaking(BaseModel):
    sds_g: float | None
    sd1_g: float | None
    site_class: str | None = None


class BuildingText(BaseModel):
    name: str
    toml: str = ""
    problem: str | None = None
    """This says why the file cannot be read."""
    surveyed_storeys: float | None = None
    assumed: list[tuple[str, Any, str]] = []
    """A file that was made from the members table comes with these names, values and bases."""


class Building(BaseModel):
    """A building is modelled from its own file, or else from its survey record."""

    site: Shaking
    file: BuildingText | None = None
    record: Row = {}


class PackedMotion(BaseModel):
    name: str
    components: list[tuple[float, str]]
    """Each has its time step in s, and its accelerations in Base64."""


class PushoverJob(BaseModel):
    kind: Literal["pushover"] = "pushover"
    building: Building
    needs_fragility: bool = False
    needs_tbdy: bool = False


class RetrofitJob(BaseModel):
    kind: Literal["retrofit"] = "retrofit"
    building: Building
    objective: Objective
    survey_row: Row


class IdaJob(BaseModel):
    kind: Literal["ida"] = "ida"
    building: Building
    motion: PackedMotion
    direction: Direction


Job = PushoverJob | RetrofitJob | IdaJob
JOB = TypeAdapter[Job](Annotated[Job, Field(discriminator="kind")])
