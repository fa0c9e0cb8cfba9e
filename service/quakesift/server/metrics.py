"""The Prometheus metrics cover the requests, the run that is served, and the uploads."""

import time
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from quakesift.server.query.snapshots import Snapshots
from quakesift_pipelines.config.last_good import config_alarm
from quakesift_pipelines.storage.uploads import Uploads

BUCKETS_S = (0.002, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 5, 30)


class _Holdings(Collector):
    def __init__(self, snapshots: Snapshots, config: Path | None) -> None:
        self._snapshots, self._config = snapshots, config

    def collect(self) -> Iterator[Gauge]:
        def by(name: str, meaning: str, label: str, counts: dict[str, int]) -> Gauge:
            gauge = Gauge(f"quakesift_{name}", meaning, labels=[label])
            for key, count in counts.items():
                gauge.add_metric([key], count)
            return gauge

        states = Counter[str](upload.state for upload in Uploads(self._snapshots.out).all())
        yield by("uploads", "Uploads by state.", "state", dict.fromkeys(("queued", "failed"), 0) | states)
        yield Gauge("quakesift_stale", "1 if the latest run cannot be loaded.", self._snapshots.is_stale)
        is_broken = bool(self._config and config_alarm(self._config))
        yield Gauge("quakesift_config_broken", "1 if the config cannot be read.", is_broken)
        if snapshot := self._snapshots.current:
            manifest = snapshot.manifest
            started = datetime.fromisoformat(manifest["started_at"]).timestamp()
            yield Gauge("quakesift_run_started_timestamp_seconds", "When the served run began.", started)
            yield by("buildings", "Ranked buildings by class.", "priority_class", manifest["classes"])
            yield by("survey_rows", "Survey rows by outcome.", "outcome", manifest["rows"])


def new_registry(snapshots: Snapshots, config: Path | None) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_Holdings(snapshots, config))
    ProcessCollector(registry=registry)
    return registry


class Timing:
    def __init__(self, app: ASGIApp, registry: CollectorRegistry) -> None:
        self._app = app
        self._seconds = Histogram(
            "quakesift_request_seconds",
            "Time to answer.",
            ["route", "status"],
            registry=registry,
            buckets=BUCKETS_S,
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, status = time.perf_counter(), 500

        async def noting_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, noting_status)
        finally:
            if scope["type"] == "http":
                # The route's pattern, never its path, which can name a building.
                route = getattr(scope.get("route"), "path", "other")
                self._seconds.labels(route, status).observe(time.perf_counter() - started)
