"""Each building's lognormal fragility for severe damage and for collapse, from what its survey holds."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import BLANK, Flags, Indices, Rows, first_known, looked_up, numbers
from quakesift_rules.annual_risk.size import SIZE_FIELDS, Size, TypicalBuilding
from quakesift_rules.calculation import AXES
from quakesift_rules.rule_set import PositiveRange, RuleSet, Share, covering, rising
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import StructuralSystem

BASES = ("inventory", "street", "areas", "analysis")
Feature = Literal[
    "soft_storey",
    "short_columns",
    "heavy_overhangs",
    "plan_irregularity",
    "vertical_irregularity",
    "visual_quality",
]
Model = Literal["building_file", "equivalent"]
FEATURES: tuple[str, ...] = get_args(Feature)
GRADED_FEATURES = {
    "vertical_irregularity": {"none": 0, "moderate": 0.5, "severe": 1},
    "visual_quality": {"good": 0, "medium": 0.5, "poor": 1},
}
"""How far each word counts as the defect being present."""
WEAKNESSES = ("old", "small_sections", *FEATURES)
WALL_FIELDS = tuple(f"{kind}_area_{axis}_m2" for kind in ("wall", "infill") for axis in AXES)
FRAGILITY_FIELDS = (
    *SIZE_FIELDS,
    "year_built",
    "structural_system",
    *FEATURES,
    "column_area_m2",
    *WALL_FIELDS,
)


@dataclass(frozen=True)
class Fragilities:
    """Medians are spectral accelerations at `period_s`. Both damage states share one dispersion."""

    period_s: Floats
    severe_median_g: Floats
    collapse_median_g: Floats
    dispersion: Floats
    basis: Indices
    """A position in `BASES`."""
    analysis_weight: Floats
    factors: dict[str, Floats]
    """What the survey multiplies the medians by. The era's factor is for collapse only."""
    main_weakness: Indices
    """A position in `WEAKNESSES`, or `BLANK`."""
    blanks: dict[str, Floats | Flags]
    """For each thing that can be surveyed, the share of it that is unknown."""


class Height(Strict):
    max_storeys: PositiveFloat
    period_s: PositiveFloat
    severe_g: PositiveFloat
    collapse_g: PositiveFloat
    typical_pi_pct: PositiveFloat


class Era(Strict):
    modern_from_year: int
    collapse_factor: Annotated[float, Field(ge=1)]


class Defect(Strict):
    factor: Annotated[float, Field(gt=0, le=1)]
    typical_share: Share


class AreaIndex(Strict):
    column_share: Share
    infill_share: Share
    exponent: NonNegativeFloat
    ratio_limits: PositiveRange

    def pi_pct(self, buildings: Rows) -> Floats:
        """Return the priority index of Hassan and Sözen (1997) at its worst, with blank walls as none."""
        wall_x, wall_y, infill_x, infill_y = (
            first_known(numbers(buildings, name), 0) for name in WALL_FIELDS
        )
        walls_m2 = np.minimum(wall_x + self.infill_share * infill_x, wall_y + self.infill_share * infill_y)
        sections_m2 = self.column_share * numbers(buildings, "column_area_m2") + walls_m2
        return np.asarray(100 * sections_m2 / numbers(buildings, "total_floor_area_m2"))


class BuildingFragility(RuleSet):
    dispersion: PositiveFloat
    heights: Annotated[tuple[Height, ...], Field(min_length=1)]
    typical: TypicalBuilding
    era: Era
    system_factors: Annotated[dict[str, Annotated[float, Field(ge=1)]], covering(StructuralSystem)]
    street: Annotated[dict[str, Defect], covering(Feature)]
    areas: AreaIndex
    analysis_weights: Annotated[dict[str, Share], covering(Model)]

    @model_validator(mode="after")
    def _heights_are_in_order(self) -> Self:
        rising(tuple(row.max_storeys for row in self.heights))
        if any(row.collapse_g < row.severe_g for row in self.heights):
            raise ValueError("heights: collapse_g may not be below severe_g")
        return self

    def of_survey(self, buildings: Rows, size: Size) -> Fragilities:
        """Return the curves of a typical building of each height, shifted by what the survey knows."""
        table = np.array(
            [[row.period_s, row.severe_g, row.collapse_g, row.typical_pi_pct] for row in self.heights]
        )
        rows = np.searchsorted([row.max_storeys for row in self.heights[:-1]], size.storeys)
        period_s, severe_g, collapse_g, typical_pi_pct = table[rows].T

        year = numbers(buildings, "year_built")
        era = np.where(year >= self.era.modern_from_year, self.era.collapse_factor, 1.0)
        ratio = np.clip(self.areas.pi_pct(buildings) / typical_pi_pct, *self.areas.ratio_limits)
        has_areas = ~np.isnan(ratio)
        index = np.where(has_areas, ratio**self.areas.exponent, 1.0)
        # The index already counts the concrete walls.
        by_system = first_known(looked_up(buildings, "structural_system", self.system_factors), 1)
        system = np.where(has_areas, 1.0, by_system)

        presence = np.array([_presence(buildings, name) for name in FEATURES])
        factors = np.array([[self.street[name].factor] for name in FEATURES])
        shares = np.array([[self.street[name].typical_share] for name in FEATURES])
        street = (factors ** first_known(presence - shares, 0)).prod(axis=0)
        unseen = np.isnan(presence).mean(axis=0)

        old = np.where(year < self.era.modern_from_year, 1 / self.era.collapse_factor, 1.0)
        # An index that is nearly typical is no weakness to name.
        weaknesses = np.vstack([old, np.where(ratio < 0.9, index, 1.0), factors ** first_known(presence, 0)])
        lacks_walls = np.isnan([numbers(buildings, name) for name in WALL_FIELDS]).mean(axis=0)
        shift = system * street * index
        return Fragilities(
            period_s,
            severe_g * shift,
            collapse_g * shift * era,
            np.full(buildings.height, self.dispersion),
            basis=np.where(has_areas, BASES.index("areas"), np.where(unseen < 1, BASES.index("street"), 0)),
            analysis_weight=np.zeros(buildings.height),
            factors={"era": era, "system": system, "street": street, "areas": index},
            main_weakness=np.where(weaknesses.min(axis=0) < 1, weaknesses.argmin(axis=0), BLANK),
            blanks={
                "storeys": size.lacks_storeys,
                "year_built": np.isnan(year),
                "street_survey": unseen,
                "areas": ~has_areas,
                "wall_areas": np.where(has_areas, lacks_walls, 1.0),
            },
        )


def _presence(buildings: Rows, feature: str) -> Floats:
    if feature in GRADED_FEATURES:
        return looked_up(buildings, feature, GRADED_FEATURES[feature])
    return numbers(buildings, feature)
