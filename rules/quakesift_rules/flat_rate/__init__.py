"""This is the flat-rate method of Matamoros et al. (2004), as a check. Equation numbers are the paper's."""

import polars as pl
from polars import col
from pydantic import PositiveFloat

from quakesift_rules.calculation import AXES, Calculation, Term, bounded, term
from quakesift_rules.common_terms import corner_period, over, section_areas
from quakesift_rules.expressions import least
from quakesift_rules.rule_set import PositiveRange, Range, ScoringRuleSet, Share
from quakesift_schemas.constants import GRAVITY_M_S2
from quakesift_schemas.documents import Strict

BANDS = ("fails", "meets")


class Index(Strict):
    column_share: Share
    infill_share: Share
    wall_numerator: PositiveFloat
    wall_constant: PositiveFloat
    performance_divisor: PositiveFloat
    storeys_per_second: PositiveFloat


class Drift(Strict):
    allowed_pct: PositiveFloat
    stiffness_loss: PositiveFloat
    coefficient: tuple[PositiveFloat, PositiveFloat]


class Strength(Strict):
    amplification: PositiveFloat
    min_divisor: PositiveFloat


class Scope(Strict):
    max_storeys: PositiveFloat
    max_height_m: PositiveFloat
    max_variation_pct: PositiveFloat
    concrete_mpa: PositiveRange
    max_steel_mpa: PositiveFloat


class Bounds(Strict):
    wall_share_of_floor: Range
    infill_share_of_floor: Range
    wall_length_m: PositiveRange
    corner_period_s: PositiveRange


