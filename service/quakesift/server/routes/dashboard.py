"""These routes serve the dashboard alone. They are no part of the API, and may change with it."""

from typing import Annotated

import numpy as np
from fastapi import APIRouter, Path, Query, Response
from pydantic import Field

from quakesift.server.context import CurrentServer, answer
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import InBox, OfRun, Paged, Selection, Text
from quakesift.server.query.listing import SORTED_BY
from quakesift.server.query.tiles import MAX_ZOOM
from quakesift_pipelines.exports import map_shapes

MAX_FOOTPRINTS = 12_000
LISTED = (
    *SORTED_BY,
    *("building_id", "priority_class", "neighbourhood", "district", "occupants"),
    *("annual_deaths_low", "annual_deaths_high", "programme_year"),
)
DRAWN = ("building_id", "rank", "priority_class", "deaths_step", "risk_step", "programme_year")
router = APIRouter(prefix="/dashboard", include_in_schema=False)


class Page(Selection, Paged):
    sort: Annotated[str, Field(pattern=f"^-?({'|'.join(SORTED_BY)})$")] = "rank"
    find: Text | None = Field(None, description="If this building is selected, its page is given instead.")


@router.get("/overview")
def overview(query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    snapshot = server.snapshot(query.run)
    return answer(snapshot, snapshot.overview)


@router.get("/list")
def worklist(query: Annotated[Page, Query()], server: CurrentServer) -> Response:
    snapshot = server.snapshot(query.run)
    listing, offset = snapshot.listing, query.offset
    rows = listing.in_order(listing.select(query), query.sort)
    if query.find is not None and len(places := np.flatnonzero(rows == listing.row_of(query.find))):
        offset = int(places[0]) // query.limit * query.limit
    page = listing.work.select(LISTED)[rows[offset : offset + query.limit]]
    return answer(snapshot, {"matched": len(rows), "offset": offset, "buildings": page.to_dicts()})


@router.get("/areas")
def areas(query: Annotated[OfRun, Query()], server: CurrentServer) -> Response:
    snapshot = server.snapshot(query.run)
    return answer(snapshot, {"features": snapshot.areas})


@router.get("/footprints")
def footprints(selection: Annotated[Selection, Query()], server: CurrentServer) -> Response:
    """Return the outlines of the selected buildings, or none if there are too many to draw."""
    snapshot = server.snapshot(selection.run)
    listing = snapshot.listing
    rows = np.flatnonzero(listing.select(selection) & listing.has_footprint)
    is_whole = len(rows) <= MAX_FOOTPRINTS
    drawn = listing.work.select(*DRAWN, "geometry")[rows[: MAX_FOOTPRINTS * is_whole]]
    content = map_shapes.collection(map_shapes.shapes_in(drawn), drawn.select(DRAWN).fill_null(0).to_dicts())
    return answer(snapshot, content | {"is_whole": is_whole})


@router.get("/roads")
def roads(query: Annotated[InBox, Query()], server: CurrentServer) -> Response:
    snapshot = server.snapshot(query.run)
    rows, (left, bottom, right, top) = snapshot.roads
    west, south, east, north = query.box or (-180, -90, 180, 90)
    in_view = (left <= east) & (right >= west) & (bottom <= north) & (top >= south)
    return answer(snapshot, map_shapes.drawn_roads(rows.filter(in_view)))


@router.get("/base/{z}/{x}/{y}")
def base_tile(z: Annotated[int, Path(ge=0, le=MAX_ZOOM)], x: int, y: int, server: CurrentServer) -> Response:
    if server.base_map is None or not (0 <= x < 2**z and 0 <= y < 2**z):
        raise Refusal(404, "There is no such tile of a base map.")
    content, headers = server.base_map.tile(z, x, y), {"Cache-Control": "private, max-age=3600"}
    return Response(content, 200 if content else 204, headers, server.base_map.media_type)
