"""These routes give the server's health and metrics."""

from typing import Any

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from quakesift.server.context import CurrentServer
from quakesift_pipelines.config.last_good import config_alarm

router = APIRouter(tags=["Status"])


@router.get("/health")
def health(server: CurrentServer) -> dict[str, Any]:
    """`stale` means that an earlier run is served, and `config_broken` that earlier settings are in use.

    It needs no token.
    """
    snapshots = server.snapshots
    current = snapshots.current
    is_broken = server.config and config_alarm(server.config)
    return {
        "status": "stale" if snapshots.is_stale else "config_broken" if is_broken else "ok",
        "run_id": current and current.run_id,
        **({"screen_is_slow": True} if current and current.scores_slowly else {}),
    }


@router.get("/metrics")
def metrics(request: Request) -> Response:
    """Return the metrics in Prometheus' format."""
    return Response(generate_latest(request.app.state.registry), media_type=CONTENT_TYPE_LATEST)
