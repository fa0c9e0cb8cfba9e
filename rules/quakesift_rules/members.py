"""This module sums a table of columns, walls and infills into the storey totals that the methods read."""

import math

import polars as pl
from polars import col

from quakesift_rules.calculation import AXES
from quakesift_rules.flat_rate import FlatRate

_AREA = col("count") * col("size_x_m") * col("size_y_m") * pl.when("is_round").then(math.pi / 4).otherwise(1)
_ALONG = _AREA * (1 - col("skew"))
"""A skewed wall counts along its nearer axis only, by the square of the cosine."""
_IS_COLUMN = col("kind").is_in(["column", "flat_plate_column"])


def with_member_totals(buildings: pl.DataFrame, members: pl.DataFrame, flat_rate: FlatRate) -> pl.DataFrame:
    """Fill the buildings' blank totals from their members. A total that the survey gives is kept."""
    keys = ["building_id", "height_m"]
    # Sorting keeps the float sums independent of the order of the rows.
    members = _on_the_axes(members).join(buildings.select(keys).unique(), on="building_id").sort(pl.all())
    critical = _section_totals("") | _critical_only_totals(flat_rate)
    for storey, totals in [("critical", critical), ("upper", _section_totals("upper_"))]:
        summed = members.filter(storey=storey).group_by(keys, maintain_order=True).agg(**totals)
        joined = buildings.select(keys).join(
            summed, on=keys, how="left", maintain_order="left", nulls_equal=True
        )
        buildings = buildings.with_columns(col(name).fill_null(joined[name]) for name in totals)
    return buildings


def _on_the_axes(members: pl.DataFrame) -> pl.DataFrame:
    """Name each member's sizes for the axes that they are nearest to, and keep the angle that is left."""
    absent = {"angle_deg": pl.Float64, "is_round": pl.Boolean}
    members = members.with_columns(
        pl.lit(None, absent[name]).alias(name) for name in absent if name not in members
    )
    quarters = (col("angle_deg").fill_null(0) / 90).round()
    is_swapped = quarters % 2 == 1
    return members.with_columns(
        size_x_m=pl.when(is_swapped).then("size_y_m").otherwise("size_x_m"),
        size_y_m=pl.when(is_swapped).then("size_x_m").otherwise("size_y_m"),
        skew=(col("angle_deg").fill_null(0) - 90 * quarters).radians().sin() ** 2,
    )


def _runs_along(kind: str, axis: str) -> pl.Expr:
    return (col("kind") == kind) & (col(f"size_{axis}_m") == pl.max_horizontal("size_x_m", "size_y_m"))


def _section_totals(prefix: str) -> dict[str, pl.Expr]:
    totals = {f"{prefix}column_area_m2": _AREA.filter(_IS_COLUMN).sum()}
    for axis, other in zip(AXES, AXES[::-1], strict=True):
        depth_m2 = (1 - col("skew")) * col(f"size_{axis}_m") ** 2 + col("skew") * col(f"size_{other}_m") ** 2
        inertia = _AREA * depth_m2 / pl.when("is_round").then(16).otherwise(12)
        totals[f"{prefix}column_inertia_{axis}_m4"] = inertia.filter(_IS_COLUMN).sum()
        for kind in ("wall", "infill"):
            totals[f"{prefix}{kind}_area_{axis}_m2"] = _ALONG.filter(_runs_along(kind, axis)).sum()
            totals[f"{prefix}{kind}_inertia_{axis}_m4"] = inertia.filter(_runs_along(kind, axis)).sum()
    return totals


def _critical_only_totals(flat_rate: FlatRate) -> dict[str, pl.Expr]:
    totals = {
        "column_count": col("count").filter(_IS_COLUMN).sum(),
        "flat_plate_column_area_m2": _AREA.filter(col("kind") == "flat_plate_column").sum(),
    }
    for axis in AXES:
        # A single length must give these walls the same effective area as Eq. 11 summed wall by wall.
        walls = _runs_along("wall", axis)
        effective = _AREA * flat_rate.wall_efficiency(col("height_m"), col(f"size_{axis}_m"))
        efficiency = effective.filter(walls).sum() / _AREA.filter(walls).sum()
        length = flat_rate.wall_length_m(col("height_m").first(), efficiency)
        totals[f"wall_length_{axis}_m"] = length.fill_nan(None)
    return totals
