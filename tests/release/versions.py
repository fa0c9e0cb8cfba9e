"""The release and the working tree, behind one interface."""

import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

import httpx

import release
from support import run_cli

from . import surface


def wait_for(check, what, seconds=600):
    deadline = time.monotonic() + seconds
    while not (answer := check()):
        assert time.monotonic() < deadline, f"{what} took more than {seconds} s."
        time.sleep(0.1)
    return answer


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


class Version:
    def output(self, *arguments):
        """Return what a command prints. It must succeed."""
        status, printed, errors = self.run(*arguments)
        assert status == 0, f"{self.name} failed in 'quakesift {' '.join(map(str, arguments))}':\n{errors}"
        return printed

    def json(self, *arguments):
        return json.loads(self.output(*arguments, "--json"))

    @contextmanager
    def serve(self, *arguments):
        """Run `quakesift serve` on a free loopback port, and give a client of it."""
        command, environment = (
            release.command("serve", "--port", 0, *arguments),
            release.environment(self.tree),
        )
        with (
            NamedTemporaryFile() as log,
            subprocess.Popen(command, env=environment, stdout=log, stderr=log) as process,
        ):

            def address():
                printed = Path(log.name).read_text(errors="replace")
                assert process.poll() is None, f"{self.name} could not serve:\n{printed}"
                return re.search(r"(http://127\.0\.0\.1:\d+)\D", printed)

            try:
                url = wait_for(address, "Starting the server")[1]
                with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
                    yield client
            finally:
                process.terminate()


class WorkingTree(Version):
    name, tree = "The working tree", release.ROOT
    describe = staticmethod(surface.describe)

    def run(self, *arguments):
        done = run_cli(*arguments)
        return done.returncode, done.stdout, done.stderr


class Release(Version):
    name = "The release"

    def __init__(self):
        self.tree = release.checkout()
        self._process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("driver.py"), self.tree / "tests"],
            env=release.environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def close(self):
        with self._process:
            self._process.terminate()

    def _ask(self, *request):
        print(json.dumps(list(map(str, request))), file=self._process.stdin, flush=True)
        answer = self._process.stdout.readline()
        assert answer, f"The release's process ended during {request}. Its traceback is on standard error."
        answer = json.loads(answer)
        assert "result" in answer, f"The release failed in {request}:\n{answer['error']}"
        return answer["result"]

    def run(self, *arguments):
        return self._ask("run_cli", *arguments)

    def describe(self, config, out):
        return self._ask("describe", config, out)

    def internals(self):
        return self._ask("internals")
