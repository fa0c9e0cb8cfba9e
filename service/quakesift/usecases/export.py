"""`quakesift export openquake` writes the latest run's risk model, so that others can check it."""

from pathlib import Path
from typing import Any

import polars as pl

from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.exports.openquake import write_job
from quakesift_pipelines.readers.limits import require_at_most
from quakesift_pipelines.storage.published import open_latest
from quakesift_rules.annual_risk.workings import EXPORT_INTENSITIES_G, tabulate_hazard
from quakesift_schemas.errors import InputError

MAX_BUILDINGS = 250_000
"""Each building has a curve of its own, so the files grow by about 5 kB with each."""
ASSESSED = """
    SELECT r.*, longitude, latitude FROM risk r JOIN priority_list p USING (building_id)
    WHERE r.annual_deaths NOTNULL ORDER BY rank"""


def export_openquake(out: Path, folder: Path) -> dict[str, Any]:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: it exists already, so nothing was written. Name a new or empty folder.")
    with open_latest(out) as database:
        risk, side, manifest = database.query(ASSESSED), Side.published(database), database.manifest
        if risk.is_empty():
            raise InputError(f"{out}: no building in its latest run has a risk. Screen again, with a hazard.")
        require_at_most(out, risk.height, MAX_BUILDINGS, "buildings to export")
        evidence = side.evidence(risk["building_id"])
    sites = evidence.sites(side.rules)
    rates = {
        measure: tabulate_hazard(
            side.rules, risk.with_columns(intensity_measure=pl.lit(measure)), sites, evidence.curves
        )
        for measure in risk["intensity_measure"].unique().sort()
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_job(folder, risk, EXPORT_INTENSITIES_G, rates, manifest["run_id"])
    except OSError as error:
        raise InputError(f"{folder}: it cannot be written: {error.strerror}.") from error
    return {
        "job": str(folder / "job.ini"),
        "buildings": risk.height,
        "left_out": manifest["rows"]["ranked"] - risk.height,
    }
