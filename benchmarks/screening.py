"""A whole run beside only reading its CSV and writing it in the same formats: `make benchmark`.

The copy is timed with the first release's writers too.
Each measurement is its own process, so its time includes start-up and its peak memory is its own.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import release

REACH_DEGREES = 1.0
SURVEYS = ("full", "basic")
HERE = Path(__file__).parent


def write_inputs(folder: Path, survey: str, count: int) -> None:
    from synthetic import BASIC_FIELDS, synthetic_grid, synthetic_stock

    stock = synthetic_stock(count, seed=1, reach_degrees=REACH_DEGREES)
    filled = [name for name in stock.columns if stock[name].null_count() < count]
    stock.select(filled if survey == "full" else BASIC_FIELDS).write_csv(folder / "survey.csv")
    synthetic_grid(REACH_DEGREES).write_csv(folder / "hazard.csv")


def measure(*arguments: str | Path, in_release: bool = False) -> tuple[float, float]:
    """Return the seconds and the peak resident GB."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=release.environment() if in_release else None,
    )
    errors = process.stderr.read() if process.stderr else b""
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(errors.decode())
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return time.perf_counter() - start, usage.ru_maxrss * bytes_per_unit / 1e9


def compare(survey: str, count: int) -> tuple[float, float, float, float]:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In a child: on Linux a process inherits its parent's peak memory.
        measure(__file__, "--write-inputs", folder, "--surveys", survey, "--buildings", str(count))
        (folder / "old").mkdir()
        old_copy = release.checkout() / "benchmarks/copy_only.py"
        old_copy_s, _ = measure(old_copy, folder / "survey.csv", folder / "old", in_release=True)
        copy_s, _ = measure(HERE / "copy_only.py", folder / "survey.csv", folder)
        run_s, run_gb = measure(
            "-m",
            "quakesift",
            "screen",
            "--no-pushover",
            folder / "survey.csv",
            "--hazard",
            folder / "hazard.csv",
            "--out",
            folder / "out",
        )
    return old_copy_s, copy_s, run_s, run_gb


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=1_000_000)
    parser.add_argument("--surveys", nargs="+", choices=SURVEYS, default=SURVEYS)
    parser.add_argument("--write-inputs", type=Path, metavar="FOLDER", help="Only write the input files.")
    options = parser.parse_args()
    if options.write_inputs:
        write_inputs(options.write_inputs, options.surveys[0], options.buildings)
        return
    print(f"{options.buildings:,} synthetic buildings on {os.cpu_count()} cores")
    print("| Survey | The release's copy | Copy | Run | Run/each copy | Peak GB | Run/a tenth |")
    print("|---|---|---|---|---|---|---|")
    for survey in options.surveys:
        tenth_s = compare(survey, options.buildings // 10)[2]
        old_copy_s, copy_s, run_s, run_gb = compare(survey, options.buildings)
        print(
            f"| {survey} | {old_copy_s:.1f} s | {copy_s:.1f} s | {run_s:.1f} s "
            f"| {run_s / old_copy_s:.1f} and {run_s / copy_s:.1f} | {run_gb:.2f} | {run_s / tenth_s:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
