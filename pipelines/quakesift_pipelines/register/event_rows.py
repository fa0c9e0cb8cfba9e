"""An event counts as one more row of its building, made at the very end of the day that it was entered."""

import json
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import polars as pl
from polars import col

from quakesift_pipelines.readers.cells.dates import DAY_S
from quakesift_pipelines.register.identity import SEPARATOR, Position, metres_between, position_of
from quakesift_pipelines.register.moments import LAST_INSTANT_S
from quakesift_pipelines.storage.events import EVENTS, Event
from quakesift_pipelines.surveys.blanks import CLEARED
from quakesift_schemas import register_tables

FAMILY = rf"({SEPARATOR}\d+)+$"


def buildings_of(events: Sequence[Event], keys: pl.DataFrame, limit_m: float) -> list[str | None]:
    """Return the building that each event is about, or None if no survey has it.

    Its position decides among buildings that share an id, and keeps it from a stranger that has taken the id.
    """
    if not events:
        return []
    families = pl.Series([event.building_id for event in events]).str.replace(FAMILY, "")
    rows = keys.select(
        "building_id", "longitude", "latitude", family=col("building_id").str.replace(FAMILY, "")
    )
    places = defaultdict[str, dict[str, list[Position]]](dict)
    for row in rows.filter(col("family").is_in(families.implode())).iter_rows(named=True):
        places[row["family"]].setdefault(row["building_id"], []).extend(filter(None, [position_of(row)]))
    found: list[str | None] = []
    for event, family in zip(events, families, strict=True):
        own, there = places[family], event.position
        near = [
            name for name in own if there and any(metres_between(there, at) <= limit_m for at in own[name])
        ]
        is_by_id = event.building_id in near or (
            event.building_id in own and not near and not (there and own[event.building_id])
        )
        found.append(building := event.building_id if is_by_id else near[0] if near else None)
        if building and (moved := position_of(dict.fromkeys(("longitude", "latitude")) | event.values)):
            own[building].append(moved)
    return found


def event_rows(events: Sequence[Event], buildings: Sequence[str | None], schema: pl.Schema) -> pl.DataFrame:
    rows = [
        {
            **event.values,
            "building_id": building,
            "survey_date": event.when.date(),
            "time_s": 3600 * event.when.hour + 60 * event.when.minute + event.when.second,
            "source_file": f"{EVENTS}/{event.id}",
            "source_row": 1,
            CLEARED: "".join(f"<{name}>" for name, value in event.values.items() if value is None) or None,
        }
        for event, building in zip(events, buildings, strict=True)
        if building
    ]
    # Events that were entered in different time zones still keep their order.
    day = (col("survey_date") - date(1970, 1, 1)).dt.total_days().cum_max()
    moment = day * DAY_S + (LAST_INSTANT_S + DAY_S) / 2
    return pl.DataFrame(rows, schema).with_columns(earliest=moment, latest=moment, is_event=True)


def event_log(events: Sequence[Event], buildings: Sequence[str | None]) -> pl.DataFrame:
    rows = [
        (
            e.id,
            building,
            json.dumps(e.values, ensure_ascii=False),
            e.who,
            e.when.isoformat(timespec="seconds"),
            e.why,
        )
        for e, building in zip(events, buildings, strict=True)
    ]
    return pl.DataFrame(rows, register_tables.EVENTS.frame_schema, orient="row")
