"""This module merges a building file's tables into one member's values, and turns drawn bars into ratios."""

from typing import Any

from quakesift_engine.frame import Steel
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.documents import Strict
from quakesift_schemas.errors import InputError
from quakesift_schemas.reinforcement import REPLACES, read_bars, read_spaced

MAIN_STEEL = {
    "steel_ratio",
    "top_steel_ratio",
    "bottom_steel_ratio",
    "bars",
    "web_bars",
    "top_bars",
    "bottom_bars",
}
MAX_STEEL_RATIO = 0.08
USUAL_COVER_M = 0.04


def merged(storey: int, *tables: Strict) -> dict[str, Any]:
    """Return the tables' values for one storey. Later tables override earlier ones."""
    values: dict[str, Any] = {}
    for table in tables:
        given = {
            name: value[storey - 1] if isinstance(value, list) else value
            for name, value in vars(table).items()
            if value is not None
        }
        if MAIN_STEEL & given.keys():
            values.pop("yield_moment_knm", None)
        if given.keys() & {"size_x_m", "size_y_m"}:
            values.pop("diameter_m", None)
        for drawn, (ratio, *others) in REPLACES.items():
            for name in (ratio, *others) if drawn in given else (drawn,) * (ratio in given):
                values.pop(name, None)
        if "ties" in given:
            given["tie_spacing_m"] = read_spaced(given["ties"]).spacing_m
        values |= given
    return values


def vertical_steel(values: dict[str, Any], sizes_m: tuple[float, float], area_m2: float, name: str) -> Steel:
    """Return a column's or a wall's steel. `name` is for errors."""
    drawn = _ties(values, min(sizes_m) if values.get("is_wall") else max(sizes_m))
    if text := values.get("bars"):
        bars = read_bars(text)
        if bars.number < 4:
            raise InputError(f"The {name} has {text}, but needs at least 4 bars.")
        drawn |= {
            "steel_ratio": bars.area_m2 / area_m2,
            "bar_count": bars.number,
            "bar_diameter_m": bars.diameter_m,
        }
    if text := values.get("web_bars"):
        curtains, spacing_m, _ = read_spaced(text)
        drawn |= {
            "steel_ratio": curtains.area_m2 / spacing_m / min(sizes_m),
            "bar_diameter_m": curtains.diameter_m,
        }
    if text := values.get("end_bars"):
        bars = read_bars(text)
        drawn |= {"end_steel_ratio": bars.area_m2 / area_m2, "bar_diameter_m": bars.diameter_m}
    return _steel(values, drawn, name)


def beam_steel(values: dict[str, Any], building: BuildingFile, name: str) -> Steel:
    width_m, depth_m = values["width_m"], values["depth_m"]
    web_m2 = width_m * (depth_m - min(building.detailing.cover_m or USUAL_COVER_M, depth_m / 3))
    drawn = _ties(values, width_m)
    for face in ("bottom", "top"):
        if text := values.get(f"{face}_bars"):
            bars = read_bars(text)
            drawn |= {f"{face}_steel_ratio": bars.area_m2 / web_m2, "bar_diameter_m": bars.diameter_m}
    return _steel(values, drawn, name)


def _ties(values: dict[str, Any], width_m: float) -> dict[str, Any]:
    if "ties" not in values:
        return {}
    legs, _, end_spacing_m = read_spaced(values["ties"])
    return {
        "tie_ratio": legs.area_m2 / width_m / values["tie_spacing_m"],
        "tie_legs": legs.number,
        "tie_legs_m2": legs.area_m2,
        "end_tie_spacing_m": min(end_spacing_m, values["tie_spacing_m"]),
    }


def _steel(values: dict[str, Any], drawn: dict[str, Any], name: str) -> Steel:
    for key, ratio in drawn.items():
        if key.endswith("_ratio") and ratio > MAX_STEEL_RATIO:
            raise InputError(
                f"The bars of the {name} give a {key} of {ratio:.2f}, which is over {MAX_STEEL_RATIO}."
            )
    return Steel(*map((values | drawn).get, Steel._fields))
