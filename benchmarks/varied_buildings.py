"""Synthetic buildings on which the pushover is compared with OpenSees."""

from typing import Any

from frames import BLOCK, WORKED, changed

NEW = {
    "id": "synthetic",
    "year_built": 2010,
    "storey_heights_m": [3.2, 3.0, 3.0, 3.0],
    "bays_x_m": [5.0, 4.0, 5.0],
    "bays_y_m": [4.5, 4.5],
    "loads": {"dead_kn_m2": 9, "live_kn_m2": 2},
    "materials": {"concrete_mpa": 25, "steel_mpa": 420},
    "columns": {"size_x_m": 0.45, "size_y_m": 0.45, "steel_ratio": 0.012},
    "beams": {"width_m": 0.3, "depth_m": 0.5},
    "site": {"code": "tbdy2018", "sds_g": 1.0, "sd1_g": 0.5},
}
OLD = changed(
    NEW,
    year_built=1985,
    materials={"concrete_mpa": 16, "steel_mpa": 220},
    columns={"size_x_m": 0.4, "size_y_m": 0.4, "steel_ratio": 0.01},
    site={"sds_g": 0.7, "sd1_g": 0.3},
)
PLASTIC = {"hinges": "elastic-plastic"}
FIRST_ORDER = PLASTIC | {"p_delta": False}
END_WALLS = [{"from": [x, 0], "to": [x, 1], "thickness_m": 0.25} for x in (0, 3)]


def storeys(count: int, side_m: float) -> dict[str, Any]:
    return {
        "storey_heights_m": [3.2] + [3.0] * (count - 1),
        "columns": {"size_x_m": side_m, "size_y_m": side_m},
    }


def infills(*in_storeys: int) -> list[dict[str, Any]]:
    sides = [{"from": [0, y], "to": [3, y], "thickness_m": 0.15, "masonry_mpa": 3} for y in (0, 2)]
    return [side | {"storeys": in_storeys} for side in sides]


def piers(*points: list[int]) -> list[dict[str, Any]]:
    return [{"at": point, "size_x_m": 2.2, "size_y_m": 0.25, "is_wall": True} for point in points]


TWISTING = changed(NEW, walls=END_WALLS[:1], site={"sd1_g": 0.35})
BUILDINGS = {
    "3 storeys, the TBDY plane frame": (WORKED, "+x", "triangular"),
    "2 storeys, elastic-plastic": (changed(NEW, **storeys(2, 0.35), modelling=FIRST_ORDER), "+x", "uniform"),
    "4 storeys, elastic-plastic, P-delta": (changed(NEW, modelling=PLASTIC), "-y", "modal"),
    "8 storeys, P-delta, degrading": (changed(NEW, **storeys(8, 0.55)), "+x", "modal"),
    "3 storeys, pinned, P-delta": (
        changed(NEW, **storeys(3, 0.5), base="pinned", site={"sd1_g": 0.3}),
        "+x",
        "modal",
    ),
    "4 storeys, eccentric mass": (changed(NEW, mass_offset_m=[0, 1.4]), "+x", "triangular"),
    "6 storeys, walls a bay long": (changed(NEW, **storeys(6, 0.5), walls=END_WALLS), "+y", "triangular"),
    "7 storeys, short walls": (
        changed(changed(NEW, **storeys(7, 0.5)), columns={"members": piers([1, 0], [2, 2])}),
        "-x",
        "modal",
    ),
    "4 storeys, one wall, twisting": (TWISTING, "+y", "modal"),
    "4 storeys, infilled": (changed(NEW, infills=infills(1, 2, 3, 4)), "+x", "modal"),
    "4 old storeys, soft storey": (changed(OLD, infills=infills(2, 3, 4)), "+x", "uniform"),
    "5 old storeys, degrading": (changed(OLD, **storeys(5, 0.42)), "+y", "modal"),
    "2 old storeys, short columns": (
        changed(
            changed(OLD, **storeys(2, 0.35)),
            columns={
                "members": [
                    {"at": [x, y], "storeys": [1], "clear_height_m": 0.9} for x in (1, 2) for y in (0, 2)
                ]
            },
        ),
        "+x",
        "uniform",
    ),
    "4 old storeys, the sample block": (changed(BLOCK, site={"sds_g": 0.5, "sd1_g": 0.2}), "+x", "modal"),
}
