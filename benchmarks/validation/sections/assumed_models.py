"""The assumed models of both editions, under the shaking of 2023, against the ACI 133 survey's damage."""

from typing import Any

import numpy as np

from comparisons.assumed_models import assumed_result
from quakesift.usecases.auc import Placements
from quakesift.usecases.backtest import SEVERE
from quakesift_rules.catalogue import select_rules
from validation.context import Context
from validation.sections.fragility import LARGEST_SHAKING
from validation.survey import beside, surveyed

BRITTLE = ("storey", "shear")
FLAGS = ("soft_storey", "short_columns")


def measure(context: Context) -> dict[str, Any]:
    rows = beside(surveyed(context.reference_data), context.reference_data, **LARGEST_SHAKING).to_dicts()
    is_severe = np.array([row["observed_damage"] in SEVERE for row in rows])
    return {
        "buildings": len(rows),
        "severe": int(is_severe.sum()),
        "editions": {edition: _edition(edition, rows, is_severe) for edition in (1, 2)},
    }


def _edition(edition: int, rows: list[dict[str, Any]], is_severe: np.ndarray) -> dict[str, Any]:
    standards = select_rules(edition=edition).standards
    results = [assumed_result(row, standards) for row in rows]
    is_brittle = np.array([[kind in BRITTLE for kind in each["mechanisms"]] for each in results])
    passes = np.array([each["level"] in ("IO", "LS") for each in results])
    capacities = np.array([each["capacity"] for each in results])
    flagged = {flag: np.array([bool(row[flag]) for row in rows]) for flag in FLAGS}
    return {
        "strength_ratio": float(np.nanmedian([each["strength_ratio"] for each in results])),
        "brittle": int(is_brittle.sum()),
        "pushes": is_brittle.size,
        "flagged": {
            f: (int(is_brittle[own].any(axis=1).sum()), int(own.sum())) for f, own in flagged.items()
        },
        "fails_cp": int((capacities < 1).sum()),
        "passes": int(passes.sum()),
        "severe_passes": int((passes & is_severe).sum()),
        "auc": Placements.of(-capacities, is_severe).mean,
        "variants": {
            variant.name: sum(each["variants"][variant.name] in ("beyond_CP", None) for each in results)
            for variant in standards.eras.variants
        },
    }
