"""These routes give the dashboard and its session, or to a GIS client the OGC landing page."""

from typing import Any, Literal, get_args
from urllib.parse import urlsplit

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from quakesift.server import openapi30
from quakesift.server.auth.guard import COOKIE, presented_token
from quakesift.server.context import CurrentServer, link
from quakesift_pipelines.exports.map_page import FRONT_END, LOOK, maplibre_folder, page_in, words
from quakesift_pipelines.storage.uploads import ONE_FILE_SUFFIXES
from quakesift_schemas.contracts import contracts
from quakesift_schemas.language import current
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.vocabulary import HEADERS, Language, field_label
from quakesift_schemas.warehouse import CAVEAT

TABS = ("overview", "list", "districts", "changes")
WHOLE_STOCK_TABS = ("programme", "upload")
CORRECTABLE = {
    name: {"kind": contract.kind, "choices": contract.choices}
    for name, contract in contracts(BuildingRecord).items()
    if name not in ("building_id", "survey_date")
}
router = APIRouter(tags=["Dashboard"])


def mount_files(app: FastAPI) -> None:
    for path, folder in [("/maplibre", maplibre_folder()), ("", FRONT_END)]:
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
    return HTMLResponse(page_in(current()), headers={"Content-Security-Policy": policy})


@router.get("/static/words/{language}.json", include_in_schema=False)
def front_end_words(language: Language) -> Response:
    return JSONResponse(words(language), headers={"Content-Language": language})


@router.get("/session", include_in_schema=False)
async def session(request: Request, server: CurrentServer) -> dict[str, Any]:
    settings, caller = server.settings, request.state.caller
    return LOOK | {
        "name": caller.name if server.has_tokens else None,
        "access": caller.access,
        "uploads": server.config and {"most_mb": settings.max_upload_mb, "suffixes": ONE_FILE_SUFFIXES},
        "basemap": settings.basemap and {"tiles": settings.basemap, "credit": settings.basemap_credit},
        "fields": {name: {each: field_label(name, each) for each in get_args(Language)} for name in HEADERS},
        "local_basemap": server.base_map and server.base_map.description,
        "tabs": TABS + (WHOLE_STOCK_TABS if caller.districts is None else ()),
        "correctable": CORRECTABLE if server.config and caller.access == "write" else None,
    }


@router.post("/session", include_in_schema=False, status_code=204)
async def sign_in(request: Request, response: Response) -> None:
    """A link to a report or a download cannot carry a header, so the token goes into a cookie."""
    is_secure = request.url.scheme == "https"
    response.set_cookie(COOKIE, presented_token(request), httponly=True, samesite="strict", secure=is_secure)


@router.delete("/session", include_in_schema=False, status_code=204)
async def sign_out(response: Response) -> None:
    response.delete_cookie(COOKIE)
