"""These options need no model: each comes from a building's risk basis, its floor area and its people."""

import polars as pl
from polars import col, lit

from quakesift_pipelines.programme.prices import contingency, unsized_price_m2
from quakesift_rules.catalogue import Rules
from quakesift_rules.risk.retrofit_remedies import Remedies
from quakesift_schemas.retrofit_tables import REDUCES_RISK, REPAIR, REPLACE, STRENGTHEN, VACATE

REPAIRS = {"soft_storey": "close the soft storey", "short_columns": "free the captive columns"}
UNSIZED = "Strengthen the whole building, by a scheme that an engineer must design"
ASSUMED_AREA = "; the cost is for an assumed floor area"


def planning_options(
    buildings: pl.DataFrame, unit: dict[str, float], rules: Rules, remedies: Remedies
) -> pl.DataFrame:
    """Return the options with their costs and gains. A null gain means the risk of a new building."""
    area_m2, has = col("area_m2"), {name: col(name).fill_null(False) for name in REPAIRS}
    defects = pl.sum_horizontal(has.values())
    # An analysis has already counted the defects, in a way that no street factor can undo.
    cured = lit(1.0)
    for name, is_present in has.items():
        counts = is_present & (col("risk_basis") != "analysis")
        cured /= pl.when(counts).then(rules.building_fragility.street[name].factor).otherwise(1)
    cured **= remedies.gains.cure_exponent
    masonry = defects * remedies.unsized.repair_masonry_share * unit["masonry_m2"]
    repairs = (pl.when(has[name]).then(lit(words)) for name, words in REPAIRS.items())

    def option(
        name: str, where: pl.Expr, words: pl.Expr, cost: pl.Expr, outcome: str, gain: pl.Expr
    ) -> pl.DataFrame:
        note = pl.when(col("lacks_floor_area") & (name != VACATE)).then(lit(ASSUMED_AREA)).otherwise(lit(""))
        return buildings.filter(where).select(
            "building_id",
            option=lit(name),
            is_enough=lit(outcome != REDUCES_RISK),
            description=words + note,
            cost=cost.cast(pl.Float64),
            basis=lit("planning"),
            outcome=lit(outcome),
            severe_gain=gain,
            collapse_gain=gain,
        )

    as_new, is_unsized = lit(None, pl.Float64), col("needs_rule_of_thumb")
    parts = [
        option(
            REPAIR,
            is_unsized & (cured > 1),
            "Only " + pl.concat_str(repairs, separator=" and ", ignore_nulls=True),
            contingency(remedies) * area_m2 / col("storeys_used") * (unit["floor_m2"] + masonry),
            REDUCES_RISK,
            cured,
        ),
        option(
            STRENGTHEN,
            is_unsized,
            lit(UNSIZED),
            area_m2 * unsized_price_m2(unit, rules, remedies),
            "not_checked",
            cured * remedies.gains.unsized,
        ),
        option(
            REPLACE,
            lit(True),
            lit("Demolish and rebuild, and house its people meanwhile"),
            area_m2 * (unit["replacement_m2"] + unit["demolition_m2"] + unit["temporary_housing_m2"]),
            "new_building",
            as_new,
        ),
    ]
    if price := unit.get("rehousing_person"):
        people, words = col("occupants_used"), lit("Empty it, and rehouse its people for good")
        parts.append(option(VACATE, people > 0, words, price * people.ceil(), "vacant", as_new))
    return pl.concat(parts)
