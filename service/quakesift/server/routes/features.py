"""These routes follow OGC API Features, part 1, for the buildings and the districts."""

from collections.abc import Sequence
from datetime import datetime as moment
from typing import Annotated, Any, Literal
from urllib.parse import quote

import numpy as np
from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import Field, field_validator

from quakesift.server import openapi30
from quakesift.server.context import GEOJSON, CurrentServer, answer, link, point_feature
from quakesift.server.errors import Refusal
from quakesift.server.query.filters import InBox, OfRun, Paged, Selection, Text
from quakesift.server.query.snapshots import Snapshot
from quakesift.server.routes.buildings import listed_row
from quakesift_schemas.warehouse import DISTRICT_TOTALS, PRIORITY_LIST

TABLES = {"buildings": PRIORITY_LIST, "districts": DISTRICT_TOTALS}
GEOMETRIES = {"buildings": "geometry-point", "districts": "geometry-multipolygon"}
JSON_TYPES = {"VARCHAR": "string", "DOUBLE": "number", "BIGINT": "integer", "BOOLEAN": "boolean"}
CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
SCHEMA_RELATION, SCHEMA_TYPE = "http://www.opengis.net/def/rel/ogc/1.0/schema", "application/schema+json"
router = APIRouter(tags=["OGC API Features"])


class AsJson(OfRun):
    f: Literal["json", "geojson"] | None = None


class Items(AsJson, Paged, InBox):
    datetime: Text | None = Field(None, description="The features have no time, so all of them match.")

    @field_validator("datetime")
    @classmethod
    def _is_a_time_or_an_interval(cls, given: str | None) -> str | None:
        for end in (given or "").split("/", 1):
            if end not in ("", ".."):
                moment.fromisoformat(end)
        return given


class BuildingItems(Items, Selection):
    pass


class DistrictItems(Items):
    district: Text | None = None


@router.get("/api", include_in_schema=False)
def definition(request: Request) -> Response:
    return JSONResponse(openapi30.as_openapi_30(request.app.openapi()), media_type=openapi30.MEDIA_TYPE)


@router.get("/conformance")
async def conformance() -> dict[str, list[str]]:
    base = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf"
    return {"conformsTo": [f"{base}/{name}" for name in ("core", "geojson", "oas30")]}


def _description(request: Request, snapshot: Snapshot, name: str) -> dict[str, Any]:
    own, bounds = f"{request.base_url}collections/{name}", snapshot.listing.bounds
    if name == "districts" and (boxes := [each.reach.bounds for each in snapshot.districts if each.reach]):
        west, south, east, north = zip(*boxes, strict=True)
        bounds = min(west), min(south), max(east), max(north)
    return {
        "id": name,
        "title": name.capitalize(),
        "description": TABLES[name].comment,
        "itemType": "feature",
        "crs": [CRS84],
        **({"extent": {"spatial": {"bbox": [bounds], "crs": CRS84}}} if bounds else {}),
        "links": [
            link(own, "self"),
            link(f"{own}/items", "items", GEOJSON),
            link(f"{own}/schema", SCHEMA_RELATION, SCHEMA_TYPE),
            link(f"{own}/schema", "describedby", SCHEMA_TYPE),
        ],
    }


@router.get("/collections")
def collections(request: Request, server: CurrentServer) -> Response:
    snapshot = server.snapshot()
    described = [_description(request, snapshot, name) for name in TABLES]
    return answer(snapshot, {"collections": described, "links": [link(request.url, "self")]})


@router.get("/collections/{name}")
def collection(name: str, request: Request, server: CurrentServer) -> Response:
    snapshot = server.snapshot()
    return answer(snapshot, _description(request, snapshot, _known(name)))


def _known(name: str) -> str:
    if name not in TABLES:
        raise Refusal.of("name", f"the collections are {' and '.join(TABLES)}", 404)
    return name


@router.get("/collections/{name}/schema")
def schema(name: str, request: Request) -> Response:
    """Return the columns' types, which a client cannot guess where the first page is blank."""
    properties: dict[str, Any] = {
        column.name: {"type": JSON_TYPES[column.sql_type], "description": column.comment}
        for column in TABLES[_known(name)].columns
    }
    document = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$id": str(request.url),
        "type": "object",
        "properties": {
            "geometry": {"format": GEOMETRIES[name], "x-ogc-role": "primary-geometry"},
            **properties,
        },
    }
    return JSONResponse(document, media_type=SCHEMA_TYPE)


def _page(
    request: Request, snapshot: Snapshot, query: Items, features: Sequence[Any], matched: int
) -> Response:
    def at(offset: int, relation: str) -> dict[str, str]:
        # With the run in the link, a client that is paging stays in it when another is published.
        url = request.url.include_query_params(offset=offset, limit=query.limit, run=snapshot.run_id)
        return link(url, relation, GEOJSON)

    links = [link(request.url, "self", GEOJSON)]
    if query.offset + query.limit < matched:
        links.append(at(query.offset + query.limit, "next"))
    if query.offset:
        links.append(at(max(query.offset - query.limit, 0), "prev"))
    counts = {"numberMatched": matched, "numberReturned": len(features)}
    return answer(
        snapshot, {"type": "FeatureCollection", **counts, "links": links, "features": features}, GEOJSON
    )


def _one(request: Request, snapshot: Snapshot, name: str, feature: dict[str, Any]) -> Response:
    own = f"{request.base_url}collections/{name}"
    links = [link(f"{own}/items/{quote(feature['id'], safe='')}", "self", GEOJSON), link(own, "collection")]
    return answer(snapshot, feature | {"links": links}, GEOJSON)


@router.get("/collections/buildings/items")
def buildings(query: Annotated[BuildingItems, Query()], request: Request, server: CurrentServer) -> Response:
    """Return the priority list, most urgent first. A building with no coordinates is in every bbox."""
    snapshot = server.snapshot(query.run)
    mask = snapshot.listing.select(query)
    rows = snapshot.listing.page(mask, query.offset, query.limit).to_dicts()
    return _page(request, snapshot, query, [point_feature(row) for row in rows], int(np.count_nonzero(mask)))


@router.get("/collections/buildings/items/{building_id:path}")
def building(
    building_id: str, query: Annotated[AsJson, Query()], request: Request, server: CurrentServer
) -> Response:
    snapshot = server.snapshot(query.run)
    return _one(request, snapshot, "buildings", point_feature(listed_row(snapshot, building_id)))


@router.get("/collections/districts/items")
def districts(query: Annotated[DistrictItems, Query()], request: Request, server: CurrentServer) -> Response:
    """Return each district's totals. It has a geometry if the run had boundaries."""
    snapshot, box = server.snapshot(query.run), query.box
    named = (each for each in snapshot.districts if query.district in (None, each.feature["id"]))
    found = [
        each.feature for each in named if box is None or not each.feature["geometry"] or each.touches(box)
    ]
    return _page(request, snapshot, query, found[query.offset : query.offset + query.limit], len(found))


@router.get("/collections/districts/items/{district:path}")
def district(
    district: str, query: Annotated[AsJson, Query()], request: Request, server: CurrentServer
) -> Response:
    snapshot = server.snapshot(query.run)
    for each in snapshot.districts:
        if each.feature["id"] == district:
            return _one(request, snapshot, "districts", each.feature)
    raise Refusal.of("district", f"there is no district '{district}'", 404)
