"""These rules size the remedies beyond walls and jackets, and say how much credit any remedy earns."""

from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt

from quakesift_rules.analysis import Floats
from quakesift_rules.rule_set import Share, covering, rising
from quakesift_schemas.constants import KPA_PER_MPA
from quakesift_schemas.documents import Strict

AtLeastOne = Annotated[float, Field(ge=1)]
PositiveShare = Annotated[float, Field(gt=0, le=1)]


class Wraps(Strict):
    plies: Annotated[tuple[PositiveInt, ...], Field(min_length=1), AfterValidator(rising)]
    ply_thickness_m: PositiveFloat
    modulus_mpa: PositiveFloat
    rupture_strain: PositiveFloat
    max_strain: PositiveFloat
    max_rupture_share: PositiveShare
    overlap_m: PositiveFloat
    max_shear_share: PositiveShare
    max_side_ratio: AtLeastOne
    max_side_ratio_at_laps: AtLeastOne
    max_plain_bar_mpa: PositiveFloat

    def shear_kn(self, plies: int, depth_m: float) -> float:
        """Return the shear that a continuous wrap adds, Vf = 2 nf tf Ef eps_f d. TBDY 2018 Annex 15B."""
        strain = min(self.max_strain, self.max_rupture_share * self.rupture_strain)
        return 2 * plies * self.ply_thickness_m * KPA_PER_MPA * self.modulus_mpa * strain * depth_m


class Infills(Strict):
    max_storeys: PositiveInt
    plaster_m: PositiveFloat
    mesh_m2_per_m: PositiveFloat
    mesh_mpa: PositiveFloat
    strength_mpa: PositiveFloat
    shear_mpa: PositiveFloat
    max_shear_share: PositiveShare
    max_diagonal_over_thickness: PositiveFloat
    min_solid_share: Share
    soft_storey_share: PositiveShare
    masonry_kn_m3: PositiveFloat
    plaster_kn_m3: PositiveFloat

    def strengthened_shear_mpa(self, thickness_m: float) -> float:
        """Return Vd/Ad = tau_d + fyd rho_sh, up to 0.22 fd, of a plastered panel. TBDY 2018 Annex 15C."""
        with_mesh_mpa = self.shear_mpa + self.mesh_mpa * self.mesh_m2_per_m / thickness_m
        return min(with_mesh_mpa, self.max_shear_share * self.strength_mpa)


class Gains(Strict):
    exponent: PositiveShare
    min_collapse_gain: AtLeastOne
    max_partial: AtLeastOne
    cure_exponent: PositiveShare
    unsized: AtLeastOne
    new_severe: AtLeastOne
    new_collapse: AtLeastOne
    max_share_of_new: PositiveShare

    def strengthened_g(self, own_g: Floats, gain: Floats, new_g: Floats) -> Floats:
        """Return a median after strengthening. It stays short of a new building's, and never falls."""
        return np.asarray(np.maximum(own_g, np.minimum(own_g * gain, self.max_share_of_new * new_g)))


class Unsized(Strict):
    wall_share: PositiveShare
    wall_thickness_m: PositiveFloat
    repair_masonry_share: PositiveFloat
    contingencies: Annotated[
        dict[str, AtLeastOne], covering(Literal["inventory", "street", "areas", "analysis"])
    ]


class DefaultPrices(Strict):
    of_concrete_m3: Annotated[dict[str, PositiveFloat], covering(Literal["frp_m2", "masonry_m2", "gap_m"])]
    of_replacement_m2: Annotated[
        dict[str, PositiveFloat], covering(Literal["demolition_m2", "temporary_housing_m2"])
    ]


class Remedies(Strict):
    concrete_mpa: PositiveFloat
    jacket_share: PositiveShare
    wraps: Wraps
    infills: Infills
    gains: Gains
    unsized: Unsized
    default_prices: DefaultPrices
