"""This module lists the buildings whose class differs between two runs."""

from collections.abc import Iterator

import polars as pl
from polars import col

from quakesift_pipelines.comparison.causes import explain_changes
from quakesift_pipelines.comparison.events import with_events
from quakesift_pipelines.comparison.side import Side
from quakesift_pipelines.storage.warehouse import BATCH_ROWS
from quakesift_rules.priority.findings import LEVEL
from quakesift_schemas.register_tables import SET_ASIDE
from quakesift_schemas.warehouse import CHANGES, CLASS_CHANGES, PRIORITY_LIST, REJECTED

SIDES = ("before", "after")
PLACE = ("district", "neighbourhood", "address")


def class_changes(before: Side, after: Side) -> Iterator[pl.DataFrame]:
    """Yield batches of `CLASS_CHANGES`."""
    old, new = (
        side.read(PRIORITY_LIST, ["building_id", "rank", "priority_class"]).rename(
            {"rank": f"rank_{name}", "priority_class": f"class_{name}"}
        )
        for name, side in zip(SIDES, (before, after), strict=True)
    )
    was, now = (col(f"class_{name}").replace_strict(LEVEL, default=None) for name in SIDES)
    cases = {"removed": now.is_null(), "added": was.is_null(), "raised": now > was, "lowered": now < was}
    change = pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in cases.items())
    changed = (
        old.join(new, on="building_id", how="full", coalesce=True)
        .filter(col("class_before").ne_missing(col("class_after")))
        .with_columns(change=change)
        .sort(col("change").cast(pl.Enum(CHANGES)), pl.coalesce("rank_after", "rank_before"))
    )
    for rows in changed.iter_slices(BATCH_ROWS):
        yield _described(before, after, rows)


def _described(before: Side, after: Side, rows: pl.DataFrame) -> pl.DataFrame:
    def beside(others: pl.DataFrame) -> pl.DataFrame:
        return rows.join(others, on="building_id", how="left", maintain_order="left")

    ids, names = rows["building_id"], [*PLACE, "reason", "decided_by"]
    for name, side in zip(SIDES, (before, after), strict=True):
        listed = side.read(PRIORITY_LIST, ["building_id", *names], ids)
        rows = beside(listed.rename({column: f"{column}_{name}" for column in names}))
    why = pl.format("rejected: {}, row {}: {}", "file", "row", "problem")
    rejected = after.read(REJECTED, REJECTED.column_names, ids).sort("file", "row")
    rows = beside(rejected.group_by("building_id").agg(rejection=why.first()))
    explained = rows.filter(col("change").is_in(["raised", "lowered"]))
    reasons = pl.DataFrame(schema=dict.fromkeys(["causes", "details"], pl.String))
    if explained.height:
        reasons = explain_changes(before, after, explained)
    rows = beside(after.read(SET_ASIDE, ["building_id", "set_aside_as"], ids))
    why_removed = pl.coalesce("set aside: " + col("set_aside_as"), "rejection", pl.lit("in no survey"))
    rows = beside(reasons.with_columns(explained["building_id"])).with_columns(
        *(pl.coalesce(f"{name}_after", f"{name}_before").alias(name) for name in PLACE),
        causes=col("causes").fill_null("survey"),
        details=pl.when(col("change") == "removed").then(why_removed).otherwise("details"),
    )
    return with_events(before, after, rows).select(CLASS_CHANGES.column_names)
