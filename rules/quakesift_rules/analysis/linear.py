"""These rules hold the parameters of a code's linear analysis procedures."""

import math

from pydantic import PositiveFloat

from quakesift_rules.rule_set import RuleSet, Share
from quakesift_schemas.building_file import Site


class LinearRules(RuleSet):
    min_base_shear_share: Share
    top_force_per_storey: Share
    accidental_eccentricity: Share
    damping: Share
    higher_mode_mass_share: Share
    higher_mode_limit: PositiveFloat
    period_coefficient: PositiveFloat
    period_exponent: PositiveFloat
    period_cap: PositiveFloat

    def longest_design_period_s(self, height_m: float) -> float:
        """Return the cap on the design period, a multiple of the empirical one. TBDY 2018 section 4.7.3."""
        return self.period_cap * self.period_coefficient * math.pow(height_m, self.period_exponent)

    @staticmethod
    def reduction(site: Site, period_s: float) -> float:
        """Return Ra, which goes from D at zero period to R/I at the plateau's end. TBDY 2018 chapter 4."""
        full, start = site.behaviour_factor / site.importance_factor, site.overstrength_factor
        return start + (full - start) * min(1, period_s * site.sds_g / site.sd1_g)
