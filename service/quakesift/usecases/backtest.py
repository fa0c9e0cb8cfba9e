"""A backtest compares a run's scores and rank with the damage that was observed."""

from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection
from polars import col

from quakesift.usecases.auc import Placements, auc_interval, difference_interval
from quakesift_rules.acceptance import LEVELS
from quakesift_rules.annual_risk import calibration
from quakesift_rules.catalogue import METHODS
from quakesift_schemas.errors import InputError
from quakesift_schemas.tables import identifier

SEVERE = ["severe", "collapse"]
HEIGHTS = {"up to 5 storeys": 5, "over 5 to 7 storeys": 7, "over 7 storeys": float("inf")}
NOT_GIVEN = "(not given)"


def backtest_report(database: DuckDBPyConnection) -> dict[str, Any]:
    buildings = _observed(database)
    predictors = [
        name for name in buildings.columns if name not in ("building_id", "district", "severe", "height")
    ]
    overall = _group(buildings, predictors)
    by_height = dict(buildings.group_by("height"))
    return {
        **overall,
        "final_rank_minus_hassan_sozen": _gain(buildings, "final_rank", "hassan_sozen"),
        "pushover": _pushover(database, buildings),
        "risk": _risk(database, buildings),
        "by_town": {
            town: _group(rows, predictors)
            for (town,), rows in buildings.sort("district").group_by("district", maintain_order=True)
        },
        "by_height": {
            name: _group(by_height[name,], predictors)
            for name in [*HEIGHTS, NOT_GIVEN]
            if (name,) in by_height
        },
    }


def _observed(database: DuckDBPyConnection) -> pl.DataFrame:
    """Return a row for each building with observed damage. In each predictor, higher means more urgent."""
    buildings: pl.DataFrame = database.sql(
        """SELECT building_id, coalesce(b.district, ?) AS district,
                  list_contains(?, observed_damage) AS severe,
                  -rank AS final_rank, demand_over_capacity, b.storeys
           FROM buildings b JOIN priority_list USING (building_id) WHERE observed_damage IS NOT NULL""",
        params=[NOT_GIVEN, SEVERE],
    ).pl()
    if buildings.is_empty():
        raise InputError("No building in the latest run has an observed_damage value to test against.")
    if buildings["severe"].n_unique() == 1:
        raise InputError("A backtest needs buildings both with and without severe observed_damage.")
    for method in METHODS:
        table = identifier(f"{method}_results")
        sql = f"SELECT building_id, -score_worst AS worst, -score_best AS best FROM {table}"
        buildings = buildings.join(database.sql(sql).pl(), on="building_id").rename({"worst": method})
        if not buildings["best"].equals(buildings[method]):
            buildings = buildings.with_columns(col("best").alias(f"{method}_best"))
        buildings = buildings.drop("best")
    pushed = database.sql(
        """SELECT building_id, -screening_rank AS screening_rank, -capacity_over_target AS pushover_capacity,
                  ems98_grade AS pushover_ems98_grade
           FROM priority_list LEFT JOIN pushover_results USING (building_id)"""
    ).pl()
    if pushed["pushover_ems98_grade"].count():
        buildings = buildings.join(pushed, on="building_id")
    if (risk := database.sql("SELECT building_id, p_severe FROM risk").pl())["p_severe"].count():
        buildings = buildings.join(risk, on="building_id")
    height = pl.coalesce(
        *(pl.when(col("storeys") <= most).then(pl.lit(name)) for name, most in HEIGHTS.items()),
        pl.lit(NOT_GIVEN),
    )
    return buildings.select(pl.exclude("storeys"), "storeys", height=height).sort("building_id")


def _placements(buildings: pl.DataFrame, predictor: str) -> Placements | None:
    if buildings["severe"].n_unique() < 2:
        return None
    return Placements.of(buildings[predictor].to_numpy(), buildings["severe"].to_numpy())


def _group(buildings: pl.DataFrame, predictors: list[str]) -> dict[str, Any]:
    estimates = {}
    for predictor in predictors:
        scored = buildings.drop_nulls(predictor)
        placements = _placements(scored, predictor)
        low, high = auc_interval(placements) if placements else (None, None)
        auc = placements.mean if placements else None
        estimates[predictor] = {"auc": auc, "low": low, "high": high, "buildings": scored.height}
    return {"buildings": buildings.height, "severe": buildings["severe"].sum(), "auc": estimates}


def _risk(database: DuckDBPyConnection, buildings: pl.DataFrame) -> dict[str, Any] | None:
    """Score the chances of severe damage, which are for each row's sds_g and sd1_g."""
    risk = database.sql("FROM risk WHERE p_severe NOTNULL").pl()
    scored = (
        buildings.select("building_id", "district", "severe").join(risk, on="building_id").sort("building_id")
    )
    if scored.is_empty():
        return None

    def scores(rows: pl.DataFrame) -> dict[str, Any]:
        observed, predicted = rows["severe"].to_numpy(), rows["p_severe"].to_numpy()
        return {
            "buildings": rows.height,
            "predicted": float(predicted.mean()),
            "observed": float(observed.mean()),
            "brier": calibration.brier_score(predicted, observed),
            "brier_with_shaking_error": calibration.brier_score(
                calibration.p_severe_under_uncertain_shaking(rows), observed
            ),
            "brier_of_a_constant": calibration.constant_brier_score(observed),
        }

    bins = calibration.calibration_bins(scored["p_severe"].to_numpy(), scored["severe"].to_numpy())
    towns = scored.sort("district").group_by("district", maintain_order=True)
    return scores(scored) | {
        "shaking_error": calibration.SHAKING_DISPERSION,
        "calibration": bins.to_dicts(),
        "by_town": {town: scores(rows) for (town,), rows in towns},
    }


def _pushover(database: DuckDBPyConnection, buildings: pl.DataFrame) -> dict[str, Any] | None:
    """Measure what the pushover adds to the ranking, or takes away."""
    if "screening_rank" not in buildings:
        return None
    listed = database.sql(
        """SELECT building_id, pushover_level AS level,
                  s.priority_class || ' to ' || p.priority_class AS move,
                  s.priority_class <> p.priority_class AS is_moved
           FROM priority_list p JOIN screening_list s USING (building_id)"""
    ).pl()
    observed = buildings.join(listed, on="building_id")

    def counts(rows: pl.DataFrame, by: str) -> dict[str, Any]:
        groups = rows.drop_nulls(by).group_by(by).agg(buildings=pl.len(), severe=col("severe").sum()).sort(by)
        return {row.pop(by): row for row in groups.to_dicts()}

    levels = counts(observed, "level")
    return {
        "final_rank_minus_screening_rank": _gain(buildings, "final_rank", "screening_rank"),
        "capacity_minus_screening_rank": _gain(buildings, "pushover_capacity", "screening_rank"),
        "by_level": {level: levels[level] for level in LEVELS if level in levels},
        "class_changes": counts(observed.filter("is_moved"), "move"),
    }


def _gain(buildings: pl.DataFrame, predictor: str, baseline: str) -> dict[str, Any] | None:
    scored = buildings.drop_nulls([predictor, baseline])
    final, index = _placements(scored, predictor), _placements(scored, baseline)
    if final is None or index is None:
        return None
    low, high = difference_interval(final - index)
    return {"difference": (final - index).mean, "low": low, "high": high}
