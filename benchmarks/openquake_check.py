"""Runs the OpenQuake engine on our export, and compares its annual rates and its speed with ours.

It needs the engine's `oq` on PATH. Its licence rules out importing it, so it runs in a subprocess.
"""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from polars import col

import quakesift
from quakesift.usecases.export import export_openquake
from quakesift_pipelines.exports.openquake import YEARS
from synthetic import BASIC_FIELDS, synthetic_grid, synthetic_stock

BUILDINGS = 2_000
SAMPLES = Path(__file__).parents[1] / "data_samples"


def ratios_to_ours(engine: str, out: Path, scratch: Path) -> tuple[pl.DataFrame, float]:
    """Return OpenQuake's rates of severe damage and collapse over ours, and the seconds that it logs.

    Those are for reading the job, calculating and exporting. They leave out the program's start-up.
    """
    job = export_openquake(out, scratch / "job")["job"]
    # With CI set, the engine does not look for a newer version of itself.
    offline = {"CI": "1", "OQ_DISTRIBUTE": "no", "HOME": str(scratch), "OQ_DATADIR": str(scratch / "oqdata")}
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | offline
    command = [engine, "engine", "--run", job, "--exports", "csv"]
    done = subprocess.run(command, env=environment, cwd=scratch, capture_output=True, text=True)
    if done.returncode or not (
        seconds := re.search(r"Stored .* in (\d+) seconds", done.stdout + done.stderr)
    ):
        raise RuntimeError(f"OpenQuake failed: {done.stderr[-3000:]}")
    theirs = pl.read_csv(next(scratch.glob("job/damages-*.csv")), comment_prefix="#")
    both = pl.read_csv(scratch / "job/expected.csv").join(
        theirs, left_on="id", right_on="asset_id", how="left"
    )
    collapse = col("structural-collapse")
    chances = {"severe": col("structural-severe") + collapse, "collapse": collapse}
    ratios = {
        state: -(-chance).log1p() / YEARS / col(f"annual_{state}_rate") for state, chance in chances.items()
    }
    return both.select(**ratios), float(seconds[1])


def report(title: str, ratios: pl.DataFrame) -> None:
    values = ratios.to_numpy()
    print(
        f"{title}, {ratios.height:,} buildings: OpenQuake over ours {values.min():.4f} to {values.max():.4f}"
    )


def main(engine: str, scratch: Path) -> None:
    quakesift.screen([], scratch / "demo", config=SAMPLES / "demo.toml")
    report("The demo", ratios_to_ours(engine, scratch / "demo", scratch / "demo")[0])

    synthetic_stock(BUILDINGS, seed=1).select(BASIC_FIELDS).write_csv(scratch / "stock.csv")
    synthetic_grid().write_csv(scratch / "grid.csv")
    began: dict[str, float] = {}

    def note(step: str, *_: int) -> None:
        began[step] = time.perf_counter()

    out = scratch / "stock"
    quakesift.screen(scratch / "stock.csv", out, hazard=scratch / "grid.csv", pushover=False, progress=note)
    ours_s = began["priority_list"] - began["risk"]
    ratios, theirs_s = ratios_to_ours(engine, out, out)
    report("A synthetic stock", ratios)
    print(f"Our stage: {ours_s:.2f} s. OpenQuake: {theirs_s:.1f} s. Ratio: {theirs_s / ours_s:.0f}")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(shutil.which("oq") or sys.exit("OpenQuake's oq is not on PATH."), Path(folder))
