"""These routes give the dashboard and its session, or to a GIS client the OGC landing page."""

from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from quakesift.server import openapi30
from quakesift.server.auth.guard import COOKIE, presented_token
from quakesift.server.context import CurrentServer, link
from quakesift_pipelines.exports.map_page import ASSETS, maplibre_folder
from quakesift_pipelines.exports.palette import CLASS_COLOURS
from quakesift_pipelines.storage.uploads import ONE_FILE_SUFFIXES
from quakesift_schemas.vocabulary import HEADERS
from quakesift_schemas.warehouse import CAVEAT

DASHBOARD = Path(__file__).parents[1] / "dashboard"
router = APIRouter(tags=["Dashboard"])


def mount_files(app: FastAPI) -> None:
    for path, folder in [("/maplibre", maplibre_folder()), ("/map", ASSETS), ("", DASHBOARD)]:
        app.mount(f"/static{path}", StaticFiles(directory=folder))


@router.get("/")
def home(request: Request, server: CurrentServer, f: Literal["html", "json"] | None = None) -> Response:
    """Return the dashboard, or the OGC landing page with `f=json` or to a client that takes only JSON."""
    accepted = request.headers.get("accept", "")
    # OWSLib accepts anything, and can read only JSON.
    wants_json = "json" in accepted or request.headers.get("user-agent", "").startswith("OWSLib")
    if f == "json" or (f is None and wants_json and "text/html" not in accepted):
        base = request.base_url
        links = [
            link(f"{base}?f=json", "self"),
            link(f"{base}?f=html", "alternate", "text/html"),
            link(f"{base}api", "service-desc", openapi30.MEDIA_TYPE),
            link(f"{base}docs", "service-doc", "text/html"),
            link(f"{base}conformance", "conformance"),
            link(f"{base}collections", "data"),
        ]
        return JSONResponse({"title": "Quakesift", "description": CAVEAT, "links": links})
    tiles = urlsplit(server.settings.basemap or "")
    basemap = f" {tiles.scheme}://{tiles.netloc}" if tiles.netloc else ""
    policy = (
        f"default-src 'self'; img-src 'self' data: blob:{basemap}; connect-src 'self'{basemap}; "
        "worker-src blob:; base-uri 'none'; form-action 'self'"
    )
    return FileResponse(DASHBOARD / "index.html", headers={"Content-Security-Policy": policy})


@router.get("/session", include_in_schema=False)
async def session(request: Request, server: CurrentServer) -> dict[str, Any]:
    settings = server.settings
    return {
        "name": request.state.caller.name if server.has_tokens else None,
        "access": request.state.caller.access,
        "uploads": server.config and {"most_mb": settings.max_upload_mb, "suffixes": ONE_FILE_SUFFIXES},
        "basemap": settings.basemap and {"tiles": settings.basemap, "credit": settings.basemap_credit},
        "colours": CLASS_COLOURS,
        "fields": {name: dict(zip(("en", "tr"), labels, strict=False)) for name, labels in HEADERS.items()},
    }


@router.post("/session", include_in_schema=False, status_code=204)
async def sign_in(request: Request, response: Response) -> None:
    """A link to a report or a download cannot carry a header, so the token goes into a cookie."""
    is_secure = request.url.scheme == "https"
    response.set_cookie(COOKIE, presented_token(request), httponly=True, samesite="strict", secure=is_secure)


@router.delete("/session", include_in_schema=False, status_code=204)
async def sign_out(response: Response) -> None:
    response.delete_cookie(COOKIE)
