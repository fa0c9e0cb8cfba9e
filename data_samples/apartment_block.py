"""The members of one irregular, synthetic apartment block, as a surveyor would list them."""

from itertools import pairwise
from typing import Any

LINES_X_M = {"A": 0.0, "B": 5.0, "C": 10.5, "D": 15.5, "E": 21.0}
LINES_Y_M = (0.0, 4.5, 8.2, 12.0, 16.4)
SKEWED_X_M = (26.5, 25.7, 25.0, 24.3)
"""The east front follows a street at about 10 degrees, and stops short of the north side."""
STAIR_WALLS = {"P1": (10.5, 10.1, 0.2, 3.8), "P2": (13.0, 12.0, 5.0, 0.2), "P3": (15.5, 10.1, 0.2, 3.8)}
IN_WALLS = {"C2": "P1", "C3": "P1", "D2": "P3", "D3": "P3"}
MISSING = ("E4", "F4")
MISSING_BEAMS = (("B1", "C1"), ("D1", "E1"))


def apartment_members(storey: str) -> list[dict[str, Any]]:
    is_ground = storey == "critical"
    places = {f"{line}{j}": (x, y) for line, x in LINES_X_M.items() for j, y in enumerate(LINES_Y_M)}
    places |= {f"F{j}": place for j, place in enumerate(zip(SKEWED_X_M, LINES_Y_M, strict=False))}
    places = {name: place for name, place in places.items() if name not in MISSING}
    rows: list[dict[str, Any]] = []

    def placed(kind: str, name: str | None, x: float, y: float, *sizes_m: float, **more: Any) -> None:
        sizes = dict(zip(("size_x_m", "size_y_m"), sizes_m, strict=True))
        rows.append({"kind": kind, "member_id": name, "x_m": x, "y_m": y, **sizes, **more})

    for name, place in places.items():
        steel = {"bars": "10Ø16" if is_ground else "8Ø16", "ties": "Ø8/200/100"}
        if name in ("B0", "C0") and is_ground:
            placed("column", name, *place, 0.5, 0.5, is_round=True, **steel)
        elif name not in IN_WALLS:
            angle_deg = 10 if name[0] == "F" else 90 * (name[0] in "BD")
            placed("column", name, *place, 0.3, 0.6 if is_ground else 0.5, angle_deg=angle_deg, **steel)
    for name, wall in STAIR_WALLS.items():
        placed("wall", name, *wall, bars="Ø10/250", ties="Ø8/250")
    lines = [[f"{line}{j}" for j in range(5)] for line in "ABCDEF"]
    for pair in (pair for line in [*lines, *zip(*lines, strict=True)] for pair in pairwise(line)):
        if set(pair) <= places.keys() and pair not in MISSING_BEAMS and not set(pair) <= IN_WALLS.keys():
            ends = dict(zip(("from_member", "to_member"), (IN_WALLS.get(n, n) for n in pair), strict=True))
            steel = {"bars": "4Ø16", "bottom_bars": "3Ø16", "ties": "Ø8/200/100"}
            rows.append({"kind": "beam", "size_x_m": 0.25, "size_y_m": 0.6, **ends, **steel})
    for y, length_m in [(2.25, 3.9), (14.2, 3.8)]:
        placed("infill", None, 0, y, 0.19, length_m)
    for y in [16.4] if is_ground else [0, 16.4]:  # the ground storey has shop fronts to the south
        placed("infill", None, 2.5, y, 4.5, 0.19)
        placed("infill", None, 7.75, y, 5.0, 0.19)
    return [row | {"storey": storey, "count": 1} for row in rows]
