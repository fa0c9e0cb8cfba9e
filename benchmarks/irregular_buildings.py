"""Synthetic buildings on free plans, on which the pushover is compared with OpenSees."""

import math
from itertools import accumulate, product
from typing import Any

from frames import changed

Document = dict[str, Any]
BASE = {
    "id": "synthetic",
    "year_built": 2010,
    "storey_heights_m": [3.2, 3.0, 3.0, 3.0],
    "loads": {"dead_kn_m2": 9, "live_kn_m2": 2},
    "materials": {"concrete_mpa": 25, "steel_mpa": 420},
    "columns": {"size_x_m": 0.45, "size_y_m": 0.45, "bars": "12Ø16", "ties": "3Ø10/150/100"},
    "beams": {
        "width_m": 0.3,
        "depth_m": 0.5,
        "top_bars": "5Ø16",
        "bottom_bars": "4Ø16",
        "ties": "Ø10/150/100",
    },
    "site": {"code": "tbdy2018", "sds_g": 1.0, "sd1_g": 0.4},
}


def rectangle(east_m: float, north_m: float, west_m: float = 0, south_m: float = 0) -> list[list[float]]:
    return [[west_m, south_m], [east_m, south_m], [east_m, north_m], [west_m, north_m]]


def framed(
    bays_x_m: list[float], bays_y_m: list[float], *, without: tuple[str, ...] = (), skew: float = 0
) -> Document:
    """Return a plan with a column at each grid point, named A0, A1 and so on, and beams between them."""
    xs, ys = ([0.0, *accumulate(bays)] for bays in (bays_x_m, bays_y_m))
    names = {(i, j): f"{chr(65 + i)}{j}" for i, j in product(range(len(xs)), range(len(ys)))}
    names = {point: name for point, name in names.items() if name not in without}
    return {
        "outline_m": [[x + skew * y, y] for x, y in rectangle(xs[-1], ys[-1])],
        "columns": [{"id": name, "at_m": [xs[i] + skew * ys[j], ys[j]]} for (i, j), name in names.items()],
        "beams": [
            {"from": name, "to": names[to]}
            for (i, j), name in names.items()
            for to in [(i + 1, j), (i, j + 1)]
            if to in names and f"{name}-{names[to]}" not in without
        ],
    }


def turned(document: Document, angle_deg: float, shift_m: tuple[float, float] = (0, 0)) -> Document:
    """Return the building turned about the origin, and then moved."""
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))

    def moved(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            has_angle = {"angle_deg": value.get("angle_deg", 0) + angle_deg} if "at_m" in value else {}
            return {name: moved(name, each) for name, each in value.items()} | has_angle
        if not isinstance(value, list) or key == "storeys" or not value:
            return value
        if isinstance(value[0], list | dict):
            return [moved(key, each) for each in value]
        return [shift_m[0] + cos * value[0] - sin * value[1], shift_m[1] + sin * value[0] + cos * value[1]]

    return document | {"plan": moved("plan", document["plan"])}


L_PLAN = framed([5, 4, 5], [4.5, 4, 4.5], without=("C2", "C3", "D2", "D3"))
L_PLAN["outline_m"] = [[0, 0], [14, 0], [14, 4.5], [5, 4.5], [5, 13], [0, 13]]

CORE = framed([5, 4, 5], [4.5, 3, 4.5])
CORE["columns"] = [each for each in CORE["columns"] if each["id"] not in ("B1", "B2", "C1", "C2")]
CORNERS_M = {"B1": [5, 4.5], "B2": [5, 7.5], "C1": [9, 4.5], "C2": [9, 7.5]}
CORE["beams"] = [{key: CORNERS_M.get(end, end) for key, end in beam.items()} for beam in CORE["beams"]]
CORE["walls"] = [{"id": "P1", "points_m": [[5, 4.5], [5, 7.5], [9, 7.5], [9, 4.5]], "thickness_m": 0.2}]
CORE["openings_m"] = [rectangle(9, 7.5, 5, 4.5)]

SKEWED = framed([5, 4, 5], [4.5, 4.5], skew=0.36)
SKEWED["columns"] = [
    column | ({"diameter_m": 0.5} if column["id"][0] == "A" else {"angle_deg": -20})
    for column in SKEWED["columns"]
]

SETBACK = framed([5, 4, 5], [4.5, 4.5]) | {
    "floors": [
        {"storeys": [2], "outline_m": rectangle(14, 10.2)},
        {"storeys": [3, 4], "outline_m": rectangle(9, 9)},
    ]
}

MISSING_BEAMS = framed([5, 4, 5], [4.5, 4.5], without=("B0-B1", "B1-C1", "C1-C2", "A1-B1"))
MISSING_BEAMS["beams"] += [{"id": "K9", "from": [11.5, 0], "to": [11.5, 4.5], "depth_m": 0.4}]

BUILDINGS = {
    "An L plan": (changed(BASE, plan=L_PLAN), "+x", "modal"),
    "A U-shaped core": (changed(BASE, plan=CORE, storey_heights_m=[3.2] + [3.0] * 5), "+y", "modal"),
    "Skewed frames": (changed(BASE, plan=SKEWED), "+y", "modal"),
    "A setback and an overhang": (changed(BASE, plan=SETBACK), "+y", "modal"),
    "Missing and secondary beams": (changed(BASE, plan=MISSING_BEAMS), "+x", "modal"),
}
