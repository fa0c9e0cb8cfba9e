"""This module puts the server together."""

import threading
import warnings
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from fastapi_offline import FastAPIOffline
from pydantic.warnings import UnsupportedFieldAttributeWarning

from quakesift.server import metrics
from quakesift.server.auth.guard import Guard
from quakesift.server.auth.tokens import Tokens
from quakesift.server.context import RUN_HEADER, Server
from quakesift.server.errors import Problem, handle_errors
from quakesift.server.language import InReadersLanguage
from quakesift.server.query.snapshots import Snapshots
from quakesift.server.requests import AsRouted
from quakesift.server.routes import (
    buildings,
    dashboard,
    events,
    exports,
    features,
    home,
    maps,
    programme,
    runs,
    screen,
    status,
)
from quakesift.server.routes import uploads as uploading
from quakesift.server.runner import Runner
from quakesift_pipelines.config import Config
from quakesift_pipelines.config.last_good import standing_config
from quakesift_pipelines.geodata.base_map import BaseMap
from quakesift_pipelines.storage.context import software_version
from quakesift_schemas.errors import InputError
from quakesift_schemas.warehouse import CAVEAT


def create_app(
    out: Path, config: Path | None = None, tokens: Path | None = None, *, runs_uploads: bool = True
) -> FastAPI:
    # FastAPI hides this warning about its own aliases as it builds a route, but our models are built later.
    warnings.filterwarnings("ignore", category=UnsupportedFieldAttributeWarning)
    out, config = out.absolute(), config and config.absolute()
    document = standing_config(config, out).document if config else Config()
    settings, accepted = document.service, Tokens(tokens) if tokens else None
    if settings.allowed_origins and not accepted:
        raise InputError(
            f"{config}: service.allowed_origins opens the data to other sites, so it needs --tokens."
        )
    runner = Runner(config, out) if config and runs_uploads else None
    pmtiles = document.map.under(config.parent).pmtiles if config else None
    base_map = BaseMap(pmtiles) if pmtiles else None
    server = Server(Snapshots(out), config, settings, runner, accepted is not None, base_map)
    app = FastAPIOffline(
        title="Quakesift",
        version=software_version(),
        description=CAVEAT,
        redoc_url=None,
        static_url="/docs-static",
        swagger_ui_parameters={"validatorUrl": None},
        responses={"4XX": {"model": Problem, "description": "A refusal, with the field at fault."}},
        lifespan=_lifespan,
    )
    app.state.server, app.state.registry = server, metrics.new_registry(server.snapshots, config)
    for module in (
        home,
        dashboard,
        status,
        features,
        maps,
        screen,
        buildings,
        programme,
        exports,
        runs,
        uploading,
        events,
    ):
        app.include_router(module.router)
    home.mount_files(app)
    handle_errors(app)
    # So that the docs page offers to send a token. The guard is what asks for one.
    app.openapi()["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    app.openapi()["security"] = [{"token": []}]
    app.add_middleware(Guard, tokens=accepted, settings=settings, out=out)
    app.add_middleware(InReadersLanguage, snapshots=server.snapshots, default=document.language)
    if settings.allowed_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.allowed_origins,
            allow_methods=["GET", "POST"],
            allow_headers=["Authorization"],
            expose_headers=[RUN_HEADER],
        )
    app.add_middleware(metrics.Timing, registry=app.state.registry)
    app.add_middleware(AsRouted)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    server: Server = app.state.server
    stop, runner = threading.Event(), server.runner
    server.snapshots.load_first()
    threads = [
        threading.Thread(target=work, args=[stop], daemon=True)
        for work in (server.snapshots.watch, *([runner.work] if runner else []))
    ]
    for thread in threads:
        thread.start()
    yield
    stop.set()
    if runner:
        runner.has_work.set()
    for thread in threads:
        thread.join()
