"""This module turns a building file into a survey row, so that screening rule sets can judge a design."""

from typing import Any

import polars as pl

from quakesift_engine.design.plan import floor_area_m2
from quakesift_engine.design.sheet import shaking_g
from quakesift_engine.grid import Grid
from quakesift_rules.evaluation import evaluate
from quakesift_rules.flat_rate import FlatRate
from quakesift_rules.rule_set import ScoringRuleSet
from quakesift_schemas.building_file import BuildingFile
from quakesift_schemas.contracts import frame_schema
from quakesift_schemas.records import BuildingRecord

Row = dict[str, Any]


def worst_terms(rule: ScoringRuleSet, rows: list[Row]) -> pl.DataFrame:
    return evaluate(rule.calculation(), pl.DataFrame(rows, schema=frame_schema(BuildingRecord))).worst


def one_wall_length_m(rule: FlatRate, height_m: float, walls: list[tuple[float, float]]) -> float | None:
    """Return the single length that gives these (area, length) walls their effective area by Eq. 11."""
    frame = pl.DataFrame(
        [wall for wall in walls if wall[0]],
        schema=dict.fromkeys(["area", "length"], pl.Float64),
        orient="row",
    )
    height = pl.lit(height_m)
    area = pl.col("area")
    efficiency = (area * rule.wall_efficiency(height, pl.col("length"))).sum() / area.sum()
    return frame.select(rule.wall_length_m(height, efficiency)).item() if frame.height else None


def bare_row(building: BuildingFile) -> Row:
    """Return the building's survey row without its wall fields."""
    (sds_g, sd1_g), grid = shaking_g(building), Grid(building)
    return {
        "building_id": building.id,
        "storeys": len(building.storeys),
        "height_m": sum(building.storey_heights_m),
        "total_floor_area_m2": floor_area_m2(building) * len(building.storeys),
        "column_area_m2": sum(c.sizes_m[0] * c.sizes_m[1] for c in grid.columns[1].values() if not c.is_wall),
        "sds_g": sds_g,
        "sd1_g": sd1_g,
    }
