"""Real servers on loopback, for the tests that need them."""

import json
import os
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
import uvicorn

from quakesift.server.app import create_app


def eventually(check, seconds=120):
    """Its first true answer."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx.TransportError):
            if answer := check():
                return answer
        time.sleep(0.1)
    pytest.fail(f"never true in {seconds} s: line {check.__code__.co_firstlineno}")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def client_of(port, **options):
    return httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False, **options)


@contextmanager
def serving(out, *arguments, **options):
    """A client of the app, which runs in a thread of this process."""
    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    server = uvicorn.Server(
        uvicorn.Config(create_app(out, *arguments, **options), ws="none", log_config=None)
    )
    thread = threading.Thread(target=server.run, args=[[listener]])
    thread.start()
    try:
        with client_of(listener.getsockname()[1]) as client:
            client.server = server.config.app.state.server
            yield client
    finally:
        server.should_exit = True
        thread.join()


@contextmanager
def running(command, log, **options):
    """A process, which is killed at the end with all that it started."""
    with log.open("ab") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(log.read_text(errors="replace")[-3000:])


@contextmanager
def listening(answer=b""):
    """Its address, and what it has been sent: the path of a GET, or the JSON of a POST."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            received.append(json.loads(body) if body else self.path)
            self.send_response(200)
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(answer)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", received
        server.shutdown()


def finished(client, upload_id):
    def status():
        answer = client.get(f"/uploads/{upload_id}").json()
        return answer["state"] in ("published", "failed") and answer

    return eventually(status)


def pages_of(client, address, **parameters):
    """By following `next`, as an OGC client does."""
    answer = client.get(address, params=parameters)
    while answer:
        yield (page := answer.raise_for_status().json())
        answer = next((client.get(link["href"]) for link in page["links"] if link["rel"] == "next"), None)
