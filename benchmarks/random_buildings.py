"""Seeded, synthetic building files of every kind, brittle ones included."""

from typing import Any

import numpy as np

from quakesift_schemas.building_file import BuildingFile


def random_building(seed: int) -> BuildingFile:
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(float(random.uniform(low, high)), 4)

    def chance(share: float) -> bool:
        return bool(random.random() < share)

    storeys, bays_x, bays_y = (int(random.integers(1, most + 1)) for most in (8, 4, 3))
    spans_x, spans_y = ([between(2.8, 6) for _ in range(count)] for count in (bays_x, bays_y))
    concrete_mpa, dead_kn_m2, is_old = between(8, 35), between(7, 13), chance(0.6)
    heaviest_kn = max(spans_x) * max(spans_y) * dead_kn_m2 * storeys
    side_m, aspect = (
        max((heaviest_kn / (1000 * concrete_mpa * between(0.12, 0.6))) ** 0.5, 0.25),
        between(0.7, 1.4),
    )
    taper = np.linspace(1, between(0.7, 1), storeys)
    infilled = list(range(1 + (chance(0.5) and storeys > 1), storeys + 1))
    document: dict[str, Any] = {
        "id": f"synthetic-{seed}",
        "year_built": int(random.integers(1960, 2000) if is_old else random.integers(2000, 2023)),
        "storey_heights_m": [between(2.8, 4.8)] + [between(2.7, 3.3)] * (storeys - 1),
        "bays_x_m": spans_x,
        "bays_y_m": spans_y,
        "mass_offset_m": [between(-0.15, 0.15) * sum(spans) * chance(0.5) for spans in (spans_x, spans_y)],
        "base": "pinned" if chance(0.05) else "fixed",
        "loads": {"dead_kn_m2": dead_kn_m2, "live_kn_m2": 2},
        "materials": {"concrete_mpa": concrete_mpa, "steel_mpa": 220 if is_old else 420},
        "columns": {
            "size_x_m": (side_m * aspect * taper).tolist(),
            "size_y_m": (side_m / aspect * taper).tolist(),
            "steel_ratio": between(0.005, 0.025),
            "tie_ratio": between(0.0003, 0.002) if is_old else between(0.002, 0.008),
            "members": [
                {"at": [x, bays_y], "storeys": [1], "clear_height_m": between(0.6, 1.5)}
                for x in range(int(random.integers(1, bays_x + 2)) * chance(0.25))
            ],
        },
        "beams": {
            "width_m": between(0.2, 0.35),
            "depth_m": between(0.4, 0.7),
            "top_steel_ratio": between(0.005, 0.016),
            "bottom_steel_ratio": between(0.003, 0.008),
        },
        "walls": [{"from": [0, 0], "to": [0, 1], "thickness_m": between(0.15, 0.3)}] * chance(0.25)
        + [{"from": [1, bays_y], "to": [2, bays_y], "thickness_m": between(0.15, 0.3)}]
        * (bays_x > 1 and chance(0.25)),
        "infills": [
            {
                "from": start,
                "to": end,
                "storeys": infilled,
                "thickness_m": between(0.1, 0.25),
                "masonry_mpa": between(1, 8),
            }
            for start, end in [([0, 0], [bays_x, 0]), ([bays_x, 0], [bays_x, bays_y])]
            if chance(0.4)
        ],
        "site": {
            "code": "tbdy2018",
            "sds_g": (sds_g := between(0.3, 2)),
            "sd1_g": sds_g * between(0.25, 0.8),
        },
        "modelling": {
            "hinges": "degrading" if chance(0.8) else "elastic-plastic",
            "p_delta": chance(0.85),
            "rigid_joints": chance(0.8),
        },
    }
    return BuildingFile.model_validate(document)
