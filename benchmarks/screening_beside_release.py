"""Screening a town beside the first release, start-up included: `make benchmark`.

Both versions read the same files and take turns. This one runs edition 2, so it also ranks by risk.
"""

import argparse
import shutil
import subprocess
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import release
from screening import write_inputs


def seconds(folder: Path, tree: Path | None) -> float:
    shutil.rmtree(out := folder / "out", ignore_errors=True)
    config = ["--config", folder / "config.toml"] if tree else []
    files = folder / "survey.csv", "--hazard", folder / "hazard.csv", "--out", out, *config
    command, started = release.command("screen", *files, "--no-pushover"), time.perf_counter()
    subprocess.run(command, env=release.environment(tree), check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, nargs="+", default=[2_000, 20_000])
    parser.add_argument("--turns", type=int, default=5)
    options = parser.parse_args()
    for count in options.buildings:
        with TemporaryDirectory() as scratch:
            write_inputs(folder := Path(scratch), "full", count)
            (folder / "config.toml").write_text("edition = 2")
            turns = [(seconds(folder, None), seconds(folder, release.ROOT)) for _ in range(options.turns)]
        before_s, now_s = map(median, zip(*turns, strict=True))
        print(f"{count:,} buildings: {before_s:.1f} s in the release, and {now_s:.1f} s now.")
        print(f"That is {before_s / now_s:.2f} times as fast.")


if __name__ == "__main__":
    main()