class FlatRate(ScoringRuleSet):
    index: Index
    drift: Drift
    strength: Strength
    scope: Scope
    bounds: Bounds

    def wall_efficiency(self, height_m: pl.Expr, length_m: pl.Expr) -> pl.Expr:
        """Return a wall's effective area over its section area, A_we/A_w. Eq. 11."""
        return self.index.wall_numerator / (self.index.wall_constant + (height_m / length_m) ** 2)

    def wall_length_m(self, height_m: pl.Expr, efficiency: pl.Expr) -> pl.Expr:
        """Return the length of a wall that has this efficiency, by inverting Eq. 11."""
        return height_m / (self.index.wall_numerator / efficiency - self.index.wall_constant).sqrt()

    def calculation(self) -> Calculation:
        checks = [f"{check}_ratio_{axis}" for check in ("drift", "strength") for axis in AXES]
        return Calculation(
            required=["column_area_m2", "total_floor_area_m2", "height_m", "storeys", "sds_g"],
            terms=[
                *self._structural_index(),
                *self._performance_constant(),
                *(step for axis in AXES for step in self._drift_and_strength(axis)),
                term(
                    "score",
                    "The least of SI/Cp and of those drift and strength ratios that have inputs",
                    least(col("index_ratio"), pl.min_horizontal("index_ratio", *checks)),
                ),
            ],
            band_limits=[1.0],
            band_names=BANDS,
            scope=self._scope(),
            headlines=["si_pct", "cp_pct"],
        )

    def _structural_index(self) -> list[Term]:
        index = self.index
        columns = (col("column_area_m2") - col("flat_plate_column_area_m2").fill_null(0)).clip(0)
        terms = [
            *section_areas("wall", self.bounds.wall_share_of_floor),
            term(
                "effective_columns_m2",
                f"Eq. 11: {index.column_share:g} A_c, without columns under flat plates",
                index.column_share * columns,
            ),
        ]
        infill_bounds = self.bounds.infill_share_of_floor
        terms += section_areas("infill", infill_bounds) if index.infill_share else []
        for axis in AXES:
            walls = col(f"walls_{axis}_m2")
            if index.infill_share:
                walls += index.infill_share * col(f"infills_{axis}_m2")

            def effective(length_m: pl.Expr, walls: pl.Expr = walls) -> pl.Expr:
                area = walls * self.wall_efficiency(col("height_m"), length_m)
                return pl.when(walls == 0).then(0.0).otherwise(area)

            terms += [
                bounded(
                    f"effective_walls_{axis}_m2",
                    f"Eq. 11: A_we = {index.wall_numerator:g} (A_wall + {index.infill_share:g} A_infill)"
                    f"/({index.wall_constant:g} + (H/L)^2)",
                    effective,
                    **{f"wall_length_{axis}_m": self.bounds.wall_length_m},
                ),
                term(
                    f"si_{axis}_pct",
                    f"Eq. 11: SI along {axis} = 100 (effective columns + effective walls)/A_ft",
                    100
                    * (col("effective_columns_m2") + col(f"effective_walls_{axis}_m2"))
                    / col("total_floor_area_m2"),
                ),
            ]
        return [
            *terms,
            term("si_pct", "The smaller structural index", least(col("si_x_pct"), col("si_y_pct"))),
        ]

    def _performance_constant(self) -> list[Term]:
        index, allowed = self.index, self.drift.allowed_pct / 100
        return [
            corner_period(self.bounds.corner_period_s),
            term(
                "mid_rise_factor",
                f"Eq. A5: the smaller of 1 and {index.storeys_per_second:g} Ts/N",
                (index.storeys_per_second * col("corner_period_s") / col("storeys")).clip(upper_bound=1),
            ),
            term(
                "cp_pct",
                f"Eq. 12: Cp = SDS g/({index.performance_divisor:g} x {allowed:g} H) x mid-rise factor",
                col("sds_g")
                * GRAVITY_M_S2
                / (index.performance_divisor * allowed * col("height_m"))
                * col("mid_rise_factor"),
            ),
            term("index_ratio", "Eq. 10: SI/Cp", col("si_pct") / col("cp_pct")),
            term(
                "index_drift_pct",
                "Eq. 12 solved for the storey drift at which Cp equals SI",
                pl.when(col("index_ratio") > 0).then(self.drift.allowed_pct / col("index_ratio")),
            ),
        ]

    def _drift_and_strength(self, axis: str) -> list[Term]:
        sds, corner = col("sds_g"), col("corner_period_s")
        period, strength = col(f"effective_period_{axis}_s"), col(f"base_shear_ratio_{axis}")
        numerator, denominator = self.drift.coefficient
        # Past the elastic demand more strength changes nothing; unchecked, Eq. 9 would reach zero.
        elastic_share = (strength / sds).clip(upper_bound=1)
        return [
            term(
                f"effective_period_{axis}_s",
                f"Eq. 1: T_eff = sqrt({self.drift.stiffness_loss:g}) T",
                self.drift.stiffness_loss**0.5 * col(f"period_{axis}_s"),
            ),
            term(
                f"drift_{axis}_pct",
                f"Eq. 6: SDR_est = ({numerator:g}/{denominator:g}) SDS Ts g T_eff/H",
                100 * numerator / denominator * sds * corner * GRAVITY_M_S2 * period / col("height_m"),
            ),
            term(
                f"correction_factor_{axis}",
                "Eq. 9: CF = 1 - (Vb/(W SDS))(1 - T_eff/Ts), at most 1",
                (1 - elastic_share * (1 - period / corner)).clip(upper_bound=1),
            ),
            term(
                f"drift_ratio_{axis}",
                f"Eq. 14: the allowed {self.drift.allowed_pct:g}% over CF x SDR_est",
                self.drift.allowed_pct
                / (col(f"drift_{axis}_pct") * col(f"correction_factor_{axis}").fill_null(1)),
            ),
            term(
                f"required_strength_{axis}",
                f"Eq. 8: Vr/W = (SDS/{self.strength.amplification:g})(1 - T_eff/Ts), "
                f"at least SDS/{self.strength.min_divisor:g}",
                sds
                * ((1 - period / corner) / self.strength.amplification).clip(1 / self.strength.min_divisor),
            ),
            term(f"strength_ratio_{axis}", "Eq. 7: Vb/Vr", strength / col(f"required_strength_{axis}")),
        ]

    def _scope(self) -> dict[str, pl.Expr]:
        scope = self.scope
        weakest, strongest = scope.concrete_mpa
        return {
            **over("storeys", scope.max_storeys, "storeys"),
            **over("height_m", scope.max_height_m, "m tall"),
            **over("profile_variation_pct", scope.max_variation_pct, "% variation between storeys"),
            **over("plan_variation_pct", scope.max_variation_pct, "% variation between frames"),
            **over("steel_mpa", scope.max_steel_mpa, "MPa steel"),
            f"concrete outside {weakest:g} to {strongest:g} MPa": ~col("concrete_mpa").is_between(
                weakest, strongest
            ),
            "a soft storey": col("soft_storey"),
            "near-source shaking": col("near_fault"),
            # Such columns are left out, so this limit is never broken. A blank shows it as unchecked.
            "columns under flat plates": col("flat_plate_column_area_m2") < 0,
        }
