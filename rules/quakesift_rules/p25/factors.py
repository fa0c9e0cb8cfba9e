"""P25 has fourteen correction factors, which follow the table of f_i in Mafi (2013), chapter 2."""

from sys import float_info

import polars as pl
from polars import col

from quakesift_rules.calculation import Term, bounded, bounded_result
from quakesift_rules.common_terms import tabled
from quakesift_rules.p25.tables import Bounds, Factors


def three_ranges(value: pl.Expr, limits: tuple[float, float], results: tuple[float, ...]) -> pl.Expr:
    """Return the result for a value below, within or above the limits. Both limits count as within."""
    low, middle, high = results
    return pl.when(value < limits[0]).then(low).when(value <= limits[1]).then(middle).otherwise(high)


def factor_terms(rule: Factors, bounds: Bounds) -> list[Term]:
    def mezzanine(share: pl.Expr) -> pl.Expr:
        table = rule.mezzanine
        some = pl.when(share >= rule.mezzanine_high_from).then(table["high"]).otherwise(table["medium"])
        return pl.when(share == 0).then(table["none"]).otherwise(some)

    column_inertias = col("column_inertia_x_m4") + col("column_inertia_y_m4")
    column_to_beam = (column_inertias / col("column_count") / (2 * col("beam_inertia_m4"))).clip(
        upper_bound=1
    )
    no_columns = (col("column_area_m2") == 0) | (col("column_count") == 0)
    return [
        tabled("f1", "Torsional irregularity", "torsion", rule.torsion),
        tabled("f2", "Slab discontinuity", "slab_discontinuity", rule.slab_discontinuity),
        tabled("f3", "Vertical discontinuity", "vertical_discontinuity", rule.vertical_discontinuity),
        tabled("f4", "Distribution of mass", "mass_irregularity", rule.mass_irregularity),
        tabled("f5", "Corrosion", "corrosion", rule.corrosion),
        tabled("f6", "Heavy facade elements", "heavy_facade", rule.heavy_facade),
        bounded("f7", "Mezzanine floor", mezzanine, mezzanine_share=(1.0, 0.0)),
        tabled("f8", "Unequal floor levels", "unequal_floor_levels", rule.unequal_floor_levels),
        bounded(
            "f9",
            f"Eq. 2.13: (f_c/{rule.concrete_reference_mpa:g})^{rule.concrete_exponent:g}, at most 1",
            lambda mpa: (mpa / rule.concrete_reference_mpa).clip(upper_bound=1) ** rule.concrete_exponent,
            concrete_mpa=bounds.concrete_mpa,
        ),
        bounded_result(
            "f10",
            f"Strong column, Eq. 2.14: ((I_x + I_y)/(2 I_beam))^{rule.strong_column_exponent:g}, at most 1",
            pl.when(no_columns).then(1.0).otherwise(column_to_beam**rule.strong_column_exponent),
            worst=bounds.min_column_to_beam_inertia**rule.strong_column_exponent,
            best=1.0,
            fields=["beam_inertia_m4", "column_count", "column_inertia_x_m4", "column_inertia_y_m4"],
        ),
        bounded_result(
            "f11",
            f"Ties, Eq. 2.15: ({rule.tie_reference_m:g} m/s)^{rule.tie_exponent:g}, {rule.tie_least:g} to 1",
            ((rule.tie_reference_m / col("tie_spacing_m")) ** rule.tie_exponent).clip(rule.tie_least, 1),
            worst=rule.tie_least,
            best=1.0,
            fields=["tie_spacing_m"],
        ),
        tabled("f12", "Soil type", "soil_type", rule.soil_type),
        tabled("f13", "Foundation type", "foundation", rule.foundation),
        bounded(
            "f14",
            "Foundation depth",
            lambda depth: three_ranges(depth, rule.foundation_depth_limits_m, rule.foundation_depth),
            foundation_depth_m=(0.0, float_info.max),
        ),
    ]
