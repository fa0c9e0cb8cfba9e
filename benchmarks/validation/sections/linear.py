"""Linear analysis against SAP2000's tables, a paper's periods and OpenSees."""

from typing import Any

from comparisons import matamoros, metu
from comparisons.opensees_linear import BUILDINGS, is_second_order, largest_difference
from validation.context import Context


def measure(context: Context) -> dict[str, Any]:
    frames, walls = matamoros.TABLE_1, matamoros.TABLE_2[:3]
    differences: dict[bool, list[float]] = {False: [], True: []}
    for document in BUILDINGS.values():
        differences[is_second_order(document)] += [largest_difference(document, axis) for axis in (0, 1)]
    return {
        "metu": metu,
        "modal": metu.analyse("modal"),
        "displacements_m": metu.displacements_under_its_forces_m(),
        "lateral": metu.analyse("lateral"),
        "spectrum": metu.analyse("spectrum", "--combination", "cqc"),
        "frames": _period_errors(frames, with_shear=False),
        "walls": _period_errors(walls, with_shear=True),
        "walls_without_shear": _period_errors(walls, with_shear=False),
        "first_order": differences[False],
        "second_order": differences[True],
    }


def _period_errors(trials: list[matamoros.Trial], *, with_shear: bool) -> list[float]:
    return [
        ours / printed - 1
        for trial in trials
        for ours, printed in zip(
            matamoros.periods_s(trial, with_shear=with_shear), trial.period_s, strict=True
        )
    ]
