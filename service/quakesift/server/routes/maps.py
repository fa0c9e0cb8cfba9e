"""These routes give vector tiles, and the counts and bounds of a selection."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response

from quakesift.server.context import CurrentServer, answer, run_header
from quakesift.server.errors import Refusal
from quakesift.server.query import mvt
from quakesift.server.query.filters import Filters, Selection
from quakesift.server.query.tiles import MAX_ZOOM
from quakesift_pipelines.exports.worklist import STEPS
from quakesift_rules.priority.findings import CLASSES

router = APIRouter(tags=["Maps"])


@router.get("/tiles/{z}/{x}/{y}.mvt")
def tile(
    z: Annotated[int, Path(ge=0, le=MAX_ZOOM)],
    x: int,
    y: int,
    filters: Annotated[Filters, Query()],
    server: CurrentServer,
) -> Response:
    """Return a Web Mercator tile: `cells` with counts by class from afar, and `buildings` from near."""
    for name, value in [("x", x), ("y", y)]:
        if not 0 <= value < 2**z:
            raise Refusal.of(name, f"at zoom {z} it runs from 0 to {2**z - 1}")
    snapshot = server.snapshot(filters.run)
    content = snapshot.listing.tiles(filters).tile(z, x, y)
    return Response(content, headers=run_header(snapshot), media_type=mvt.MEDIA_TYPE)


@router.get("/tiles.json")
def tile_set(filters: Annotated[Filters, Query()], request: Request, server: CurrentServer) -> Response:
    """Return TileJSON, whose tiles all come from one run."""
    snapshot = server.snapshot(filters.run)
    query, listing = request.url.include_query_params(run=snapshot.run_id).query, snapshot.listing
    points_from = listing.tiles(filters).points_from_zoom
    points = {"building_id": "String", "priority_class": "String", "rank": "Number"}
    points |= dict.fromkeys([*STEPS, "programme_year", "has_footprint"], "Number")
    layers = [{"id": "buildings", "fields": points, "minzoom": points_from, "maxzoom": MAX_ZOOM}]
    if points_from:
        counts = dict.fromkeys(["buildings", *CLASSES, "planned", *STEPS], "Number")
        layers.append({"id": "cells", "fields": counts, "minzoom": 0, "maxzoom": points_from - 1})
    document = {
        "tilejson": "3.0.0",
        "tiles": [f"{request.base_url}tiles/{{z}}/{{x}}/{{y}}.mvt?{query}"],
        "maxzoom": MAX_ZOOM,
        "vector_layers": layers,
    }
    return answer(snapshot, document)


@router.get("/summary")
def summary(selection: Annotated[Selection, Query()], server: CurrentServer) -> Response:
    """Return how many buildings of each class a selection holds, and the box around them."""
    snapshot = server.snapshot(selection.run)
    listing = snapshot.listing
    mask = listing.select(selection)
    counts = {"classes": listing.class_counts(mask), "without_coordinates": listing.unplaced(mask)}
    return answer(snapshot, {"buildings": int(mask.sum()), **counts, "bbox": listing.bounds_of(mask)})
