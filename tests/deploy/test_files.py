"""What the files in deploy/ expose, and that they agree with each other."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from deployment import COMPOSE, DEPLOY, UNITS, unit_command
from quakesift_pipelines.config import load_config
from support import ROOT


def test_only_the_api_has_a_port_and_the_cluster_has_no_way_out():
    services, networks = COMPOSE["services"], COMPOSE["networks"]
    assert {name: own["ports"] for name, own in services.items() if "ports" in own} == {
        "api": ["127.0.0.1:8000:8000"]
    }
    assert "--tokens" in services["api"]["command"]
    for name in ("dagster-webserver", "postgres", "dask-scheduler", "dask-worker"):
        assert all(networks[network]["internal"] for network in services[name]["networks"])
        assert not set(services[name]["networks"]) & set(services["api"]["networks"])
    assert (
        load_config(DEPLOY / "quakesift.toml").pushover.dask_scheduler in services["dask-worker"]["command"]
    )


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="docker-compose is not on PATH")
def test_compose_accepts_its_files_and_refuses_to_start_with_no_password():
    command = ["docker-compose", "-f", "compose.yaml", "-f", "compose.ui.yaml", "config", "--format", "json"]
    environment = {"PATH": os.environ["PATH"]}
    assert (
        "POSTGRES_PASSWORD"
        in subprocess.run(command, cwd=DEPLOY, env=environment, capture_output=True, text=True).stderr
    )
    read = json.loads(
        subprocess.check_output(command, cwd=DEPLOY, env=environment | {"POSTGRES_PASSWORD": "x"})
    )
    assert read["services"].keys() == COMPOSE["services"].keys()
    assert {port["host_ip"] for own in read["services"].values() for port in own.get("ports", ())} == {
        "127.0.0.1"
    }


def test_nothing_runs_as_root():
    assert re.findall(r"^USER (.*)", (DEPLOY / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]
    assert all("\nUser=quakesift\n" in text for text in UNITS.values())


def test_the_image_is_given_every_package():
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"][
        "wheel"
    ]
    allowed = (DEPLOY / "Dockerfile.dockerignore").read_text().splitlines()
    assert {f"!{path.split('/')[0]}" for path in packages["packages"]} < set(allowed)


@pytest.mark.parametrize(
    ("unit", "service"),
    [
        ("api", "api"),
        ("daemon", "dagster-daemon"),
        ("dagster-ui", "dagster-webserver"),
        ("dask-scheduler", "dask-scheduler"),
        ("dask-worker", "dask-worker"),
    ],
)
def test_a_unit_runs_the_compose_files_command_on_loopback(unit, service):
    composed = re.sub(
        r"0\.0\.0\.0|(?<=//)dask-scheduler", "127.0.0.1", COMPOSE["services"][service]["command"]
    )
    assert shlex.split(unit_command(unit)) == shlex.split(
        composed.replace("--nthreads 1", "--host 127.0.0.1")
    )


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_units(tmp_path):
    for name, text in UNITS.items():
        (tmp_path / name).write_text(text.replace("/opt/quakesift/bin", str(Path(sys.executable).parent)))
    verdict = subprocess.run(
        ["systemd-analyze", "verify", *tmp_path.iterdir()], capture_output=True, text=True
    )
    assert (verdict.returncode, "quakesift" in verdict.stderr) == (0, False), verdict.stderr
