"""The priority index of Hassan and Sözen (1997) is column and wall area over total floor area."""

from polars import col
from pydantic import PositiveFloat

from quakesift_rules.calculation import AXES, Calculation, term
from quakesift_rules.common_terms import over, section_areas
from quakesift_rules.expressions import least
from quakesift_rules.rule_set import PositiveRange, Range, ScoringRuleSet, Share
from quakesift_schemas.documents import Strict

BANDS = ("lower", "middle", "upper")


class Scope(Strict):
    max_storeys: PositiveFloat


class Bounds(Strict):
    wall_share_of_floor: Range
    infill_share_of_floor: Range


class HassanSozen(ScoringRuleSet):
    column_share: Share
    infill_share: Share
    band_limits_pct: PositiveRange
    scope: Scope
    bounds: Bounds

    def calculation(self) -> Calculation:
        floors = col("total_floor_area_m2")
        return Calculation(
            required=["column_area_m2", "total_floor_area_m2"],
            terms=[
                *section_areas("wall", self.bounds.wall_share_of_floor),
                *section_areas("infill", self.bounds.infill_share_of_floor),
                term(
                    "ci_pct",
                    f"Column index, CI = 100 ({self.column_share:g} A_col)/A_ft",
                    100 * self.column_share * col("column_area_m2") / floors,
                ),
                *(
                    term(
                        f"wi_{axis}_pct",
                        f"Wall index along {axis}, WI = 100 (A_wall + {self.infill_share:g} A_infill)/A_ft",
                        100
                        * (col(f"walls_{axis}_m2") + self.infill_share * col(f"infills_{axis}_m2"))
                        / floors,
                    )
                    for axis in AXES
                ),
                term(
                    "score",
                    "Priority index in per cent, PI = CI + the smaller WI",
                    col("ci_pct") + least(col("wi_x_pct"), col("wi_y_pct")),
                ),
            ],
            band_limits=self.band_limits_pct,
            band_names=BANDS,
            scope=over("storeys", self.scope.max_storeys, "storeys"),
        )
