"""The guard checks who asks and how much they send, and sets the headers of each answer."""

import base64
import ipaddress
import math
import re
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from quakesift.server.auth.audit import audit
from quakesift.server.auth.rate_limit import RateLimit
from quakesift.server.auth.tokens import Caller, Tokens
from quakesift.server.errors import Refusal, refusal_response
from quakesift.server.requests import route_path
from quakesift_pipelines.config.service import Service

COOKIE = "quakesift_token"
OPEN = re.compile(r"/(|health|docs|openapi\.json|static/.*|docs-static/.*)")
"""These hold no data. Any other route, now or later, needs a token."""
BY_DISTRICT = re.compile(
    r"/(session|conformance|api|summary|screen|events|tiles\.json"
    r"|(collections|dashboard|tiles|export|buildings|runs|rule-sets)(/.*)?)",
    re.DOTALL,
)
"""These heed a token's districts. Any other route, now or later, is closed to a token that has some."""
READING_POSTS = ("/screen", "/session")
READING_METHODS = ("GET", "HEAD")
LOCAL = Caller("local", "write")
BYTES_PER_MB = 1_000_000
MAX_BODY_MB, FORM_BYTES = 4, 10_000
HEADERS = {
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "referrer-policy": "strict-origin",
}


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def presented_token(request: HTTPConnection) -> str:
    """Return the bearer token, the password of Basic (all that some GIS clients have), or the cookie."""
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "basic":
        with suppress(ValueError):
            return base64.b64decode(value).decode().partition(":")[2]
    return value.strip() if scheme.lower() == "bearer" else request.cookies.get(COOKIE, "")


class Guard:
    def __init__(self, app: ASGIApp, tokens: Tokens | None, settings: Service, out: Path) -> None:
        self._app, self._tokens, self._max_upload_mb, self._out = app, tokens, settings.max_upload_mb, out
        self._rate_limit = RateLimit(settings.max_requests_per_minute)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
                is_write = scope["method"] not in READING_METHODS and route_path(scope) not in READING_POSTS
                if (caller := scope.get("state", {}).get("caller")) and (
                    is_write or "content-disposition" in headers
                ):
                    address = route_path(scope) + f"?{request.url.query}" * bool(request.url.query)
                    audit(self._out, caller.name, scope["method"], address, message["status"])
            await send(message)

        request = HTTPConnection(scope)
        try:
            request.state.caller = self._admitted(request)
            receive = self._limited(request, receive)
        except Refusal as refusal:
            response = refusal_response(refusal)
            # A browser would answer this challenge with a login box of its own, on top of the dashboard's.
            is_dashboard = "x-requested-with" in request.headers or COOKIE in request.cookies
            if refusal.status_code == HTTPStatus.UNAUTHORIZED and not is_dashboard:
                response.headers.append("WWW-Authenticate", 'Basic realm="Quakesift", charset="UTF-8"')
            return await response(scope, receive, with_headers)
        return await self._app(scope, receive, with_headers)

    def _admitted(self, request: HTTPConnection) -> Caller | None:
        path, is_reading = route_path(request.scope), request.scope["method"] in READING_METHODS
        if self._tokens is None and not _is_from_this_machine(request):
            raise Refusal(
                403, "Without tokens this server answers only as localhost, and not through a proxy."
            )
        if is_reading and OPEN.fullmatch(path):
            return None
        if (caller := self._tokens.caller(presented_token(request)) if self._tokens else LOCAL) is None:
            raise Refusal.of("Authorization", "a valid token is needed, as 'Bearer TOKEN'", 401)
        if self._tokens and (wait_s := self._rate_limit.wait_s(caller.name)):
            refusal = Refusal(429, f"A token may make {self._rate_limit.per_minute:,} requests a minute.")
            refusal.headers = {"Retry-After": str(math.ceil(wait_s))}
            raise refusal
        if caller.districts is not None and not BY_DISTRICT.fullmatch(path):
            raise Refusal.of(
                "Authorization", "this token is for some districts, and this is about all of them", 403
            )
        if not is_reading and _is_another_sites_request(request):
            raise Refusal.of("Origin", "a page of another site may send this only with a bearer token", 403)
        if not is_reading and path not in READING_POSTS and caller.access != "write":
            raise Refusal.of("Authorization", "this token is read-only", 403)
        return caller

    def _limited(self, request: HTTPConnection, receive: Receive) -> Receive:
        is_upload = route_path(request.scope) == "/uploads"
        max_mb = self._max_upload_mb if is_upload else MAX_BODY_MB
        max_bytes, received = max_mb * BYTES_PER_MB + FORM_BYTES * is_upload, 0

        def require_within_limit(size: int) -> None:
            if size > max_bytes:
                raise Refusal.of(
                    "file" if is_upload else "body", f"it is over the limit of {max_mb:g} MB", 413
                )

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            require_within_limit(received := received + len(message.get("body", b"")))
            return message

        require_within_limit(int(request.headers.get("content-length", 0)))
        return counted


def _is_from_this_machine(request: HTTPConnection) -> bool:
    """A web page can point its own name at 127.0.0.1, and a proxy makes every caller look local."""
    if any(
        name in request.headers
        for name in ("x-forwarded-for", "x-forwarded-prefix", "x-real-ip", "forwarded")
    ):
        return False
    try:
        return is_loopback(urlsplit(f"//{request.headers.get('host', '')}").hostname)
    except ValueError:
        return False


def _is_another_sites_request(request: HTTPConnection) -> bool:
    """A browser adds cookies and saved passwords to those by itself, but never a bearer token."""
    if request.headers.get("authorization", "").lower().startswith("bearer "):
        return False
    if site := request.headers.get("sec-fetch-site"):
        return site != "same-origin"
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("host")
