"""The latency of POST /screen beside the first release's: `make benchmark-service`.

Each version serves its own run of one survey, and they take turns. This one's answer has the risk too.
"""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import release
from screening import write_inputs
from serving import latencies_ms, server_of

BUILDINGS, ROUNDS, TURNS = 20_000, 200, 3


def main() -> None:
    with TemporaryDirectory() as scratch:
        write_inputs(folder := Path(scratch), "full", BUILDINGS)
        (folder / "config.toml").write_text("edition = 2")
        survey, versions = folder / "survey.csv", {"release": None, "now": release.ROOT}
        for name, tree in versions.items():
            options = [
                "--hazard",
                folder / "hazard.csv",
                *(["--config", folder / "config.toml"] if tree else []),
            ]
            command = release.command("screen", survey, "--no-pushover", "--out", folder / name, *options)
            subprocess.run(command, env=release.environment(tree), check=True, capture_output=True)
        with server_of(folder / "release", None) as (old, _), server_of(folder / "now") as (new, _):
            turns = [
                [latencies_ms(port, survey, ROUNDS)["POST /screen"] for port in (old, new)]
                for _ in range(TURNS)
            ]
    before_ms, now_ms = np.median(turns, axis=(0, 2))
    print(f"The median is {before_ms:.1f} ms in the release, and {now_ms:.1f} ms now.")
    print(f"That is {now_ms / before_ms:.2f} times as long.")


if __name__ == "__main__":
    main()
