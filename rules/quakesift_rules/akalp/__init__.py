"""Akalp et al.'s minimum areas are scored as provided over required. Equation numbers are the paper's."""

import polars as pl
from polars import col
from pydantic import PositiveFloat

from quakesift_rules.calculation import AXES, Calculation, Fill, Term, bounded, term
from quakesift_rules.common_terms import over, section_areas
from quakesift_rules.expressions import greatest, least
from quakesift_rules.rule_set import PositiveRange, Range, ScoringRuleSet, Share
from quakesift_schemas.documents import Strict

BANDS = ("fails", "meets")


class Frame(Strict):
    axial: PositiveFloat
    shear: PositiveFloat
    stiffness: PositiveFloat


class WallFrame(Strict):
    axial: PositiveFloat
    shear: PositiveFloat
    walls: PositiveFloat
    walls_per_floor: PositiveFloat
    columns_and_walls: PositiveFloat


class Scope(Strict):
    storeys: PositiveRange
    min_spans: PositiveFloat
    max_storey_height_m: PositiveFloat
    max_plan_length_m: PositiveFloat
    max_plan_ratio: PositiveFloat
    span_m: PositiveRange
    max_cantilever_m: PositiveFloat
    min_concrete_mpa: PositiveFloat
    min_steel_mpa: PositiveFloat


class Bounds(Strict):
    wall_share_of_floor: Range
    dead_load_kn_m2: PositiveRange
    live_load_kn_m2: Range
    column_depth_m: PositiveRange
    storey_height_m: PositiveRange


class Akalp(ScoringRuleSet):
    live_load_share: Share
    frame: Frame
    wall_frame: WallFrame
    scope: Scope
    bounds: Bounds

    def calculation(self) -> Calculation:
        loads = {
            "dead_load_kn_m2": self.bounds.dead_load_kn_m2[::-1],
            "live_load_kn_m2": self.bounds.live_load_kn_m2[::-1],
        }
        floors, share = col("total_floor_area_m2"), self.live_load_share
        return Calculation(
            required=["column_area_m2", "total_floor_area_m2", "floor_area_m2", "sds_g"],
            terms=[
                *section_areas("wall", self.bounds.wall_share_of_floor),
                bounded("gravity_load_kn", "(g + q) A_ft", lambda g, q: (g + q) * floors, **loads),
                bounded(
                    "seismic_load_kn",
                    f"SDS (g + {share:g} q) A_ft",
                    lambda g, q: col("sds_g") * (g + share * q) * floors,
                    **loads,
                ),
                *_with_minimum("frame_ratio", "as a frame", self._frame_ratios()),
                *_with_minimum("wall_frame_ratio", "as a wall-frame", self._wall_frame_ratios()),
                # A token wall must not turn an adequate frame into a failed wall-frame.
                term(
                    "score",
                    "Provided over required, for the system that the building comes nearer to meeting",
                    greatest(col("frame_ratio"), col("wall_frame_ratio")),
                ),
            ],
            band_limits=[1.0],
            band_names=BANDS,
            scope=self._scope(),
        )

    def _frame_ratios(self) -> list[Term]:
        rule, columns = self.frame, col("column_area_m2")
        thinnest, deepest = (columns * depth**2 / 12 for depth in self.bounds.column_depth_m)
        column_bounds: tuple[Fill, Fill] = thinnest, deepest
        return [
            _ratio("frame_axial_ratio", "Eq. 1: A_col", columns, rule.axial, "gravity"),
            _ratio("frame_shear_ratio", "Eq. 2: A_col", columns, rule.shear, "seismic"),
            *(
                bounded(
                    f"frame_stiffness_ratio_{axis}",
                    f"Eq. 3: I_col/H^2 over {rule.stiffness:g} x seismic load",
                    lambda inertia, height: inertia / height**2 / (rule.stiffness * col("seismic_load_kn")),
                    **{
                        f"column_inertia_{axis}_m4": column_bounds,
                        "storey_height_m": self.bounds.storey_height_m[::-1],
                    },
                )
                for axis in AXES
            ),
        ]

    def _wall_frame_ratios(self) -> list[Term]:
        rule, columns = self.wall_frame, col("column_area_m2")
        # A survey has no tributary areas, so columns and walls share the floor by their sections.
        vertical = columns + col("walls_x_m2") + col("walls_y_m2")
        floors_per_floor = col("total_floor_area_m2") / col("floor_area_m2")
        ratios = [
            _ratio("wall_frame_axial_ratio", "Eq. 4: A_col + both A_wall", vertical, rule.axial, "gravity"),
            _ratio("wall_frame_shear_ratio", "Eq. 5: A_col + both A_wall", vertical, rule.shear, "seismic"),
        ]
        for axis in AXES:
            walls = col(f"walls_{axis}_m2")
            ratios += [
                _ratio(f"wall_ratio_{axis}", "Eq. 6: A_wall", walls, rule.walls, "seismic"),
                _ratio(
                    f"wall_floor_ratio_{axis}",
                    "Eq. 7: A_wall A_ft/A_floor",
                    walls * floors_per_floor,
                    rule.walls_per_floor,
                    "seismic",
                ),
                _ratio(
                    f"column_and_wall_ratio_{axis}",
                    "Eq. 8: A_col + A_wall",
                    columns + walls,
                    rule.columns_and_walls,
                    "seismic",
                ),
            ]
        return ratios

    def _scope(self) -> dict[str, pl.Expr]:
        scope = self.scope
        (fewest, most), (shortest, longest) = scope.storeys, scope.span_m
        x, y = col("plan_length_x_m"), col("plan_length_y_m")
        return {
            f"outside {fewest:g} to {most:g} storeys": ~col("storeys").is_between(fewest, most),
            f"fewer than {scope.min_spans:g} spans": (col("frame_count_x") <= scope.min_spans)
            | (col("frame_count_y") <= scope.min_spans),
            **over("storey_height_m", scope.max_storey_height_m, "m to a storey"),
            f"a plan over {scope.max_plan_length_m:g} m long": (x > scope.max_plan_length_m)
            | (y > scope.max_plan_length_m),
            f"a plan ratio over {scope.max_plan_ratio:g}": greatest(x, y)
            > scope.max_plan_ratio * least(x, y),
            f"a span outside {shortest:g} to {longest:g} m": (col("shortest_span_m") < shortest)
            | (col("longest_span_m") > longest),
            **over("cantilever_m", scope.max_cantilever_m, "m of cantilever"),
            f"concrete under {scope.min_concrete_mpa:g} MPa": col("concrete_mpa") < scope.min_concrete_mpa,
            f"steel under {scope.min_steel_mpa:g} MPa": col("steel_mpa") < scope.min_steel_mpa,
            "slabs that are not solid": ~col("solid_slabs"),
            "a soft storey": col("soft_storey"),
            "short columns": col("short_columns"),
            "high torsion": col("torsion") == "high",
            "a discontinuous frame": col("vertical_discontinuity") != "none",
        }


def _ratio(name: str, provided_text: str, provided: pl.Expr, coefficient: float, load: str) -> Term:
    meaning = f"{provided_text} over {coefficient:g} x {load} load"
    return term(name, meaning, provided / (coefficient * col(f"{load}_load_kn")))


def _with_minimum(name: str, system: str, ratios: list[Term]) -> list[Term]:
    return [*ratios, term(name, f"The least ratio {system}", least(*(col(ratio.name) for ratio in ratios)))]
