"""This module finds the changes that people made by setting a status or correcting a value."""

import json

import polars as pl
from polars import col

from quakesift_pipelines.comparison.causes import NEVER_SCORED
from quakesift_pipelines.comparison.side import Side
from quakesift_schemas.contracts import contracts
from quakesift_schemas.records import BuildingRecord
from quakesift_schemas.register_tables import EVENTS
from quakesift_schemas.warehouse import BUILDINGS

CAUSE = "event"
SCORED = [name for name in contracts(BuildingRecord) if name not in NEVER_SCORED]
SETTING_ASIDE = {"status", "material"}


def new_events(before: Side, after: Side) -> pl.DataFrame:
    old, new = (side.read(EVENTS, EVENTS.column_names) for side in (before, after))
    return new.join(old, on="event_id", how="anti", maintain_order="left")


def with_events(before: Side, after: Side, changes: pl.DataFrame) -> pl.DataFrame:
    """Name an event in `causes` and `details`. It replaces the survey where it explains all that differs."""
    events = new_events(before, after).join(changes, on="building_id", how="semi", maintain_order="left")
    if events.is_empty():
        return changes
    old, new = (
        side.read(BUILDINGS, ["building_id", *SCORED], events["building_id"]).rows_by_key(
            "building_id", named=True, unique=True
        )
        for side in (before, after)
    )
    found = []
    for (name,), own in events.group_by("building_id"):
        is_on_both_lists = name in old and name in new
        differing = {f for f in SCORED if old[name][f] != new[name][f]} if is_on_both_lists else SETTING_ASIDE
        fields = [set(json.loads(text)) for text in own["changes"]]
        if not (own := own.filter([bool(each & differing) for each in fields])).is_empty():
            words = own.select(pl.format("{}, on {}: {}", "who", col("entered_at").str.head(10), "why"))
            is_alone = not is_on_both_lists or differing <= set.union(*fields)
            found.append((name, "survey, " * (not is_alone) + CAUSE, "; ".join(words.to_series())))
    named = pl.DataFrame(found, dict.fromkeys(["building_id", "cause", "words"], pl.String), orient="row")
    is_named = col("cause").is_not_null() & col("causes").str.starts_with("survey")
    return changes.join(named, on="building_id", how="left", maintain_order="left").with_columns(
        causes=pl.when(is_named)
        .then(col("cause") + col("causes").str.strip_prefix("survey"))
        .otherwise("causes"),
        details=pl.concat_str(
            "details", pl.when(is_named).then("words"), separator="; ", ignore_nulls=True
        ).replace("", None),
    )
