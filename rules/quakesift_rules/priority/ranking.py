"""This module applies a priority policy to classify and rank buildings."""

from collections.abc import Mapping

import polars as pl
from polars import col

from quakesift_rules.expressions import settled
from quakesift_rules.priority.findings import CLASSES, LEVEL, Finding, findings
from quakesift_rules.priority.policy import PriorityPolicy
from quakesift_rules.shortcuts import names_where, text_by_key, text_by_pattern

BUILDING_COLUMNS = (
    "building_id",
    "longitude",
    "latitude",
    "district",
    "storeys",
    "year_built",
    "occupants",
    "use",
)
POLICY_INPUTS = (*BUILDING_COLUMNS, "soft_storey", "short_columns")


def classify(
    policy: PriorityPolicy, buildings: pl.DataFrame, sites: pl.DataFrame, results: Mapping[str, pl.DataFrame]
) -> pl.DataFrame:
    """Return each building's row of the priority list, without its rank. All frames share one row order."""
    frame = buildings.select(POLICY_INPUTS).hstack(sites.select("sds_g", "sd1_g", "hazard_status"))
    for method, result in results.items():
        frame = frame.hstack(result.drop("building_id").rename(f"{method}_{{}}".format))

    found = findings(policy)
    capacity = col("hassan_sozen_score_worst").clip(policy.order.min_pi_pct)
    frame = (
        frame.lazy()
        .with_columns(demand_g=col("sds_g").fill_null(policy.order.sds_if_unknown_g))
        .with_columns(demand_over_capacity=settled(col("demand_g") / capacity))
        .with_columns(finding.level.alias(f"level:{finding.name}") for finding in found)
        .with_columns(
            level=pl.max_horizontal(f"level:{finding.name}" for finding in found),
            best=pl.max_horizontal(finding.best_level for finding in found),
            worst=pl.max_horizontal(finding.worst_level for finding in found),
        )
        .with_columns(
            *(
                col(level).replace_strict({value: name for name, value in LEVEL.items()}).alias(column)
                for level, column in [
                    ("level", "priority_class"),
                    ("best", "best_class"),
                    ("worst", "worst_class"),
                ]
            ),
            class_could_change=col("best") != col("worst"),
            decided_by=pl.coalesce(
                pl.when(col(f"level:{finding.name}") == col("level")).then(pl.lit(finding.name))
                for finding in found
            ),
        )
        .collect()
    )
    raised = {finding.name: col(f"level:{finding.name}") > LEVEL["low"] for finding in found}
    sentences = {finding.name: finding.sentence for finding in found}
    outside = {method: col(f"{method}_limits_broken").is_not_null() for method in results}
    return frame.with_columns(
        reason=text_by_key(frame, "decided_by", sentences),
        measurements=_measurements(frame, found),
        flags=names_where(frame, raised, ", "),
        outside_scope=names_where(frame, outside, ", "),
    ).select(_list_columns())


def _measurements(frame: pl.DataFrame, found: list[Finding]) -> pl.Series:
    """Return the blank fields whose measurement could change each building's class, most urgent first."""
    blanks = frame.select(
        pl.when((finding.worst_level == level) & (col("best") < level))
        .then(finding.measurement)
        .alias(f"{level}:{finding.name}")
        for level in sorted(LEVEL.values(), reverse=True)[:-1]
        for finding in found
    )

    def each_once(names: list[str]) -> pl.Expr:
        asked = pl.concat_str(names, separator=", ", ignore_nulls=True).str.split(", ")
        return asked.list.unique(maintain_order=True).list.join(", ")

    return text_by_pattern(blanks, each_once)


def survey_order(listed: pl.DataFrame) -> pl.DataFrame:
    """Return the buildings whose class could change, ordered by worst possible class and then by rank."""
    open_ones = listed.filter(col("best_class") != col("worst_class"))
    return open_ones.sort(col("worst_class").cast(pl.Enum(CLASSES)), "rank").with_columns(
        survey_rank=pl.int_range(1, pl.len() + 1)
    )


def _list_columns() -> list[pl.Expr]:
    def figure(source: str, name: str) -> list[pl.Expr]:
        return [col(f"{source}{side}").alias(f"{name}{side}") for side in ("", "_worst", "_best")]

    return [
        *map(col, BUILDING_COLUMNS),
        *map(col, ["priority_class", "reason", "class_could_change", "decided_by", "flags", "outside_scope"]),
        *map(col, ["demand_over_capacity", "sds_g", "sd1_g", "hazard_status"]),
        *figure("hassan_sozen_score", "hassan_sozen_pi_pct"),
        *figure("flat_rate_si_pct", "flat_rate_si_pct"),
        col("flat_rate_cp_pct"),
        *figure("p25_score", "p25_score"),
        col("p25_key_missing_field"),
        *figure("akalp_score", "akalp_ratio"),
        *figure("asce41_tier1_score", "asce41_tier1_ratio"),
        *figure("p154_score", "p154_score"),
        *map(col, ["best_class", "worst_class", "measurements"]),
    ]


def rank_keys() -> dict[str, pl.Expr]:
    """Return the sort keys: class, demand over capacity or else street score, then id. Nulls go last."""
    return {
        "class": -col("priority_class").replace_strict(LEVEL, return_dtype=pl.Float64),
        "ratio": -col("demand_over_capacity"),
        "street": pl.when(col("demand_over_capacity").is_null()).then("p154_score_worst"),
        "id": col("building_id"),
    }


def ranks(classified: pl.DataFrame) -> pl.Series:
    order = pl.arg_sort_by(rank_keys().values(), nulls_last=True)
    return classified.select(rank=order.arg_sort().cast(pl.Int64) + 1)["rank"]
