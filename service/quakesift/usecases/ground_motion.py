"""`quakesift record` describes a ground motion."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from quakesift_engine.history.scaling import LONGEST_S, SHORTEST_S
from quakesift_pipelines.readers.ground_motions.reader import read_record
from quakesift_pipelines.readers.ground_motions.units import Units
from quakesift_schemas.errors import InputError

PERIODS_S = (
    *(0.01, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75),
    *(1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10),
)
MAX_PERIODS = 1000


def describe_record(
    path: Path, units: Units | None, periods_s: Sequence[float], damping: float
) -> dict[str, Any]:
    periods_s = periods_s or PERIODS_S
    if len(periods_s) > MAX_PERIODS or not all(SHORTEST_S <= each <= LONGEST_S for each in periods_s):
        raise InputError(f"--periods takes up to {MAX_PERIODS:,}, between {SHORTEST_S} and {LONGEST_S} s.")
    if not 0 <= damping < 1:
        raise InputError("--damping is a share of critical, such as 0.05.")
    record = read_record(path, units)
    own = record.component
    return {
        "format": record.format,
        "title": record.title,
        "units": record.units,
        "is_vertical": record.is_vertical,
        "samples": len(own.acceleration_g),
        "step_s": own.step_s,
        "duration_s": own.duration_s,
        "significant_duration_s": float(np.ptp(own.arias_times_s(0.05, 0.95))),
        "pga_g": own.pga_g,
        "doubts": record.doubts,
        "damping_ratio": damping,
        "periods_s": list(periods_s),
        "sa_g": own.spectrum_g(np.array(periods_s), damping).tolist(),
    }
