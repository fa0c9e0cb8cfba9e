"""This module reads bars and ties as they are written on drawings, such as 8Ø14 and Ø8/200."""

import math
import re
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

DIAMETER_SIGN = "[ØøΦφϕ∅⌀dDfF]"
NUMBER = r"(\d{1,4}(?:\.\d{1,3})?)"
GROUP = re.compile(rf"(\d{{1,3}}){DIAMETER_SIGN}{NUMBER}")
SPACED = re.compile(rf"(\d{{1,2}})?{DIAMETER_SIGN}{NUMBER}[/@]{NUMBER}(?:/{NUMBER})?")
DIAMETERS_MM, SPACINGS_MM = (3, 60), (45, 1000)
REPLACES = {
    "bars": ("steel_ratio", "web_bars"),
    "web_bars": ("steel_ratio", "bars"),
    "end_bars": ("end_steel_ratio",),
    "top_bars": ("top_steel_ratio",),
    "bottom_bars": ("bottom_steel_ratio",),
    "ties": ("tie_ratio", "tie_spacing_m"),
}
"""Each key for steel as drawn takes the place of these keys."""


class BarGroup(NamedTuple):
    number: int
    area_m2: float

    @property
    def diameter_m(self) -> float:
        """Return the diameter of equal bars with the same number and area."""
        return math.sqrt(4 * self.area_m2 / self.number / math.pi)


class Spaced(NamedTuple):
    legs: BarGroup
    spacing_m: float
    end_spacing_m: float


def _area_m2(diameter_mm: str) -> float:
    if not DIAMETERS_MM[0] <= float(diameter_mm) <= DIAMETERS_MM[1]:
        raise ValueError(
            f"a bar's diameter must be {DIAMETERS_MM[0]} to {DIAMETERS_MM[1]} mm, not {diameter_mm}"
        )
    return math.pi * (float(diameter_mm) / 1000) ** 2 / 4


def read_bars(text: str) -> BarGroup:
    groups = [GROUP.fullmatch(part) for part in text.replace(" ", "").split("+")]
    counted = [(int(group[1]), _area_m2(group[2])) for group in groups if group and int(group[1])]
    if len(counted) < len(groups):
        raise ValueError("write bars as a count and a diameter in mm, such as 8Ø14 or 4Ø16+4Ø14")
    return BarGroup(sum(count for count, _ in counted), sum(count * area for count, area in counted))


def read_spaced(text: str) -> Spaced:
    """Read ties. They have two legs unless a count leads, and the closer of two spacings is at the ends."""
    if not (found := SPACED.fullmatch(text.replace(" ", ""))) or not (legs := int(found[1] or 2)):
        raise ValueError("write a diameter and a spacing in mm, such as Ø8/200, or Ø8/200/100 with end zones")
    spacings_mm = [float(each) for each in found.groups()[2:] if each]
    if not all(SPACINGS_MM[0] <= each <= SPACINGS_MM[1] for each in spacings_mm):
        raise ValueError(
            f"a spacing must be {SPACINGS_MM[0]} to {SPACINGS_MM[1]} mm. For 20 cm, write Ø8/200"
        )
    return Spaced(BarGroup(legs, legs * _area_m2(found[2])), max(spacings_mm) / 1000, min(spacings_mm) / 1000)


def _as_bars(text: str) -> str:
    read_bars(text)
    return text


def _as_spaced(text: str) -> str:
    read_spaced(text)
    return text


Bars = Annotated[str, Field(max_length=60), AfterValidator(_as_bars)]
SpacedBars = Annotated[str, Field(max_length=60), AfterValidator(_as_spaced)]
