"""These routes set a building's status or correct its values, and list what has been entered."""

from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field

from quakesift.server.context import CurrentServer
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import Paged, Text
from quakesift.server.query.snapshots import Snapshot
from quakesift.server.routes.buildings import why_set_aside
from quakesift.usecases.events import RefusedEvent, enter_event
from quakesift_pipelines.storage.events import Event, Value, Words, read_events
from quakesift_schemas.documents import Strict

router = APIRouter(prefix="/events", tags=["Register"])


class Entry(Strict):
    building_id: Text
    values: dict[str, Value] = Field(
        description="The new value of each survey field. Null clears it.", examples=[{"status": "demolished"}]
    )
    why: Words
    who: Words | None = Field(None, description="Who decided it. By default, the token's name.")


class OfBuilding(Paged):
    building_id: Text | None = None


def _is_seen(snapshot: Snapshot, building_id: str) -> bool:
    is_listed = snapshot.caller is None or snapshot.listing.row_of(building_id) is not None
    return is_listed or bool(why_set_aside(snapshot, building_id))


@router.post("", status_code=201)
def enter(entry: Entry, request: Request, server: CurrentServer) -> Event:
    """Record a status or a correction. The next run applies it."""
    if server.config is None:
        raise Refusal(403, "This server only reads. To take events, start it with --config.")
    snapshot, sender = server.snapshot(), request.state.caller.name
    out, latest = server.snapshots.out, snapshot.database
    if not _is_seen(snapshot, entry.building_id):
        raise Refusal.of("building_id", f"there is no building '{entry.building_id}' in the latest run.", 404)
    try:
        return enter_event(
            out,
            latest,
            entry.building_id,
            entry.values,
            who=entry.who or sender,
            why=entry.why,
            sender=sender,
        )
    except RefusedEvent as error:
        raise Refusal.of(error.field, error.problem, 404 if error.field == "building_id" else 422) from error


@router.get("")
def history(query: Annotated[OfBuilding, Query()], server: CurrentServer) -> list[Event]:
    """List the events, newest first, with those that no run has applied yet."""
    events = [
        each for each in read_events(server.snapshots.out) if query.building_id in (None, each.building_id)
    ]
    if server.caller and server.caller.districts is not None:
        snapshot = server.snapshot()
        events = [each for each in events if _is_seen(snapshot, each.building_id)]
    return events[::-1][query.offset : query.offset + query.limit]
