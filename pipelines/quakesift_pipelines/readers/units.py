"""A header or a mapping may name these units, which are listed by the suffix of their field."""

from collections.abc import Mapping
from functools import cache

from quakesift_schemas.constants import METRES_PER_FOOT
from quakesift_schemas.vocabulary import plain

_INCH_M, _GRAVITY = 0.0254, 9.80665
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": METRES_PER_FOOT, "in": _INCH_M}

# Longer suffixes come first: `_kn_m2` also ends in `_m2`.
UNITS: dict[str, dict[str, float]] = {
    "_kn_m2": {"kN/m2": 1.0, "kPa": 1.0, "kgf/m2": _GRAVITY / 1000, "tf/m2": _GRAVITY, "psf": 0.04788026},
    "_m_s": {"m/s": 1.0, "ft/s": METRES_PER_FOOT},
    "_s": {"s": 1.0},
    "_mpa": {"MPa": 1.0, "kPa": 0.001, "kgf/cm2": _GRAVITY / 100, "psi": 0.006894757, "ksi": 6.894757},
    "_m4": {f"{unit}4": metres**4 for unit, metres in _LENGTHS.items()},
    "_m2": {f"{unit}2": metres**2 for unit, metres in _LENGTHS.items()},
    "_m": _LENGTHS,
    "_g": {"g": 1.0, "%g": 0.01, "m/s2": 1 / _GRAVITY, "cm/s2": 0.01 / _GRAVITY},
    "_pct": {"%": 1.0, "fraction": 100.0},
    "_share": {"fraction": 1.0, "%": 0.01},
}


OTHER_SPELLINGS = {
    "kgf/cm2": ["kg/cm2"],
    "kgf/m2": ["kg/m2"],
    "tf/m2": ["t/m2"],
    "MPa": ["N/mm2"],
    "m": ["metre", "metres", "meters"],
    "m2": ["sqm", "metrekare"],
    "ft2": ["sqft"],
    "cm/s2": ["gal"],
    "fraction": ["oran"],
}
DEGREES = ("deg", "degrees", "derece", "dd", "wgs84", "m")


def _suffix(field: str) -> str:
    return next((suffix for suffix in UNITS if field.endswith(suffix)), "")


def units_of(field: str) -> dict[str, float]:
    return UNITS.get(_suffix(field), {})


def own_unit(field: str) -> str | None:
    return next(iter(units_of(field)), None)


def stem_of(field: str) -> str:
    """Return the field's name without its unit."""
    return field if field.endswith("_share") else field.removesuffix(_suffix(field))


@cache
def unit_spellings(field: str) -> Mapping[str, str | None]:
    """Return the plain endings that a header of the field may have, each with the unit that it names."""
    endings: dict[str, str | None] = dict.fromkeys(["", *DEGREES * (field in ("longitude", "latitude"))])
    for unit in units_of(field):
        for spelling in (unit, *OTHER_SPELLINGS.get(unit, ())):
            endings |= dict.fromkeys([plain(spelling), plain(f"in {spelling}")], unit)
    return endings


def is_unit(text: str) -> bool:
    known = [
        *DEGREES,
        *(
            name
            for units in UNITS.values()
            for unit in units
            for name in (unit, *OTHER_SPELLINGS.get(unit, ()))
        ),
    ]
    return plain(text) in map(plain, known)
