"""This package computes the P25 score. Equation numbers are those of Mafi (2013), chapter 2."""

from functools import reduce
from operator import add, mul

import polars as pl
from polars import col

from quakesift_rules.calculation import Calculation, Term, bounded, bounded_result, term
from quakesift_rules.common_terms import over, tabled
from quakesift_rules.expressions import interpolate, least
from quakesift_rules.p25 import features, tables
from quakesift_rules.p25.factors import factor_terms
from quakesift_rules.p25.rigidity import index_terms, soft_storey_terms
from quakesift_rules.rule_set import PositiveRange, ScoringRuleSet

BANDS = ("high_risk", "uncertain", "low_risk")


class P25(ScoringRuleSet):
    band_limits: PositiveRange
    rigidity: tables.Rigidity
    factors: tables.Factors
    short_columns: tables.ShortColumns
    soft_storey: tables.SoftStorey
    overhangs: tables.OverhangScores
    pounding: tables.PoundingScores
    ground: tables.Ground
    final: tables.Final
    scope: tables.Scope
    bounds: tables.Bounds

    def calculation(self) -> Calculation:
        factors = factor_terms(self.factors, self.bounds)
        return Calculation(
            required=["column_area_m2", "floor_area_m2"],
            terms=[
                *index_terms(self.rigidity, self.bounds),
                *factors,
                term("factor_product", "f1 x f2 x ... x f14", reduce(mul, (col(f.name) for f in factors))),
                term(
                    "p1",
                    "Structural system, Eq. 2.12: (C_A,ef + C_I,ef) x the factors/h0",
                    (col("c_a_ef") + col("c_i_ef")) * col("factor_product") / col("h0"),
                ),
                features.short_columns(self.short_columns),
                *soft_storey_terms(self.rigidity, self.soft_storey),
                features.overhangs(self.overhangs),
                features.pounding(self.pounding),
                features.liquefaction(self.ground),
                features.soil_movement(self.ground),
                *self._alpha_terms(),
                *self.final_terms(),
            ],
            band_limits=self.band_limits,
            band_names=BANDS,
            scope=over("height_m", self.scope.max_height_m, "m tall"),
        )

    def _alpha_terms(self) -> list[Term]:
        rule = self.final
        lowest, highest = rule.acceleration_limits_g
        acceleration = pl.coalesce("pga_g", rule.acceleration_per_sds * col("sds_g"))
        return [
            bounded_result(
                "a0_g",
                f"A0: pga_g, or else {rule.acceleration_per_sds:g} SDS, within {lowest:g} to {highest:g}",
                acceleration.clip(lowest, highest),
                worst=highest,
                best=lowest,
                fields=["pga_g"],
            ),
            tabled("topography_factor", "t: lie of the ground", "topography", rule.topography),
            bounded(
                "use_factor",
                f"1/(I ({rule.live_load_slope:g} n + {rule.live_load_constant:g}))",
                lambda importance, share: (
                    1 / (importance * (rule.live_load_slope * share + rule.live_load_constant))
                ),
                importance_factor=self.bounds.importance_factor[::-1],
                live_load_share=self.bounds.live_load_share[::-1],
            ),
            term(
                "alpha",
                f"Eq. 2.20: ({rule.acceleration_constant:g} - A0) x t x use factor",
                (rule.acceleration_constant - col("a0_g")) * col("topography_factor") * col("use_factor"),
            ),
        ]

    def final_terms(self) -> list[Term]:
        """Return the terms that turn P1 to P7 and alpha into the score. Eqs. 2.19 and 2.21 to 2.24."""
        rule = self.final
        scores = [col(f"p{number}") for number in range(1, 8)]
        weights = [*rule.weights, rule.min_score_weight]
        weighted = reduce(add, map(mul, [*scores, col("p_min")], weights))
        (low, high), (low_beta, high_beta) = rule.beta_limits, rule.beta
        return [
            term("p_min", "The least of P1 to P7", least(*scores)),
            term(
                "p_w",
                f"Eq. 2.24: mean of P1 to P7 and P_min, weighted {', '.join(f'{w:g}' for w in weights)}",
                weighted / sum(weights),
            ),
            term(
                "beta",
                f"Eqs. 2.21 to 2.23: {low_beta:g} at P_w {low:g}, rising to {high_beta:g} at {high:g}",
                interpolate(col("p_w"), rule.beta_limits, rule.beta),
            ),
            term("score", "Eq. 2.19: P = alpha x beta x P_min", col("alpha") * col("beta") * col("p_min")),
        ]
