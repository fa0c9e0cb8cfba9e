"""The Compose file's commands as plain processes, with its paths and addresses moved to this machine."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import yaml

from servers import eventually, free_port, running
from support import ROOT

DEPLOY = ROOT / "deploy"
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
UNITS = {path.name: path.read_text() for path in (DEPLOY / "systemd").glob("*.service")}
IMAGE_ENVIRONMENT = dict(
    re.findall(r"((?:DAGSTER|QUAKESIFT)_\w+)=(\S+)", (DEPLOY / "Dockerfile").read_text())
)


def unit_command(name):
    return re.search(r"ExecStart=/opt/quakesift/bin/(.*)", UNITS[f"quakesift-{name}.service"])[1]


class Deployment:
    def __init__(self, folder):
        self.folder, self.site, self.state = folder, folder / "site", folder / "state"
        self.ports = {port: free_port() for port in (8000, 3000, 8786, 5432)}
        (self.site / "inbox").mkdir(parents=True)
        (self.state / "dagster").mkdir(parents=True)
        shutil.copy(DEPLOY / "dagster.yaml", self.state / "dagster")

    def local(self, text):
        text = re.sub(r"\b(8000|3000|8786|5432)\b", lambda port: str(self.ports[int(port[0])]), text)
        text = re.sub(r"0\.0\.0\.0|(?<=//)dask-scheduler|(?<=@)postgres", "127.0.0.1", text)
        text = re.sub(r"\$\{POSTGRES_PASSWORD.*?\}", "unused", text)
        return text.replace("/srv/quakesift", str(self.site)).replace("/var/lib/quakesift", str(self.state))

    def start(self, name):
        service = COMPOSE["services"][name]
        own = {
            key: self.local(value)
            for key, value in (IMAGE_ENVIRONMENT | service.get("environment", {})).items()
        }
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        command, log = shlex.split(self.local(service["command"])), self.folder / f"{name}.log"
        return running(command, log, env=os.environ | own | {"PATH": path}, cwd=self.folder)

    @contextmanager
    def postgres(self):
        """Gives a function that runs SQL."""
        found = [
            *filter(None, [shutil.which("initdb")]),
            *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")),
        ]
        if not found:
            pytest.skip("PostgreSQL is not installed")
        tools, port = Path(found[-1]).resolve().parent, str(self.ports[5432])
        with TemporaryDirectory() as data:
            user = {"user": "nobody", "cwd": data} if os.geteuid() == 0 else {}  # it refuses to run as root
            if user:
                shutil.chown(data, "nobody")
            subprocess.run(
                [tools / "initdb", "-U", "dagster", "-A", "trust", "-E", "UTF8", "-N", f"{data}/db"],
                check=True,
                **user,
            )

            def sql(text, database="dagster"):
                command = [
                    tools / "psql",
                    "-h",
                    "127.0.0.1",
                    "-p",
                    port,
                    "-U",
                    "dagster",
                    "-Atc",
                    text,
                    database,
                ]
                return subprocess.run(command, capture_output=True, text=True).stdout.split()

            server = [tools / "postgres", "-D", f"{data}/db", "-h", "127.0.0.1", "-p", port, "-k", "", "-F"]
            with running(server, self.folder / "postgres.log", **user) as process:
                eventually(lambda: sql("CREATE DATABASE dagster", "postgres"))
                try:
                    yield sql
                finally:
                    process.send_signal(3)  # its quick shutdown, which frees its shared memory
                    process.wait()
