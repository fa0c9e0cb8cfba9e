"""This is Annex A of Türkiye's principles for identifying risky buildings (RYTEİE 2019). It ranks areas."""

from sys import float_info
from typing import Annotated

import polars as pl
from polars import col
from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from quakesift_rules.calculation import Calculation, Term, bounded, term
from quakesift_rules.common_terms import over
from quakesift_rules.expressions import lookup, settled
from quakesift_rules.rule_set import ScoringRuleSet, covering, rising
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import Adjacency, Quality

LIMIT = "RYTEİE's Annex A ranks areas. It has no pass mark, and may not be used to judge one building."
REGIONS = 4


class Height(Strict):
    max_storeys: PositiveFloat
    base: tuple[float, float, float, float]
    wall_bonus: NonNegativeFloat
    soft_storey: NonNegativeFloat
    quality: NonNegativeFloat
    heavy_overhangs: NonNegativeFloat
    vertical_irregularity: NonNegativeFloat
    plan_irregularity: NonNegativeFloat
    short_columns: NonNegativeFloat
    slope: NonNegativeFloat


class Ryteie(ScoringRuleSet):
    sds_breaks_g: Annotated[tuple[PositiveFloat, PositiveFloat, PositiveFloat], AfterValidator(rising)]
    rock: tuple[str, ...]
    quality_factors: Annotated[dict[str, NonNegativeFloat], covering(Quality)]
    adjacency: Annotated[dict[str, tuple[NonNegativeFloat, NonNegativeFloat]], covering(Adjacency)]
    heights: Annotated[tuple[Height, ...], Field(min_length=1)]

    def calculation(self) -> Calculation:
        def penalty(name: str, field: str, worst: str | bool, best: str | bool, meaning: str) -> Term:
            def formula(given: pl.Expr) -> pl.Expr:
                return self._by_height(name) * (
                    (given == worst) if field == "topography" else (given != best)
                )

            return bounded(f"{name}_penalty", meaning, formula, **{field: (worst, best)})

        def adjacency(place: pl.Expr, is_offset: pl.Expr) -> pl.Expr:
            level, offset = (
                lookup(place, {key: pair[side] for key, pair in self.adjacency.items()}) for side in (0, 1)
            )
            return pl.when(is_offset).then(offset).otherwise(level)

        penalties = [
            term(
                "quality_penalty",
                "Once if medium, twice if poor",
                self._by_height("quality") * lookup(col("visual_quality"), self.quality_factors),
            ),
            *(
                penalty(name, name, True, False, "If present")
                for name in ("soft_storey", "heavy_overhangs", "plan_irregularity", "short_columns")
            ),
            penalty(
                "vertical_irregularity", "vertical_irregularity", "severe", "none", "If moderate or severe"
            ),
            penalty("slope", "topography", "steep_slope", "level", "On a steep slope"),
            bounded(
                "adjacency_penalty",
                "By its place in the row, and the slabs' levels",
                adjacency,
                adjacency=("row_end", "detached"),
                pounding_slabs_offset=(True, False),
            ),
        ]
        base = pl.coalesce(
            pl.when(col("region") == index + 1).then(self._by_height("base", index))
            for index in range(REGIONS)
        )
        has_walls = (col("structural_system") == "frame_wall").fill_null(False)
        return Calculation(
            required=["storeys", "visual_quality"],
            terms=[
                self._region(),
                term("base_score", "By storeys and region", base),
                term(
                    "system_bonus",
                    "For a frame with walls; an unknown system counts as a frame",
                    self._by_height("wall_bonus") * has_walls,
                ),
                *penalties,
                term(
                    "score",
                    "Performance score, only for comparing areas: it may not be used to judge one building",
                    col("base_score")
                    + col("system_bonus")
                    - pl.sum_horizontal([each.name for each in penalties], ignore_nulls=False),
                ),
            ],
            band_limits=[],
            band_names=[],
            scope=over("storeys", self.heights[-1].max_storeys, "storeys"),
        )

    def _by_height(self, name: str, index: int | None = None) -> pl.Expr:
        """Return the tabled value for the number of storeys. Taller buildings take the last row."""
        values = [getattr(row, name) if index is None else getattr(row, name)[index] for row in self.heights]
        limits = [*(row.max_storeys for row in self.heights[:-1]), float_info.max]
        return pl.coalesce(
            pl.when(col("storeys") <= most).then(float(value))
            for most, value in zip(limits, values, strict=True)
        )

    def _region(self) -> Term:
        on_soil = REGIONS - pl.sum_horizontal(
            [settled(col("sds_g")) >= limit for limit in self.sds_breaks_g], ignore_nulls=False
        )
        is_rock = col("site_class").is_in(self.rock)
        worst, best = (
            (on_soil.fill_null(blank) + is_rock.fill_null(maybe_rock).cast(pl.Int32)).clip(
                upper_bound=REGIONS
            )
            for blank, maybe_rock in [(1, False), (REGIONS, True)]
        )
        return Term(
            "region",
            "Hazard region, from 1 (highest) to 4; one lower on rock",
            worst,
            best,
            ("sds_g", "site_class"),
        )
