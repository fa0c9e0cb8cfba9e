"""The stock is every ranked building of a run with its options, and what the settings require of it."""

from collections.abc import Callable
from dataclasses import dataclass

import duckdb
import polars as pl
from polars import col

from quakesift_pipelines.config.programme import ProgrammeSettings, RetrofitSettings
from quakesift_pipelines.programme.effects import FIGURES, standing_figures
from quakesift_pipelines.programme.quotes import quote_warnings, with_quotes
from quakesift_rules.catalogue import Rules
from quakesift_schemas.errors import InputError, some, suggestion

Cursor = Callable[[], duckdb.DuckDBPyConnection]
BUILDINGS = """
    SELECT building_id, p.rank, p.priority_class, p.district, p.longitude, p.latitude, p.address,
           p.neighbourhood, p.block, p.parcel, p.year_built, p.use, b.importance_factor, k.annual_deaths,
           k.individual_risk, k.own_dispersion, k.shared_dispersion, r.status, r.deaths, r.occupants_assumed,
           r.referral, r.dealt_with, r.rebuilding_cost
    FROM priority_list p JOIN buildings b USING (building_id) JOIN risk k USING (building_id)
    JOIN retrofit_results r USING (building_id) ORDER BY p.rank"""
OPTIONS = """
    SELECT * EXCLUDE (why_not, p_slight, p_moderate, p_complete, added_wall_area_x_m2, added_wall_area_y_m2,
        added_column_area_m2, concrete_m3, steel_t, formwork_m2, foundation_m, frp_m2, masonry_m2, gap_m)
    FROM retrofit_options WHERE cost NOTNULL"""
FROM_IDA = "SELECT count(*) FROM ida_damage JOIN risk USING (building_id) WHERE risk_basis = 'analysis'"
RISK = f"SELECT building_id, own_dispersion, shared_dispersion, {', '.join(FIGURES.values())} FROM risk"


@dataclass(frozen=True)
class Stock:
    buildings: pl.DataFrame
    """These are in the order of rank."""
    options: pl.DataFrame
    warnings: list[str]
    fragilities_from_ida: int


def read_stock(
    cursor: Cursor,
    rules: Rules,
    retrofit: RetrofitSettings,
    settings: ProgrammeSettings,
    quotes: pl.DataFrame | None,
) -> Stock:
    """The quotes, if any, are applied on top of those that the run had."""
    with cursor() as own:
        buildings, options = own.sql(BUILDINGS).pl(), own.sql(OPTIONS).pl()
        warnings = quote_warnings(own.sql("FROM quotes").pl())
        from_ida = own.sql(FROM_IDA).pl().item()
        if quotes is not None:
            standing = standing_figures(rules, own.sql(RISK).pl())
            standing = standing.join(buildings.select("building_id", "rebuilding_cost"), on="building_id")
            quotes = quotes.join(
                buildings.drop_nulls("dealt_with"), on="building_id", how="anti", maintain_order="left"
            )
            quoted = with_quotes(options, standing, quotes, retrofit.rebuild_above_share)
            options, buildings = quoted.options, quoted.marked(buildings)
            warnings += quote_warnings(
                quotes.with_columns(problem=pl.Series(quoted.problems, dtype=pl.String))
            )
    require_known_names(buildings, settings)
    is_important = col("importance_factor") >= (settings.must_do_importance or float("inf"))
    is_of_a_kind = (is_important | col("use").is_in(settings.must_do_uses)) & (col("priority_class") != "low")
    is_over = col("individual_risk") > (settings.individual_risk_ceiling or float("inf"))
    buildings = buildings.with_columns(
        is_flagged=col("priority_class").is_in(rules.policy.pushover.flagged_classes),
        must_do=col("building_id").is_in(settings.must_do) | is_of_a_kind.fill_null(False),
        over_ceiling=is_over.fill_null(False),
    )
    return Stock(buildings, options, warnings, from_ida)


def require_known_names(buildings: pl.DataFrame, settings: ProgrammeSettings) -> None:
    ids = buildings["building_id"]
    if strays := sorted(set(settings.must_do) - set(ids.filter(ids.is_in(settings.must_do)))):
        raise InputError(f"programme.must_do: no such building is ranked: {some(strays)}.")
    districts = buildings["district"].drop_nulls().unique().sort().to_list()
    for name in settings.min_shares.keys() - districts:
        raise InputError(f"programme.min_shares: there is no district '{name}'{suggestion(name, districts)}.")
