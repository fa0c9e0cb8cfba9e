"""The routes share these."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import orjson
from fastapi import Depends, Request, Response

from quakesift.server.auth.tokens import Caller
from quakesift.server.query.snapshots import Snapshot, Snapshots
from quakesift.server.runner import Runner
from quakesift_pipelines.config.service import Service
from quakesift_pipelines.geodata.base_map import BaseMap

JSON, GEOJSON = "application/json", "application/geo+json"
RUN_HEADER = "X-Run-Id"


@dataclass(frozen=True)
class Server:
    snapshots: Snapshots
    config: Path | None
    settings: Service
    runner: Runner | None
    has_tokens: bool
    base_map: BaseMap | None = None
    caller: Caller | None = None

    def snapshot(self, run_id: str | None = None) -> Snapshot:
        """Return as much of a run as the caller may see."""
        whole = self.snapshots.get(run_id)
        return whole if self.caller is None or self.caller.districts is None else whole.seen_by(self.caller)


async def _server(request: Request) -> Server:
    server: Server = request.app.state.server
    return replace(server, caller=request.state.caller)


CurrentServer = Annotated[Server, Depends(_server)]


def run_header(snapshot: Snapshot) -> dict[str, str]:
    return {RUN_HEADER: snapshot.run_id}


def answer(snapshot: Snapshot, content: dict[str, Any] | list[Any], media_type: str = JSON) -> Response:
    content = {"run_id": snapshot.run_id, **content} if isinstance(content, dict) else content
    return Response(orjson.dumps(content), headers=run_header(snapshot), media_type=media_type)


def link(href: object, rel: str, media_type: str = JSON) -> dict[str, str]:
    return {"href": str(href), "rel": rel, "type": media_type}


def point_feature(row: dict[str, Any]) -> dict[str, Any]:
    point = row["longitude"], row["latitude"]
    geometry = None if None in point else {"type": "Point", "coordinates": point}
    return {"type": "Feature", "id": row["building_id"], "geometry": geometry, "properties": row}
