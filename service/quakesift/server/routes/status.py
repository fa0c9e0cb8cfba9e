"""These routes give the server's health and metrics."""

from typing import Any

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from quakesift.server.context import CurrentServer

router = APIRouter(tags=["Status"])


@router.get("/health")
async def health(server: CurrentServer) -> dict[str, Any]:
    """`stale` means that the latest run cannot be loaded, and an earlier one is served. It needs no token."""
    snapshots = server.snapshots
    current = snapshots.current
    return {"status": "stale" if snapshots.is_stale else "ok", "run_id": current and current.run_id}


@router.get("/metrics")
def metrics(request: Request) -> Response:
    """Return the metrics in Prometheus' format."""
    return Response(generate_latest(request.app.state.registry), media_type=CONTENT_TYPE_LATEST)
