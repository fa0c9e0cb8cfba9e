"""This module revises a building's class from its pushover result."""

import polars as pl
from polars import col

from quakesift_rules.acceptance import ASSUMED_VERDICTS, VERDICTS
from quakesift_rules.priority.findings import LEVEL
from quakesift_rules.priority.policy import PriorityPolicy

FINDING, LABEL = "pushover", "Falls short in a pushover analysis"
RESULT_COLUMNS = (
    *("building_id", "status", "model", "report", "performance_level", "ems98_grade"),
    *("collapses_before_target", "shear_failures", "assumed_values", "doubts"),
)


def with_pushover(policy: PriorityPolicy, screened: pl.DataFrame, results: pl.DataFrame) -> pl.DataFrame:
    """Revise the classes. Any result may raise one; only a clean pass on a complete file may lower one."""
    rule, has_building_file = policy.pushover, col("pushover_model") == "building_file"
    results = results.select(RESULT_COLUMNS).rename(
        lambda name: name if name == "building_id" else f"pushover_{name}"
    )
    level = col("pushover_performance_level")
    given = level.replace_strict(rule.classes, default=None, return_dtype=pl.String)
    if policy.risk:
        # An assumed model is built from the areas, which the risk already counts.
        given = pl.when(has_building_file).then(given).otherwise(given.replace("high", "detailed_study"))

    def urgency(name: pl.Expr) -> pl.Expr:
        return name.replace_strict(LEVEL, default=None, return_dtype=pl.Float64)

    is_clean = (
        has_building_file
        & (col("pushover_assumed_values") + col("pushover_shear_failures") == 0)
        & col("pushover_doubts").is_null()
    )
    is_held = (
        col("flags")
        .fill_null("")
        .str.split(", ")
        .list.eval(pl.element().is_in(rule.cannot_overrule))
        .list.any()
    )
    falls_short = (given != "low").fill_null(False)
    raises = (urgency(given) > urgency(col("priority_class"))).fill_null(False)
    clears = ((given == "low") & is_clean & (col("priority_class") != "low") & ~is_held).fill_null(False)
    verdict = (
        pl.when("pushover_collapses_before_target")
        .then(pl.lit("collapses"))
        .when(has_building_file)
        .then(level.replace_strict(VERDICTS, default=None, return_dtype=pl.String))
        .otherwise(level.replace_strict(ASSUMED_VERDICTS, default=None, return_dtype=pl.String))
    )
    sentence = pl.format(
        "In a pushover analysis, {} {} under the shaking expected here{}.",
        pl.when(has_building_file)
        .then(pl.lit("its own model"))
        .otherwise(pl.lit("an assumed model with its surveyed areas")),
        verdict,
        pl.when(clears).then(pl.lit(", which overrules the screening indices")).otherwise(pl.lit("")),
    )

    is_assumed = col("pushover_assumed_values") > 0

    def decided(value: pl.Expr, name: str) -> pl.Expr:
        return pl.when(raises | clears).then(value).otherwise(name).alias(name)

    # Few buildings have a result, and text is costly, so only their rows are rebuilt.
    revised = (
        screened.with_row_index()
        .join(results, on="building_id")
        .with_columns(
            decided(given, "priority_class"),
            decided(sentence, "reason"),
            decided(pl.lit(FINDING), "decided_by"),
            decided(is_assumed, "class_could_change"),
            decided(pl.when(is_assumed).then(pl.lit("building_file")), "measurements"),
            decided(pl.when(is_assumed).then("best_class").otherwise(given), "best_class"),
            decided(
                pl.when(is_assumed & (col("worst_class") == "high")).then("worst_class").otherwise(given),
                "worst_class",
            ),
            flags=pl.when(clears)
            .then(None)
            .when(falls_short)
            .then(pl.concat_str("flags", pl.lit(FINDING), separator=", ", ignore_nulls=True))
            .otherwise("flags"),
            pushover_level=level,
        )
    )
    added = ("pushover_level", "pushover_ems98_grade", "pushover_status", "pushover_model", "pushover_report")
    listed = screened.with_columns(pl.lit(None, revised.schema[name]).alias(name) for name in added)
    if revised.is_empty():
        return listed
    changed = (
        "priority_class",
        "reason",
        "decided_by",
        "class_could_change",
        "flags",
        "measurements",
        "best_class",
        "worst_class",
        *added,
    )
    return (
        listed.with_row_index()
        .update(revised.select("index", *changed), on="index", include_nulls=True)
        .drop("index")
    )
