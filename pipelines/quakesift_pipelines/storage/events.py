"""An event sets a building's status or corrects its values. Events are only added, and every run reads all.

Each is a file of its own under events/, which appears whole or not at all and is never pruned.
"""

import secrets
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

from pydantic import AwareDatetime, BaseModel, Field, StringConstraints, ValidationError, field_validator

from quakesift_pipelines.storage.run_folders import flush
from quakesift_schemas.errors import InputError
from quakesift_schemas.records import BuildingRecord

EVENTS = "events"
FIXED_FIELDS = ("building_id", "survey_date")
Value = bool | int | float | str | None
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2_000)]


class Event(BaseModel):
    id: str
    building_id: str
    values: dict[str, Value] = Field(min_length=1, description="The new value of each field. Null clears it.")
    who: Words
    when: AwareDatetime
    why: Words
    sender: str = Field(description="command, or the name of the token.")
    position: tuple[float, float] | None = Field(
        default=None, description="Where the building stood, which tells it from another of the same id."
    )

    @field_validator("values")
    @classmethod
    def _values_fit_their_fields(cls, values: dict[str, Value]) -> dict[str, Value]:
        if fixed := [name for name in FIXED_FIELDS if name in values]:
            raise ValueError(f"{fixed[0]} cannot be corrected here; correct it in the survey")
        # Pydantic would read true as the number 1, and refuse a number for a parcel.
        values = {name: value if value is None else str(value) for name, value in values.items()}
        record = BuildingRecord.model_validate({**values, "building_id": "any"})
        return {name: getattr(record, name) for name in values}


def read_events(out: Path) -> list[Event]:
    """Return every event, oldest first."""
    events = []
    for path in sorted((out / EVENTS).glob("[!.]*.json")):
        try:
            events.append(Event.model_validate_json(path.read_bytes()))
        except (OSError, ValidationError) as error:
            # Passing over it would undo a correction unnoticed.
            raise InputError(
                f"{path}: it is damaged. Restore it, or remove it and enter it again."
            ) from error
    return events


def new_event_id(when: datetime) -> str:
    return f"{when.astimezone(UTC):%Y%m%dT%H%M%S%fZ}-{secrets.token_hex(3)}"


def append_event(out: Path, event: Event) -> None:
    """Return once the event is on the disk. It takes no lock, so it never waits for a run."""
    folder = out / EVENTS
    draft = folder / f".{event.id}"
    try:
        folder.mkdir(exist_ok=True)
        draft.write_text(event.model_dump_json(indent=2), encoding="utf-8")
        flush(draft)
        draft.rename(folder / f"{event.id}.json")
        flush(folder)
        flush(out)
    except OSError as error:
        raise InputError(f"{folder}: the event cannot be written: {error.strerror}.") from error
