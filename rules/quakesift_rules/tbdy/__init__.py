"""This package holds the equations and limits of TBDY 2018's assessment of existing buildings."""

import statistics
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import PositiveFloat, PositiveInt

from quakesift_rules.rule_set import RuleSet, Share, covering
from quakesift_rules.tbdy.limits import Limits
from quakesift_rules.tbdy.materials import Concrete, Steel
from quakesift_rules.tbdy.shear import Shear
from quakesift_rules.tbdy.storeys import StoreyRules
from quakesift_schemas.building_file import KnowledgeLevel
from quakesift_schemas.documents import Strict


class Knowledge(Strict):
    capacity_factors: Annotated[dict[str, Share], covering(KnowledgeLevel)]
    outlier_share: Share
    mean_share: Share
    limited_cores_a_storey: PositiveInt
    comprehensive_cores_a_storey: PositiveInt
    min_comprehensive_cores: PositiveInt

    def concrete_mpa(self, cores_mpa: Sequence[float], level: KnowledgeLevel) -> float:
        """Return the existing concrete strength, from three cores or more. TBDY 2018, 15.2.4 and 15.2.5."""
        lowest, *others = sorted(cores_mpa)
        if level == "limited" and len(cores_mpa) <= self.limited_cores_a_storey:
            return lowest
        kept = others if lowest < self.outlier_share * statistics.mean(others) else [lowest, *others]
        return max(statistics.mean(kept) - statistics.stdev(kept), self.mean_share * statistics.mean(kept))

    def min_cores(self, level: KnowledgeLevel, storeys: int) -> int:
        """Return the fewest cores that the level allows. Floors of over 800 m2 need more than this."""
        if level == "limited":
            return self.limited_cores_a_storey * storeys
        return max(self.comprehensive_cores_a_storey * storeys + 1, self.min_comprehensive_cores)


class Scope(Strict):
    max_torsion_ratio: PositiveFloat
    min_mass_ratio: Share
    design_class_sds_g: tuple[PositiveFloat, PositiveFloat, PositiveFloat]
    max_heights_m: tuple[PositiveFloat, PositiveFloat, PositiveFloat, PositiveFloat]

    def design_class(self, sds_g: float) -> int:
        """Return the earthquake design class DTS, from SDS at DD-2. TBDY 2018 Table 3.2."""
        return 4 - int(np.searchsorted(self.design_class_sds_g, sds_g, side="right"))

    def max_height_m(self, sds_g: float) -> float:
        return self.max_heights_m[4 - self.design_class(sds_g)]


class TbdyAssessment(RuleSet):
    knowledge: Knowledge
    scope: Scope
    concrete: Concrete
    steel: Annotated[dict[str, Steel], covering(Literal["plain", "ribbed"])]
    limits: Limits
    shear: Shear
    storeys: StoreyRules
