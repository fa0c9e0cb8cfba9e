"""The hinge tables are looked up by these member properties and demands."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from quakesift_rules.analysis import Floats
from quakesift_schemas.documents import Strict


@dataclass(frozen=True)
class Demands:
    """Each array has one value for each member, in one plane of bending."""

    axial_ratio: Floats
    """This is the axial compression over Ag f'c."""
    shear_stress: Floats
    """This is V/(b d sqrt(f'c)), with stresses in MPa."""
    steel_balance: Floats
    """This is a beam's (rho - rho')/rho_bal."""
    shear_ratio: Floats
    """This is the shear at flexural strength over the shear strength."""
    tie_share: Floats
    """This is the ties' shear strength over the shear demand."""
    steel_ratio: Floats
    tie_ratio: Floats
    spacing_ratio: Floats
    """This is the tie spacing over the effective depth."""
    concrete_mpa: Floats | float
    steel_mpa: Floats | float
    tie_steel_mpa: Floats | float
    has_seismic_hooks: bool
    has_short_laps: bool
    has_confined_wall_ends: bool
    has_plain_bars: bool = False
    crushing_share: Floats | float = 0.0
    """This is the axial compression over the strength in pure compression, P0."""
    confining_share: float = 1.0
    """This share of the ties confines the concrete. The acceptance rule set sets it from the hooks."""

    def with_closer_ties(self, factor: Floats) -> "Demands":
        """Return the demands in an end zone. The shear strength stays that of the member's middle."""
        return replace(
            self,
            tie_ratio=factor * self.tie_ratio,
            tie_share=factor * self.tie_share,
            spacing_ratio=self.spacing_ratio / factor,
        )

    @property
    def table_inputs(self) -> dict[str, Floats]:
        inputs = {name: vars(self)[name] for name in ("axial_ratio", "shear_stress", "steel_balance")}
        return inputs | {"tie_ratio": self.confining_share * self.tie_ratio}


class Ties(Strict):
    conforming_spacing_ratio: float
    conforming_shear_share: float
    close_spacing_ratio: float

    def conform(self, demands: Demands) -> NDArray[np.bool_]:
        is_close = demands.spacing_ratio <= self.conforming_spacing_ratio
        return is_close & (demands.tie_share >= self.conforming_shear_share) & (demands.confining_share == 1)

    def are_close(self, demands: Demands) -> NDArray[np.bool_]:
        return demands.spacing_ratio <= self.close_spacing_ratio
