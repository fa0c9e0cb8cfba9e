"""A night's run with 1% of the buildings changed, beside screening alone: `make benchmark-service`.

Every building is flagged and analysed. They share `--models` distinct models, so that the first run is short.
The new analyses are timed by making the same run twice: once without their outcomes in the cache, once with.
"""

import argparse
import json
import shutil
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

import release
from programme_city import PRICES
from synthetic import BASIC_FIELDS, synthetic_stock


def stock(count: int, models: int) -> pl.DataFrame:
    kinds = synthetic_stock(20 * models, seed=1).select(BASIC_FIELDS)
    kinds = kinds.filter(pl.col("storeys") <= 4, pl.col("column_area_m2").is_not_null())
    weakest = kinds.sort(pl.col("column_area_m2") / pl.col("total_floor_area_m2"), nulls_last=True).head(
        models
    )
    own = synthetic_stock(count, seed=2).select(
        "building_id", "longitude", "latitude", "district", "occupants"
    )
    return weakest[[n % models for n in range(count)]].with_columns(*own, sds_g=1.5, sd1_g=0.7)


def changed(rows: pl.DataFrame) -> pl.DataFrame:
    """Give one building in a hundred other columns, and so another model."""
    is_changed = pl.int_range(pl.len()) % 100 == 0
    return rows.with_columns(pl.col("column_area_m2") * pl.when(is_changed).then(0.9).otherwise(1))


def seconds(folder: Path, out: str, *flags: str) -> float:
    arguments = folder / "survey.csv", "--config", folder / "config.toml", "--out", folder / out, *flags
    started = time.perf_counter()
    subprocess.run(release.command("screen", *arguments), check=True, capture_output=True)
    return time.perf_counter() - started


def megabytes(folder: Path) -> float:
    """Count each file once, however many runs link to it."""
    return sum({(s := path.lstat()).st_ino: s.st_blocks for path in folder.rglob("*")}.values()) * 512 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", type=int, default=50_000)
    parser.add_argument("--models", type=int, default=200)
    parser.add_argument("--remedies", action="store_true", help="Size every building's remedies too.")
    parser.add_argument("--keep", type=Path, help="Work in this folder, and leave it.")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch:
        folder, rows = options.keep or Path(scratch), stock(options.buildings, options.models)
        (folder / "config.toml").write_text("edition = 2\n" + PRICES * options.remedies)
        rows.write_csv(folder / "survey.csv")
        first_s, first_mb = seconds(folder, "out"), megabytes(folder / "out")
        seconds(folder, "screened", "--no-pushover")
        first, latest = (folder / "out/latest").readlink(), folder / "out/latest"
        changed(rows).write_csv(folder / "survey.csv")
        night_s, night_mb = seconds(folder, "out"), megabytes(folder / "out") - first_mb
        counts = json.loads((latest / "manifest.json").read_bytes())["pushover"]
        shutil.rmtree(latest.resolve())
        latest.unlink()
        latest.symlink_to(first)
        filing_s, screening_s = seconds(folder, "out"), seconds(folder, "screened", "--no-pushover")
    print(f"{counts['analysed']:,} analysed, {counts['from_cache']:,} unchanged; {options.models} models.")
    print(f"The first run: {first_s:.0f} s, {first_mb:,.0f} MB. Screening alone: {screening_s:.1f} s.")
    print(f"The next: {night_s:.1f} s, and {filing_s:.1f} s without the new analyses.")
    print(f"It is {filing_s / screening_s:.2f} times that, and {night_mb / first_mb:.1%} of the disk.")


if __name__ == "__main__":
    main()
