"""P25 reads the scores P2 and P4 to P7 from tables. Each is 100 where its feature is absent."""

from collections.abc import Mapping

import polars as pl
from polars import col

from quakesift_rules.calculation import Term
from quakesift_rules.p25.factors import three_ranges
from quakesift_rules.p25.tables import Ground, ShortColumns

ABSENT = 100.0
Cell = tuple[pl.Expr, float]


def _table_score(name: str, meaning: str, cells: list[Cell], fields: list[str]) -> Term:
    """Return a term bounded by the lowest and highest cells that the survey does not rule out."""
    possible = [pl.when(applies.fill_null(True)).then(score) for applies, score in cells]
    return Term(name, meaning, pl.min_horizontal(possible), pl.max_horizontal(possible), tuple(fields))


def _which_of_three(value: pl.Expr, limits: tuple[float, float]) -> pl.Expr:
    return pl.when(value.is_not_null()).then(three_ranges(value, limits, (0, 1, 2)))


def short_columns(rule: ShortColumns) -> Term:
    share = col("short_column_share")
    # Where the two fields disagree, the one that reports short columns is believed.
    present = pl.when(share > 0).then(True).otherwise(pl.coalesce("short_columns", share > 0))
    how_many = _which_of_three(share, rule.share_limits)
    taller = col("short_column_height_ratio") > rule.height_ratio_limit[0] / rule.height_ratio_limit[1]
    cells = [
        (present & (how_many == amount) & (taller == is_taller), score)
        for is_taller, scores in [(True, rule.taller), (False, rule.shorter)]
        for amount, score in enumerate(scores)
    ]
    fields = ["short_columns", "short_column_share", "short_column_height_ratio"]
    return _table_score("p2", "Short columns", [(~present, ABSENT), *cells], fields)


def overhangs(table: Mapping[str, tuple[float, float]]) -> Term:
    cells = [
        ((col("overhangs") == facades) & (col("overhang_beams") == beams), score)
        for facades, scores in table.items()
        for beams, score in zip((True, False), scores, strict=True)
    ]
    cells.append((col("overhangs") == "none", ABSENT))
    return _table_score("p4", "Discontinuity of the perimeter frame", cells, ["overhangs", "overhang_beams"])


def pounding(table: Mapping[str, tuple[tuple[float, float], tuple[float, float]]]) -> Term:
    fields = ["pounding", "pounding_slabs_offset", "pounding_eccentric"]
    kind, offset, eccentric = map(col, fields)
    cells = [
        ((kind == position) & (eccentric == bool(off_centre)) & (offset == bool(off_level)), score)
        for position, by_impact in table.items()
        for off_centre, by_level in enumerate(by_impact)
        for off_level, score in enumerate(by_level)
    ]
    return _table_score("p5", "Pounding", [(kind == "none", ABSENT), *cells], fields)


def liquefaction(rule: Ground) -> Term:
    water = _which_of_three(col("groundwater_depth_m"), rule.liquefaction_water_limits_m)
    cells = [
        ((col("liquefaction") == potential) & (water == depth), score)
        for potential, scores in rule.liquefaction.items()
        for depth, score in enumerate(scores)
    ]
    cells.append((col("liquefaction") == "none", ABSENT))
    return _table_score("p6", "Liquefaction", cells, ["liquefaction", "groundwater_depth_m"])


def soil_movement(rule: Ground) -> Term:
    deep = col("groundwater_depth_m") > rule.movement_water_limit_m
    cells = [
        ((col("soil_type") == soil) & (deep == bool(is_deep)), score)
        for soil, scores in rule.movement.items()
        for is_deep, score in enumerate(scores)
    ]
    return _table_score("p7", "Soil movement", cells, ["soil_type", "groundwater_depth_m"])
