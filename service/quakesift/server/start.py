"""This module checks where the server is to listen, and runs it."""

import socket
import ssl
from pathlib import Path

import uvicorn

from quakesift.server.app import create_app
from quakesift.server.auth.guard import is_loopback
from quakesift.text import show
from quakesift_pipelines.storage.published import read_manifest, require_latest
from quakesift_schemas.errors import InputError

SHUTDOWN_S = 10


def serve(
    out: Path,
    address: tuple[str, int],
    *,
    config: Path | None,
    tokens: Path | None,
    certificate: Path | None,
    key: Path | None,
    runs_uploads: bool,
) -> None:
    host, port = address
    if tokens is None and not is_loopback(host):
        raise InputError(
            f"--host {host} is not loopback, and the list shows people's homes, so it needs --tokens FILE. "
            "Make one with 'quakesift token NAME --tokens FILE'."
        )
    if key and not certificate:
        raise InputError("--key needs --certificate.")
    if config is None:  # with one, the first run can come from an upload
        read_manifest(require_latest(out))
    settings = uvicorn.Config(
        create_app(out, config, tokens, runs_uploads=runs_uploads),
        ws="none",
        log_level="warning",
        access_log=False,  # a path can name a building
        server_header=False,
        timeout_graceful_shutdown=SHUTDOWN_S,
        ssl_certfile=certificate,
        ssl_keyfile=key,
    )
    try:
        settings.load()
    except (ssl.SSLError, OSError) as error:
        raise InputError(f"{certificate}: it and its key cannot be read as PEM: {error}") from error
    try:
        listener = socket.create_server(address, family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Nothing can listen on {host}, port {port}: {error.strerror}.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    name = f"[{host}]" if ":" in host else host
    url = f"{'https' if certificate else 'http'}://{name}:{listener.getsockname()[1]}"
    show(f"Dashboard: {url}/  API docs: {url}/docs")
    if not certificate and not is_loopback(host):
        show("Tokens travel unencrypted. Give --certificate, or put a TLS proxy in front.", on_stderr=True)
    uvicorn.Server(settings).run([listener])
