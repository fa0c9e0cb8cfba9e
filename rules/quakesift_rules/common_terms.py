"""Several methods share these inputs and bounded terms."""

from collections.abc import Mapping

import polars as pl
from polars import col

from quakesift_rules.calculation import AXES, Term, bounded_result
from quakesift_rules.expressions import lookup
from quakesift_schemas.consistency import one_floor_m2


def deduced_inputs() -> list[pl.Expr]:
    """Return expressions that fill the blanks which can be deduced from other fields."""
    rectangle = col("plan_length_x_m") * col("plan_length_y_m")
    deduced = [pl.coalesce(one_floor_m2(), rectangle).alias("floor_area_m2")]
    for storey in ("", "upper_"):
        for axis in AXES:
            for kind, area in [("column", "area"), ("wall", f"area_{axis}"), ("infill", f"area_{axis}")]:
                absent = pl.when(col(f"{storey}{kind}_{area}_m2") == 0).then(0.0)
                deduced.append(col(f"{storey}{kind}_inertia_{axis}_m4").fill_null(absent))
    return deduced


def section_areas(kind: str, share_of_floor: tuple[float, float]) -> list[Term]:
    """Return the bounded terms `walls_x_m2` and `walls_y_m2`, or the same two for infills."""
    floor = pl.coalesce("floor_area_m2", "total_floor_area_m2")
    least, most = share_of_floor
    return [
        bounded_result(
            f"{kind}s_{axis}_m2",
            f"{kind}_area_{axis}_m2; if blank, {least:g} to {most:g} of one floor",
            col(f"{kind}_area_{axis}_m2"),
            worst=least * floor,
            best=most * floor,
            fields=[f"{kind}_area_{axis}_m2"],
        )
        for axis in AXES
    ]


def tabled(name: str, meaning: str, field: str, table: Mapping[str, float]) -> Term:
    value = lookup(col(field), table)
    return bounded_result(
        name, meaning, value, worst=min(table.values()), best=max(table.values()), fields=[field]
    )


def corner_period(range_s: tuple[float, float]) -> Term:
    return bounded_result(
        "corner_period_s",
        "Ts = SD1/SDS",
        col("sd1_g") / col("sds_g"),
        worst=range_s[1],
        best=range_s[0],
        fields=["sd1_g"],
    )


def over(field: str, limit: float, unit: str) -> dict[str, pl.Expr]:
    """Return an upper limit on a method's scope, such as "over 5 storeys"."""
    return {f"over {limit:g} {unit}": col(field) > limit}
