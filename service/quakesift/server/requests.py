"""This middleware answers HEAD as GET, and keeps a proxy's sub-path in the links."""

import re

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

SUB_PATH = re.compile(r"(/[\w~-][\w.~-]*){1,10}", re.ASCII)


class AsRouted:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            # The server's own scope still says HEAD, so it leaves the body out.
            scope = {**scope, "method": "GET" if scope["method"] == "HEAD" else scope["method"]}
            if SUB_PATH.fullmatch(prefix := Headers(scope=scope).get("x-forwarded-prefix", "").rstrip("/")):
                scope |= {"root_path": prefix, "path": prefix + scope["path"]}
        await self._app(scope, receive, send)


def route_path(scope: Scope) -> str:
    return str(scope["path"].removeprefix(scope.get("root_path", "")))
