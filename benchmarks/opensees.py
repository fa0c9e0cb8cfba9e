"""Runs an exported script. OpenSeesPy loads only with its own libraries, so it needs its own process."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

PACKAGE = find_spec("openseespylinux")


def environment() -> dict[str, str]:
    assert PACKAGE and PACKAGE.origin, "OpenSeesPy is installed only on x86-64 Linux"
    return os.environ | {
        "LD_LIBRARY_PATH": str(Path(PACKAGE.origin).with_name("lib")),
        "OMP_NUM_THREADS": "1",
    }


def run_script(script: str, *arguments: object, seconds: float | None = None) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "building.py")
        path.write_text(script, encoding="utf-8")
        command = [sys.executable, str(path), *map(str, arguments)]
        done = subprocess.run(
            command, env=environment(), capture_output=True, text=True, timeout=seconds, check=False
        )
    if done.returncode:
        raise RuntimeError(done.stderr[-2000:])
    results: dict[str, Any] = json.loads(
        next(line for line in done.stdout.splitlines() if line.startswith("{"))
    )
    return results
