"""This middleware answers in the reader's language, or else in that of the latest run.

Routes work in English, inside `speaking`. The sentences of a JSON answer are translated here, by their keys.
"""

import re
from typing import Any, get_args

import orjson
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from quakesift.server.query.snapshots import Snapshots
from quakesift_schemas.language import speaking
from quakesift_schemas.language.columns import translate_content
from quakesift_schemas.vocabulary import Language

LANGUAGES: tuple[Language, ...] = get_args(Language)
MAX_HEADER_LETTERS = 1_000
CHOICE = re.compile(r"\s*([a-z]+)(?:-[\w-]+)?\s*(?:;\s*q\s*=\s*([01](?:\.\d*)?)\s*)?", re.ASCII)
LANG = re.compile(rb"(?:^|&)lang=([a-zA-Z-]*)(?=&|$)")
WORDED_TYPES = ("json", "text/", "spreadsheetml", "geopackage")
CONDITIONS = (b"if-none-match", b"if-range")


def preferred(header: str, default: Language) -> Language:
    """Return the language that Accept-Language rates highest. Of equals, the first wins."""
    choices = filter(None, map(CHOICE.fullmatch, header[:MAX_HEADER_LETTERS].lower().split(",")))
    rated = [(float(choice[2] or 1), name) for choice in choices for name in LANGUAGES if choice[1] == name]
    quality, language = max(rated, key=lambda choice: choice[0], default=(0, default))
    if quality:
        return language
    refused = {name for _, name in rated}
    return next((name for name in (default, *LANGUAGES) if name not in refused), default)


class InReadersLanguage:
    def __init__(self, app: ASGIApp, snapshots: Snapshots, default: Language) -> None:
        """`default` serves until a run is published."""
        self._app, self._snapshots, self._default = app, snapshots, default

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        latest = self._snapshots.current
        own = latest.manifest.get("language", "en") if latest else self._default
        language = preferred(", ".join(Headers(scope=scope).getlist("accept-language")), own)
        # A link cannot set a header, so `lang` does the same. The routes do not know that parameter.
        if named := LANG.search(scope["query_string"]):
            language = preferred(named[1].decode(), language)
            scope["query_string"] = LANG.sub(b"", scope["query_string"]).lstrip(b"&")
        if language != "en":
            scope["headers"] = [
                (name, _own_tags(value, language) if name in CONDITIONS else value)
                for name, value in scope["headers"]
            ]
        with speaking(language):
            await self._app(scope, receive, _Answer(send, language))


def _own_tags(condition: bytes, language: Language) -> bytes:
    """Give the routes their own tags back. A tag of another language must match nothing."""
    suffix = f"-{language}".encode()

    def inner(tag: re.Match[bytes]) -> bytes:
        return b'"%s"' % (tag[1].removesuffix(suffix) if tag[1].endswith(suffix) else b"")

    return re.sub(rb'"([^"]*)"', inner, condition)


class _Answer:
    """This marks a response with its language, and holds back a JSON body until it is translated."""

    def __init__(self, send: Send, language: Language) -> None:
        self._send, self._language = send, language
        self._start: Message | None = None
        self._body = bytearray()

    async def __call__(self, message: Message) -> None:
        if message["type"] == "http.response.start" and self._marked(MutableHeaders(scope=message)):
            self._start = message
        elif self._start is None:
            await self._send(message)
        else:
            self._body += message.get("body", b"")
            if not message.get("more_body"):
                body = _translated(bytes(self._body))
                if body:
                    MutableHeaders(scope=self._start)["content-length"] = str(len(body))
                await self._send(self._start)
                await self._send({"type": "http.response.body", "body": body})

    def _marked(self, headers: MutableHeaders) -> bool:
        """Set the headers, and say whether the body is to be translated."""
        media_type, is_stored_file = headers.get("content-type", ""), "last-modified" in headers
        headers.add_vary_header("Accept-Language")
        if self._language != "en" and (tag := headers.get("etag")):
            headers["etag"] = f'{tag[:-1]}-{self._language}"'
        is_worded = any(word in media_type for word in WORDED_TYPES)
        if is_stored_file or not is_worded or "content-language" in headers:
            return False
        headers["content-language"] = self._language
        return self._language != "en" and "json" in media_type and "content-encoding" not in headers


def _translated(body: bytes) -> bytes:
    content: Any = orjson.loads(body) if body else None
    is_for_programs = isinstance(content, dict) and "openapi" in content
    return body if content is None or is_for_programs else orjson.dumps(translate_content(content))
