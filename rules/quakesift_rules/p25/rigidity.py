"""This module computes P25's area and rigidity indices (Eqs. 2.1 to 2.11) and P3 (Eqs. 2.16 to 2.18)."""

from collections.abc import Callable

import polars as pl
from polars import col

from quakesift_rules.calculation import AXES, Term, bounded_result, term
from quakesift_rules.common_terms import section_areas
from quakesift_rules.expressions import greatest, least
from quakesift_rules.p25.tables import Bounds, Rigidity, SoftStorey

PLAN = ("plan_length_x_m", "plan_length_y_m")
GREATEST_HEIGHT_RATIO = 10.0  # the tallest storey that a survey may give, over the lowest


def _area_fields(axis: str, storey: str = "") -> list[str]:
    return [f"{storey}column_area_m2", f"{storey}wall_area_{axis}_m2", f"{storey}infill_area_{axis}_m2"]


def _inertia_fields(axis: str, storey: str = "") -> list[str]:
    return [f"{storey}{kind}_inertia_{axis}_m4" for kind in ("column", "wall", "infill")]


def _effective(rule: Rigidity, fields: list[str], read: Callable[[str], pl.Expr] = col) -> pl.Expr:
    """Return the effective area or inertia of columns, walls and infills. Eqs. 2.3 and 2.4."""
    columns, walls, infills = map(read, fields)
    return columns + walls + rule.infill_share * infills


def index_terms(rule: Rigidity, bounds: Bounds) -> list[Term]:
    min_fill, max_fill = bounds.floor_share_of_rectangle
    terms = [
        *section_areas("wall", bounds.wall_share_of_floor),
        *section_areas("infill", bounds.infill_share_of_floor),
        bounded_result(
            "plan_area_m2",
            "Eq. 2.1: A_p = Lx Ly",
            col(PLAN[0]) * col(PLAN[1]),
            worst=col("floor_area_m2") / min_fill,
            best=col("floor_area_m2") / max_fill,
            fields=PLAN,
        ),
    ]
    for axis in AXES:
        terms += _axis_terms(rule, axis)
    return [
        *terms,
        _resultant(rule, "c_a", "Eq. 2.7"),
        _resultant(rule, "c_i", "Eq. 2.8"),
        _height_parameter(rule, bounds),
    ]


def _axis_terms(rule: Rigidity, axis: str) -> list[Term]:
    area_ratio = col(f"effective_area_{axis}_m2") / col("plan_area_m2")
    plan_inertia = col(PLAN[0]) * col(PLAN[1]) * col(f"plan_length_{axis}_m") ** 2 / 12
    inertias = _inertia_fields(axis)
    known_part = (_effective(rule, inertias, lambda name: col(name).fill_null(0)) / plan_inertia).fill_null(0)
    return [
        term(
            f"effective_area_{axis}_m2",
            f"Eq. 2.3: A_ef = A_col + A_wall + {rule.infill_share:g} A_infill",
            _effective(rule, ["column_area_m2", f"walls_{axis}_m2", f"infills_{axis}_m2"]),
        ),
        bounded_result(
            f"inertia_ratio_{axis}",
            f"Eqs. 2.2 and 2.4: I_ef/I_p, with I_ef = I_col + I_wall + {rule.infill_share:g} I_infill",
            _effective(rule, inertias) / plan_inertia,
            worst=known_part,
            # No member is longer than the plan, so I_ef/I_p cannot pass A_ef/A_p.
            best=greatest(area_ratio, known_part),
            fields=[*inertias, *PLAN],
        ),
        term(
            f"c_a_{axis}", f"Eq. 2.5: C_A = {rule.area_constant:g} A_ef/A_p", rule.area_constant * area_ratio
        ),
        term(
            f"c_i_{axis}",
            f"Eq. 2.6: C_I = {rule.inertia_constant:g} (I_ef/I_p)^{rule.inertia_exponent:g}",
            rule.inertia_constant * col(f"inertia_ratio_{axis}") ** rule.inertia_exponent,
        ),
    ]


def _resultant(rule: Rigidity, index: str, equation: str) -> Term:
    both = col(f"{index}_x"), col(f"{index}_y")
    return term(
        f"{index}_ef",
        f"{equation}: sqrt({rule.weak_axis_weight:.4g} min^2 + {rule.strong_axis_weight:.4g} max^2)",
        (rule.weak_axis_weight * least(*both) ** 2 + rule.strong_axis_weight * greatest(*both) ** 2).sqrt(),
    )


def _height_parameter(rule: Rigidity, bounds: Bounds) -> Term:
    a, b, c = rule.height_polynomial
    # The parabola turns down past its peak, which would reward height and end in a negative score.
    peak_m = -b / (2 * a)

    def h0(height_m: pl.Expr) -> pl.Expr:
        held = height_m.clip(upper_bound=peak_m)
        return a * held**2 + b * held + c

    return bounded_result(
        "h0",
        f"Eq. 2.11: h0 = {a:g} H^2 {b:+g} H {c:+g}, held at its peak above {peak_m:g} m",
        h0(col("height_m")),
        worst=h0(pl.lit(peak_m)),
        best=h0(bounds.min_storey_height_m * col("storeys").fill_null(1)),
        fields=["height_m"],
    )


def soft_storey_terms(rigidity: Rigidity, rule: SoftStorey) -> list[Term]:
    upper_sections = [
        name for axis in AXES for name in (*_area_fields(axis, "upper_"), *_inertia_fields(axis, "upper_"))
    ]
    # Measurements of the storey above outrank the surveyor's "no".
    unmeasured = pl.all_horizontal(col(name).is_null() for name in upper_sections)
    absent = (col("storeys") == 1) | (~col("soft_storey") & unmeasured)

    def ratio(name: str, meaning: str, value: pl.Expr, best: float, fields: list[str]) -> Term:
        known = pl.when(absent).then(1.0).otherwise(value)
        return bounded_result(name, meaning, known, worst=0.0, best=best, fields=["soft_storey", *fields])

    def storey_ratio(name: str, meaning: str, fields: Callable[[str, str], list[str]]) -> Term:
        def along(axis: str) -> pl.Expr:
            lower, upper = (_effective(rigidity, fields(axis, storey)) for storey in ("", "upper_"))
            return pl.when(lower >= upper).then(1.0).otherwise(lower / upper)

        needed = [name for storey in ("upper_", "") for axis in AXES for name in fields(axis, storey)]
        return ratio(name, meaning, (along("x") + along("y")) / 2, 1.0, needed)

    heights = ["upper_storey_height_m", "storey_height_m"]
    product = (
        col("storey_area_ratio")
        * col("storey_inertia_ratio")
        * col("storey_height_ratio") ** rule.height_exponent
    )
    return [
        storey_ratio(
            "storey_area_ratio", "Eq. 2.17: r_a, A_ef over that above, mean of both axes", _area_fields
        ),
        storey_ratio(
            "storey_inertia_ratio", "Eq. 2.18: r_r, I_ef over that above, mean of both axes", _inertia_fields
        ),
        ratio(
            "storey_height_ratio",
            "Height of the storey above over that of the critical storey",
            col(heights[0]) / col(heights[1]),
            GREATEST_HEIGHT_RATIO,
            heights,
        ),
        term(
            "p3",
            f"Soft storey, Eq. 2.16: 100 (r_a r_r (height ratio)^{rule.height_exponent:g})"
            f"^{rule.exponent:g}, at most 100",
            100 * product.clip(upper_bound=1) ** rule.exponent,
        ),
    ]
