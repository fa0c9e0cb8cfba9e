"""How far a building's expected deaths may be out, and which measurement would settle most of that."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.analysis import Floats
from quakesift_rules.annual_risk.columns import BLANK, Flags, Indices
from quakesift_rules.rule_set import RuleSet, covering
from quakesift_schemas.documents import Strict

StructureBlank = Literal["storeys", "year_built", "street_survey", "areas", "wall_areas", "building_file"]
OtherBlank = Literal["occupants", "floor_area", "use", "site_class"]
MEASUREMENTS: Mapping[str, tuple[str, ...]] = {
    "storeys": ("storeys",),
    "year_built": ("year_built",),
    "street_survey": ("street_survey",),
    "wall_areas": ("wall_areas",),
    "areas": ("areas", "wall_areas"),
    "occupants": ("occupants", "floor_area"),
    "use": ("use",),
    "site_class": ("site_class",),
    "building_file": ("building_file",),
}
"""Each measurement, and the blanks that it fills. Of two that settle as much, the first is asked for."""
BLANKS = (*get_args(StructureBlank), *get_args(OtherBlank))
FILLS = np.array([[blank in filled for blank in BLANKS] for filled in MEASUREMENTS.values()], dtype=float)


@dataclass(frozen=True)
class Spread:
    """Dispersions are standard deviations of the logarithm of the expected deaths."""

    own_dispersion: Floats
    shared_dispersion: Floats
    open_dispersion: Floats
    """The part of the individual risk's dispersion that measurements could remove."""
    next_measurement: Indices
    """A position in `MEASUREMENTS`, or `BLANK`."""
    share_to_settle: Floats


class SharedErrors(Strict):
    hazard: NonNegativeFloat
    assumed_hazard_curve: NonNegativeFloat
    fragility: NonNegativeFloat
    death_rate: NonNegativeFloat


class RiskRange(RuleSet):
    confidence: Annotated[float, Field(gt=0, lt=1)]
    hazard_slope: PositiveFloat
    remaining_median_dispersion: NonNegativeFloat
    shared: SharedErrors
    structure: Annotated[dict[str, NonNegativeFloat], covering(StructureBlank)]
    other: Annotated[dict[str, NonNegativeFloat], covering(OtherBlank)]

    @property
    def half_width(self) -> float:
        """How many standard deviations each end of a range lies from the estimate."""
        return NormalDist().inv_cdf(0.5 + self.confidence / 2)

    def spread(
        self, blanks: Mapping[str, Floats | Flags], analysis_weight: Floats, is_curve_assumed: Flags
    ) -> Spread:
        """Add the independent errors by the square root of the sum of their squares.

        A measurement that removes a dispersion s moves a lognormal estimate, on average, by the share
        2 erf(s/sqrt(8)) of itself. That is the share that it could settle.
        """
        from scipy.special import erf  # slow to import

        unanalysed = (1 - analysis_weight) * self.hazard_slope**2
        variances = {name: value**2 * blanks[name] for name, value in self.other.items()} | {
            name: value**2 * blanks.get(name, 1) * unanalysed for name, value in self.structure.items()
        }
        stacked = np.array([variances[name] for name in BLANKS])
        removable = FILLS @ stacked
        largest, shared = removable.max(axis=0), self.shared
        common = shared.hazard**2 + (self.hazard_slope * shared.fragility) ** 2 + shared.death_rate**2
        return Spread(
            np.sqrt(stacked.sum(axis=0) + (self.hazard_slope * self.remaining_median_dispersion) ** 2),
            np.sqrt(common + is_curve_assumed * shared.assumed_hazard_curve**2),
            np.sqrt(stacked[: len(self.structure)].sum(axis=0) + variances["site_class"]),
            np.where(largest > 0, removable.argmax(axis=0), BLANK),
            2 * erf(np.sqrt(largest / 8)),
        )
