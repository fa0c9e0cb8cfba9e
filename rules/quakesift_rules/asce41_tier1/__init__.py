"""This method runs the stress quick checks of ASCE 41 Tier 1 at the critical storey, but no checklists."""

from typing import Annotated, Literal, Self

import polars as pl
from polars import col
from pydantic import Field, PositiveFloat, model_validator

from quakesift_rules.calculation import AXES, Calculation, Term, bounded, bounded_result, term
from quakesift_rules.common_terms import corner_period, over, section_areas, tabled
from quakesift_rules.expressions import greatest, interpolate, least
from quakesift_rules.rule_set import PositiveRange, Range, ScoringRuleSet, Share, covering
from quakesift_schemas.constants import KPA_PER_MPA, METRES_PER_FOOT
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import InfillMaterial

BANDS = ("fails", "meets")
Level = Literal["CP", "LS", "IO"]


class System(Strict):
    period_coefficient: PositiveFloat
    period_exponent: PositiveFloat
    modification_by_storeys: Annotated[tuple[PositiveFloat, ...], Field(min_length=1)]


class Reductions(Strict):
    column_shear: dict[Level, PositiveFloat]
    wall_shear: dict[Level, PositiveFloat]
    infill_shear: dict[Level, PositiveFloat]
    overturning: dict[Level, PositiveFloat]


class Limits(Strict):
    min_shear_mpa: PositiveFloat
    shear_per_root_mpa: PositiveFloat
    axial_share: Share
    infill_mpa: Annotated[dict[str, PositiveFloat], covering(InfillMaterial)]


class Scope(Strict):
    max_storeys: PositiveFloat


class Bounds(Strict):
    wall_share_of_floor: Range
    infill_share_of_floor: Range
    dead_load_kn_m2: PositiveRange
    concrete_mpa: PositiveRange
    corner_period_s: PositiveRange
    columns_per_metre_of_frame: PositiveRange


