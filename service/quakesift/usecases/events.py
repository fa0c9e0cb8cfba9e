"""A person sets a building's status or corrects its values. The next run applies it."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import ValidationError

from quakesift_pipelines.storage.events import Event, append_event, new_event_id, read_events
from quakesift_pipelines.storage.published import Database
from quakesift_schemas.consistency import building_conflicts
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.errors import InputError, suggestion
from quakesift_schemas.records import BuildingRecord

SCHEMA = frame_schema(BuildingRecord)
KNOWN = """
    SELECT * FROM buildings WHERE building_id = $1
    UNION ALL BY NAME SELECT * FROM set_aside WHERE building_id = $1"""


class RefusedEvent(InputError):
    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"{field}: {problem}")
        self.field, self.problem = field, problem


def enter_event(
    out: Path,
    latest: Database,
    building_id: str,
    values: Mapping[str, Any],
    *,
    who: str,
    why: str,
    sender: str,
) -> Event:
    if not (found := latest.query(KNOWN, building_id).select(SCHEMA.names()).to_dicts()):
        raise RefusedEvent("building_id", f"there is no building '{building_id}' in the latest run.")
    for name in values.keys() - SCHEMA.keys():
        raise RefusedEvent(name, f"it is not a survey field{suggestion(name, SCHEMA.names())}.")
    now, position = datetime.now().astimezone(), (found[0]["longitude"], found[0]["latitude"])
    try:
        event = Event(
            id=new_event_id(now),
            building_id=building_id,
            values=dict(values),
            who=who,
            when=now,
            why=why,
            sender=sender,
            position=None if None in position else position,
        )
    except ValidationError as error:
        fault = error.errors()[0]
        raise RefusedEvent(str(fault["loc"][-1]), f"{fault['msg'].removeprefix('Value error, ')}.") from error
    applied, building = set(latest.query("SELECT event_id FROM events").to_series()), found[0]
    for earlier in read_events(out):
        if earlier.building_id == building_id and earlier.id not in applied:
            building |= earlier.values
    _require_consistent(latest, building, event)
    append_event(out, event)
    return event


def _require_consistent(latest: Database, building: Mapping[str, Any], event: Event) -> None:
    """A run would drop a value that contradicts the building's others, so say so while the person is here."""
    rows = pl.DataFrame([building, {**building, **event.values}], SCHEMA)
    for conflict in building_conflicts(latest.rules().spectrum.site_classes):
        before, after = rows.with_columns(found=conflict.found)["found"]
        if conflict.rejects and after and not before:
            raise RefusedEvent(conflict.column, f"{conflict.problem}. {conflict.remedy}")
