"""Pushes seeded, synthetic buildings on free plans, and counts why the pushes end."""

import argparse
import time
from collections import Counter
from itertools import product
from typing import Any

import numpy as np

from quakesift_engine.pushover.model import NonlinearModel
from quakesift_engine.pushover.options import DIRECTIONS, Procedure
from quakesift_engine.pushover.procedure import run_pushover
from quakesift_engine.pushover.push import NUMERICAL
from quakesift_rules.catalogue import select_rules
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.errors import InputError


def random_plan(seed: int) -> dict[str, Any]:
    """Return a jumbled grid of turned and round columns, with gaps, secondary beams, walls and infills."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(float(random.uniform(low, high)), 3)

    def chance(share: float) -> bool:
        return bool(random.random() < share)

    storeys, bays_x, bays_y = (
        int(random.integers(1, 7)),
        int(random.integers(2, 5)),
        int(random.integers(1, 4)),
    )
    span_m, is_old, concrete_mpa = between(3.2, 5), chance(0.6), between(9, 35)
    side_m = max((span_m**2 * 11 * storeys / (1000 * concrete_mpa * between(0.12, 0.45))) ** 0.5, 0.28)
    points = list(product(range(bays_x + 1), range(bays_y + 1)))
    at = {p: [span_m * p[0] + between(-0.5, 0.5), span_m * p[1] + between(-0.5, 0.5)] for p in points}
    names = {(i, j): f"S{i}{j}" for i, j in points}

    def shape() -> dict[str, float]:
        aspect = between(0.7, 1.4)
        turned = {
            "size_x_m": side_m * aspect,
            "size_y_m": side_m / aspect,
            "angle_deg": between(0, 180) * chance(0.5),
        }
        return {"diameter_m": 1.15 * side_m} if chance(0.15) else turned

    def outline(last: int, reach_m: float) -> list[list[float]]:
        east, north = span_m * last + 0.5, span_m * bays_y + 0.5 + reach_m
        return [[-0.5, -0.5], [east, -0.5], [east, north], [-0.5, north]]

    def middle(a: tuple[int, int], b: tuple[int, int]) -> list[float]:
        return [(at[a][axis] + at[b][axis]) / 2 for axis in (0, 1)]

    columns = {p: {"id": names[p], "at_m": at[p], **shape()} for p in points}
    bays = [(p, q) for p in points for q in [(p[0] + 1, p[1]), (p[0], p[1] + 1)] if q in at]
    framing = [bay for bay in bays if bay[1][0] == 1 or not chance(0.12)]
    beams: list[dict[str, Any]] = [{"from": names[p], "to": names[q]} for p, q in framing]
    if chance(0.5):
        beams.append({"from": middle((0, 0), (1, 0)), "to": middle((0, 1), (1, 1)), "depth_m": 0.4})
    if chance(0.3):
        beams.append({"from": names[0, bays_y], "to": [at[0, bays_y][0], at[0, bays_y][1] + 0.9]})
    if storeys > 1 and chance(0.08):  # a column that stands on a beam
        columns[-1, -1] = {"id": "T", "at_m": middle((1, 0), (1, 1)), "storeys": list(range(2, storeys + 1))}
    if chance(0.2):
        columns[0, 0]["clear_height_m"] = between(0.7, 1.5)
    corners = (
        [middle((1, 0), (1, 1)), at[1, 1], middle((1, 1), (0, 1))]
        if chance(0.5)
        else [at[0, 1], at[0, 0], at[1, 0], at[1, 1]]
    )
    wall = {"id": "P", "points_m": corners[: int(random.integers(2, 5))], "thickness_m": between(0.15, 0.3)}
    wall["storeys"] = list(range(1, 1 + (int(random.integers(1, storeys + 1)) if chance(0.3) else storeys)))
    floors = [{"storeys": [storeys], "outline_m": outline(bays_x - 1, 0.5)}] * (storeys > 1 and chance(0.3))
    masonry = {"thickness_m": between(0.1, 0.25), "masonry_mpa": between(1, 6)}
    masonry |= {"height_m": between(0.8, 1.8)} if chance(0.15) else {}
    if storeys > 2 and chance(0.4):
        masonry |= {"storeys": list(range(2, storeys))}  # type: ignore[dict-item]
    return {
        "id": f"synthetic-plan-{seed}",
        "year_built": int(random.integers(1960, 2000) if is_old else random.integers(2000, 2023)),
        "storey_heights_m": [between(2.8, 4.5)] + [between(2.7, 3.2)] * (storeys - 1),
        "loads": {"dead_kn_m2": between(7, 11), "live_kn_m2": 2},
        "materials": {"concrete_mpa": concrete_mpa, "steel_mpa": 220 if is_old else 420},
        "columns": {"size_x_m": side_m, "size_y_m": side_m, "steel_ratio": between(0.007, 0.022)},
        "beams": {
            "width_m": between(0.22, 0.35),
            "depth_m": between(0.45, 0.7),
            "top_steel_ratio": between(0.006, 0.016),
            "bottom_steel_ratio": between(0.005, 0.01),
        },
        "plan": {
            "outline_m": outline(bays_x, between(0.5, 1.2)),
            "floors": floors,
            "columns": list(columns.values()),
            "beams": beams,
            "walls": [wall] * chance(0.45),
            "infills": [
                {"from": names[p], "to": names[q], **masonry} for p, q in bays if p[0] > 0 and chance(0.15)
            ],
        },
        "site": {
            "code": "tbdy2018",
            "sds_g": (sds_g := between(0.3, 2)),
            "sd1_g": sds_g * between(0.25, 0.8),
        },
        "modelling": {
            "hinges": "degrading" if chance(0.85) else "elastic-plastic",
            "rigid_joints": chance(0.85),
        },
    }


def stop_reason(seed: int) -> str:
    try:
        model = NonlinearModel(BuildingFile.model_validate(random_plan(seed)), select_rules().standards)
    except InputError as error:
        return f"refused: {error}"
    return run_pushover(model, Procedure(), DIRECTIONS[seed % 4]).governing.stop_reason


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plans", type=int, default=2_000)
    started, reasons = time.process_time(), Counter[str]()
    for seed in range(parser.parse_args().plans):
        reasons[reason := stop_reason(seed)] += 1
        if reason in NUMERICAL:
            print(f"seed {seed}: {reason}", flush=True)
    for reason, count in reasons.most_common():
        print(f"{count:>6,}  {reason}")
    print(f"{time.process_time() - started:.0f} CPU-seconds")


if __name__ == "__main__":
    main()