class Asce41Tier1(ScoringRuleSet):
    performance_level: Level
    frame: System
    wall: System
    ms: Reductions
    limits: Limits
    scope: Scope
    bounds: Bounds

    @model_validator(mode="after")
    def _level_is_tabled(self) -> Self:
        for check, table in self.ms:
            if self.performance_level not in table:
                raise ValueError(f"ms.{check} has no factor for {self.performance_level}")
        return self

    def calculation(self) -> Calculation:
        return Calculation(
            required=["column_area_m2", "total_floor_area_m2", "height_m", "storeys", "sds_g"],
            terms=[
                *section_areas("wall", self.bounds.wall_share_of_floor),
                *section_areas("infill", self.bounds.infill_share_of_floor),
                corner_period(self.bounds.corner_period_s),
                bounded(
                    "weight_kn",
                    "W = dead load x A_ft",
                    lambda dead: dead * col("total_floor_area_m2"),
                    dead_load_kn_m2=self.bounds.dead_load_kn_m2[::-1],
                ),
                *_pseudo_force("frame", self.frame),
                *_pseudo_force("wall", self.wall),
                *self._stress_limits(),
                *(step for axis in AXES for step in self._checks(axis)),
                term(
                    "score",
                    "Limit over stress in the weaker direction",
                    least(col("ratio_x"), col("ratio_y")),
                ),
            ],
            band_limits=[1.0],
            band_names=BANDS,
            scope=over("storeys", self.scope.max_storeys, "storeys"),
        )

    def _stress_limits(self) -> list[Term]:
        limits = self.limits
        return [
            bounded("strength_mpa", "f'c", lambda mpa: mpa, concrete_mpa=self.bounds.concrete_mpa),
            term(
                "shear_limit_mpa",
                f"The larger of {limits.min_shear_mpa:g} and {limits.shear_per_root_mpa:g} sqrt(f'c)",
                (limits.shear_per_root_mpa * col("strength_mpa").sqrt()).clip(limits.min_shear_mpa),
            ),
            term("axial_limit_mpa", f"{limits.axial_share:g} f'c", limits.axial_share * col("strength_mpa")),
            tabled(
                "infill_limit_mpa",
                "Shear stress allowed in unreinforced masonry",
                "infill_material",
                limits.infill_mpa,
            ),
        ]

    def _checks(self, axis: str) -> list[Term]:
        ms = {check: table[self.performance_level] for check, table in self.ms}
        counts = ["column_count", f"frame_count_{axis}"]
        columns, frames = map(col, counts)
        has_columns = columns > 0
        sparsest, densest = self.bounds.columns_per_metre_of_frame
        frame_force, wall_force = col("frame_force_kn"), col("wall_force_kn")

        def stress(check: str, meaning: str, force_kn: pl.Expr, area: str) -> Term:
            mpa = force_kn / (ms[check] * col(area) * KPA_PER_MPA)
            return term(
                f"{check}_{axis}_mpa", f"{meaning}, Ms {ms[check]:g}", pl.when(col(area) > 0).then(mpa)
            )

        def ratio(limit: str, check: str) -> pl.Expr:
            # A system with no section has no stress, and carries nothing.
            carried = (col(f"{limit}_limit_mpa") / col(f"{check}_{axis}_mpa")).fill_null(0)
            return pl.when(frame_force.is_not_null()).then(carried)

        as_frame = least(ratio("shear", "column_shear"), ratio("axial", "overturning"))
        return [
            bounded_result(
                f"frame_factor_{axis}",
                "nc/(nc - nf): 2 for one-bay frames, towards 1 for many bays",
                pl.when(has_columns).then(columns / (columns - frames)).when(~has_columns).then(2.0),
                worst=2.0,
                best=1.0,
                fields=counts,
            ),
            bounded_result(
                f"columns_per_metre_{axis}",
                "nc/(nf L), which puts the mean column in place of the end column",
                pl.when(has_columns)
                .then(columns / frames / col(f"plan_length_{axis}_m"))
                .when(~has_columns)
                .then(densest),
                worst=densest,
                best=sparsest,
                fields=[*counts, f"plan_length_{axis}_m"],
            ),
            stress(
                "column_shear",
                "(1/Ms)(nc/(nc - nf)) V/A_col",
                col(f"frame_factor_{axis}") * frame_force,
                "column_area_m2",
            ),
            stress(
                "overturning",
                "(1/Ms)(2/3) V H/(L nf A of one column)",
                2 / 3 * frame_force * col("height_m") * col(f"columns_per_metre_{axis}"),
                "column_area_m2",
            ),
            stress("wall_shear", "V/(Ms A_wall)", wall_force, f"walls_{axis}_m2"),
            stress("infill_shear", "V/(Ms A_infill)", wall_force, f"infills_{axis}_m2"),
            term(
                f"ratio_{axis}",
                f"Limit over stress along {axis}: the best of frame, walls and infill, each acting alone",
                greatest(as_frame, ratio("shear", "wall_shear"), ratio("infill", "infill_shear")),
            ),
        ]


def _pseudo_force(name: str, system: System) -> list[Term]:
    factors = system.modification_by_storeys
    modification = interpolate(col("storeys").floor(), range(1, len(factors) + 1), factors)
    return [
        term(
            f"{name}_period_s",
            f"T = {system.period_coefficient:g} (H in feet)^{system.period_exponent:g}",
            system.period_coefficient * (col("height_m") / METRES_PER_FOOT) ** system.period_exponent,
        ),
        term(
            f"{name}_acceleration_g",
            "Sa = SD1/T, at most SDS",
            col("sds_g") * (col("corner_period_s") / col(f"{name}_period_s")).clip(upper_bound=1),
        ),
        term(
            f"{name}_force_kn",
            f"V = C Sa W, with C = {', '.join(f'{c:g}' for c in factors)} from one storey up",
            modification * col(f"{name}_acceleration_g") * col("weight_kn"),
        ),
    ]
