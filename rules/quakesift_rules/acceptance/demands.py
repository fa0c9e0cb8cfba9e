"""What the hinge tables ask about members."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from quakesift_rules.analysis import Floats
from quakesift_schemas.documents import Strict


@dataclass(frozen=True)
class Demands:
    """The arrays have a value for each member, in one plane of bending."""

    axial_ratio: Floats
    """Compression over Ag f'c."""
    shear_stress: Floats
    """V/(b d sqrt(f'c)), in MPa."""
    steel_balance: Floats
    """A beam's (rho - rho')/rho_bal."""
    shear_ratio: Floats
    """The shear at flexural strength over the shear strength."""
    tie_share: Floats
    """The ties' shear strength over the shear."""
    steel_ratio: Floats
    tie_ratio: Floats
    spacing_ratio: Floats
    """Tie spacing over effective depth."""
    concrete_mpa: float
    steel_mpa: float
    tie_steel_mpa: float
    has_seismic_hooks: bool
    has_short_laps: bool
    has_confined_wall_ends: bool

    @property
    def table_inputs(self) -> dict[str, Floats]:
        return {
            name: vars(self)[name] for name in ("axial_ratio", "tie_ratio", "shear_stress", "steel_balance")
        }


class Ties(Strict):
    conforming_spacing_ratio: float
    conforming_shear_share: float
    close_spacing_ratio: float

    def conform(self, demands: Demands) -> NDArray[np.bool_]:
        is_close = demands.spacing_ratio <= self.conforming_spacing_ratio
        return is_close & (demands.tie_share >= self.conforming_shear_share)

    def are_close(self, demands: Demands) -> NDArray[np.bool_]:
        return demands.spacing_ratio <= self.close_spacing_ratio
