"""Synthetic buildings on which the fragility from a pushover is compared with that from an IDA.

Their plans are small, because each is shaken about a hundred times.
"""

from typing import Any

from frames import BLOCK, changed
from varied_buildings import NEW, OLD, piers, storeys

SMALL_PLAN = {"bays_x_m": [5.0, 4.0], "bays_y_m": [4.5]}
POOR_MATERIALS = {"concrete_mpa": 10, "steel_mpa": 220}
SHORT_COLUMNS = [{"at": [1, y], "storeys": [1], "clear_height_m": 0.9} for y in (0, 1)]


def _frame(era: dict[str, Any], count: int, side_m: float, **changes: Any) -> dict[str, Any]:
    document: dict[str, Any] = changed(changed(era, **storeys(count, side_m), **SMALL_PLAN), **changes)
    return document


def _infills(first_storey: int, last_storey: int) -> list[dict[str, Any]]:
    panel = {"thickness_m": 0.15, "masonry_mpa": 3, "storeys": list(range(first_storey, last_storey + 1))}
    return [{"from": [0, y], "to": [2, y], **panel} for y in (0, 1)]


BUILDINGS: dict[str, dict[str, Any]] = {
    "2 old storeys, bare": _frame(OLD, 2, 0.3),
    "2 old storeys, infilled": _frame(OLD, 2, 0.3, infills=_infills(1, 2)),
    "2 old storeys, short columns": _frame(OLD, 2, 0.35, columns={"members": SHORT_COLUMNS}),
    "3 new storeys, bare": _frame(NEW, 3, 0.4),
    "3 old storeys, soft storey": _frame(OLD, 3, 0.35, infills=_infills(2, 3)),
    "4 new storeys, infilled": _frame(NEW, 4, 0.4, infills=_infills(1, 4)),
    "4 old storeys, walls": _frame(OLD, 4, 0.35, columns={"members": piers([1, 0], [1, 1])}),
    "4 old storeys, the sample block": BLOCK,
    "5 old storeys, bare, 10 MPa concrete": _frame(OLD, 5, 0.35, materials=POOR_MATERIALS),
    "5 old storeys, infilled": _frame(OLD, 5, 0.35, infills=_infills(1, 5)),
    "6 new storeys, bare": _frame(NEW, 6, 0.45),
    "6 old storeys, soft storey": _frame(OLD, 6, 0.4, infills=_infills(2, 6)),
    "7 new storeys, walls": _frame(NEW, 7, 0.45, columns={"members": piers([1, 0], [1, 1])}),
    "8 old storeys, bare": _frame(OLD, 8, 0.45),
}
"""The relation of `ruiz_garcia_miranda@1` was chosen on these."""
