"""This module computes the Level 1 score of FEMA P-154 (third edition) for concrete buildings."""

from typing import Annotated

import polars as pl
from polars import col
from pydantic import AfterValidator, Field, PositiveFloat

from quakesift_rules.calculation import Calculation, Term, bounded, bounded_result, term
from quakesift_rules.expressions import lookup
from quakesift_rules.rule_set import ScoringRuleSet, covering, rising
from quakesift_schemas.documents import Strict
from quakesift_schemas.records import StructuralSystem

BANDS = ("needs_evaluation", "above_cutoff")
REGIONS, COLUMNS = 5, 10
BASIC, SEVERE, MODERATE, PLAN, PRE_CODE, BENCHMARK, ROCK, SOFT_LOW, SOFT_TALL, MIN_SCORE = range(COLUMNS)
Row = Annotated[tuple[float, ...], Field(min_length=COLUMNS, max_length=COLUMNS)]
Breaks = Annotated[
    tuple[PositiveFloat, ...], Field(min_length=REGIONS - 1, max_length=REGIONS - 1), AfterValidator(rising)
]


class Seismicity(Strict):
    mce_over_mapped: PositiveFloat
    ss_breaks_g: Breaks
    s1_breaks_g: Breaks


class Soil(Strict):
    rock: tuple[str, ...]
    soft: tuple[str, ...]
    unscored: tuple[str, ...]
    low_rise_storeys: PositiveFloat


class P154(ScoringRuleSet):
    cutoff: PositiveFloat
    first_code_year: int
    benchmark_year: int
    seismicity: Seismicity
    soil: Soil
    scores: Annotated[
        dict[str, Annotated[tuple[Row, ...], Field(min_length=REGIONS, max_length=REGIONS)]],
        covering(StructuralSystem),
    ]

    def calculation(self) -> Calculation:
        def vertical(degree: pl.Expr, soft: pl.Expr, short: pl.Expr, ground: pl.Expr) -> pl.Expr:
            is_moderate = (degree == "moderate") | (ground == "steep_slope")
            return pl.when((degree == "severe") | soft | short).then(2).otherwise(is_moderate.cast(pl.Int32))

        year, site, region = col("year_built"), col("site_class"), self._region()
        ground = site.is_in(self.soil.rock).cast(pl.Int32) - site.is_in(self.soil.soft).cast(pl.Int32)
        # A lower region does not always score higher, so every region that the blanks allow is tried.
        by_region = [
            pl.when(pl.lit(index).is_between(region.best, region.worst)).then(self._score(pl.lit(index)))
            for index in range(REGIONS)
        ]
        return Calculation(
            required=["structural_system", "storeys"],
            terms=[
                region,
                bounded(
                    "vertical_case",
                    "0 regular; 1 moderate, or on a steep slope; 2 severe, a soft storey or short columns",
                    vertical,
                    vertical_irregularity=("severe", "none"),
                    soft_storey=(True, False),
                    short_columns=(True, False),
                    topography=("steep_slope", "level"),
                ),
                bounded(
                    "plan_case",
                    "1 if the plan is irregular",
                    lambda given: given,
                    plan_irregularity=(True, False),
                ),
                bounded_result(
                    "code_case",
                    f"-1 before {self.first_code_year}; 1 from {self.benchmark_year}",
                    (year >= self.benchmark_year).cast(pl.Int32)
                    - (year < self.first_code_year).cast(pl.Int32),
                    worst=-1,
                    best=1,
                    fields=["year_built"],
                ),
                bounded_result(
                    "soil_case", "1 on rock; -1 on soft soil", ground, worst=-1, best=1, fields=["site_class"]
                ),
                *(
                    term(name, "By type and region", value)
                    for name, value in self._parts(col("region")).items()
                ),
                Term(
                    "score",
                    "Level 1 score: the basic score and its modifiers, not below the type's least",
                    pl.min_horizontal(by_region),
                    pl.max_horizontal(by_region),
                ),
            ],
            band_limits=[self.cutoff],
            band_names=BANDS,
            scope={"on ground that needs a site study": site.is_in(self.soil.unscored)},
        )

    def _tabled(self, region: pl.Expr, column: pl.Expr | int) -> pl.Expr:
        """Return the form's value for the building's type and region, or zero where `column` is null."""
        figures = pl.Series([figure for rows in self.scores.values() for row in rows for figure in row])
        system = lookup(col("structural_system"), {name: index for index, name in enumerate(self.scores)})
        row = system * REGIONS + region
        return pl.when(row.is_not_null()).then(
            pl.lit(figures).gather((row * COLUMNS + column).cast(pl.Int64)).fill_null(0)
        )

    def _parts(self, region: pl.Expr) -> dict[str, pl.Expr]:
        def by_case(name: str, columns: dict[int, pl.Expr | int]) -> pl.Expr:
            chosen = pl.coalesce(pl.when(col(name) == case).then(column) for case, column in columns.items())
            return self._tabled(region, chosen)

        soft = pl.when(col("storeys") > self.soil.low_rise_storeys).then(SOFT_TALL).otherwise(SOFT_LOW)
        return {
            "basic_score": self._tabled(region, BASIC),
            "vertical_modifier": by_case("vertical_case", {1: MODERATE, 2: SEVERE}),
            "plan_modifier": by_case("plan_case", {1: PLAN}),
            "code_modifier": by_case("code_case", {-1: PRE_CODE, 1: BENCHMARK}),
            "soil_modifier": by_case("soil_case", {1: ROCK, -1: soft}),
        }

    def _score(self, region: pl.Expr) -> pl.Expr:
        total = pl.sum_horizontal(self._parts(region).values(), ignore_nulls=False)
        return total.clip(lower_bound=self._tabled(region, MIN_SCORE))

    def _region(self) -> Term:
        rule = self.seismicity

        def region(mapped: str, design: str, breaks: tuple[float, ...]) -> pl.Expr:
            mce_g = (rule.mce_over_mapped * pl.coalesce(mapped, design)).round(9)
            return pl.sum_horizontal([mce_g >= limit for limit in breaks], ignore_nulls=False)

        short, long = region("ss_g", "sds_g", rule.ss_breaks_g), region("s1_g", "sd1_g", rule.s1_breaks_g)
        return Term(
            "region",
            "Seismicity from 0 (low) to 4 (very high): the higher by Ss and by S1",
            pl.max_horizontal(short.fill_null(REGIONS - 1), long.fill_null(REGIONS - 1)),
            pl.max_horizontal(short, long, 0),
            ("sds_g", "sd1_g"),
        )
