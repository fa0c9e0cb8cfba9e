"""These functions put the authority's prices to quantities, and stand in for those that it left out."""

import polars as pl
from polars import col

from quakesift_engine.design.quantities import STEEL_T_M3
from quakesift_pipelines.config.programme import Prices
from quakesift_rules.catalogue import Rules
from quakesift_rules.risk.retrofit_remedies import Remedies

PRICED = (
    "concrete_m3",
    "steel_t",
    "formwork_m2",
    "foundation_m",
    "floor_m2",
    "frp_m2",
    "masonry_m2",
    "gap_m",
)


def assumed_prices(prices: Prices, remedies: Remedies) -> dict[str, float]:
    """Return the rule set's stand-in for each price that the config lacks."""
    defaults = remedies.default_prices
    assumed = {name: share * prices.concrete_m3 for name, share in defaults.of_concrete_m3.items()}
    assumed |= {name: share * prices.replacement_m2 for name, share in defaults.of_replacement_m2.items()}
    return {name: price for name, price in assumed.items() if getattr(prices, name) is None}


def unit_prices(prices: Prices, remedies: Remedies) -> dict[str, float]:
    return prices.model_dump(exclude={"currency"}, exclude_none=True) | assumed_prices(prices, remedies)


def cost_of_quantities(unit: dict[str, float]) -> pl.Expr:
    return pl.sum_horizontal(col(name) * unit[name] for name in PRICED)


def unsized_price_m2(unit: dict[str, float], rules: Rules, remedies: Remedies) -> pl.Expr:
    """Return the cost of strengthening a square metre of floor: the config's, or that of typical walls."""
    if "strengthening_m2" in unit:
        return pl.lit(unit["strengthening_m2"])
    unsized, walls = remedies.unsized, rules.retrofit.walls
    length_m = 2 * unsized.wall_share / unsized.wall_thickness_m
    face_m2 = length_m * col("storeys_used") * rules.building_fragility.typical.storey_height_m
    steel_t_m3 = STEEL_T_M3 * (walls.steel_ratio + 2 * walls.end_steel_ratio + walls.tie_ratio)
    solid_m3 = unit["concrete_m3"] + steel_t_m3 * unit["steel_t"]
    walls_price = face_m2 * (unsized.wall_thickness_m * solid_m3 + 2 * unit["formwork_m2"])
    return contingency(remedies) * (walls_price + length_m * unit["foundation_m"] + unit["floor_m2"])


def contingency(remedies: Remedies) -> pl.Expr:
    """The less that is known of a building, the more is allowed for surprises."""
    return col("risk_basis").replace_strict(remedies.unsized.contingencies, return_dtype=pl.Float64)


def with_rebuilding_share(options: pl.DataFrame, limit: float) -> pl.DataFrame:
    """The options must have their building's `rebuilding_cost`."""
    share = col("cost") / col("rebuilding_cost")
    is_strengthening = ~col("outcome").is_in(["new_building", "vacant"])
    return options.with_columns(
        share_of_rebuilding=share, favours_rebuilding=is_strengthening & (share > limit)
    )
