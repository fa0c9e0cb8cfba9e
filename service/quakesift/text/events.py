"""This lays out statuses and corrections."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from quakesift.text.page import Page, printable, shown
from quakesift_pipelines.storage.events import Event
from quakesift_schemas.language import translate

MAX_PRINTED = 30


def _in_words(values: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{name} {'cleared' if value is None else shown(value)}" for name, value in values.items()
    )


def entered_text(event: Event) -> str:
    text = f"Recorded for {event.building_id}: {_in_words(event.values)}. The next run will apply it."
    return printable(translate(text))


def events_table(page: Page, events: Sequence[Mapping[str, Any]]) -> None:
    """`events` are rows of the events table."""
    rows = [
        (row["building_id"], _in_words(json.loads(row["changes"])), row["who"], row["entered_at"], row["why"])
        for row in reversed(events)
    ]
    page.first_rows(MAX_PRINTED, ["building", "event", "who", "when", "why"], rows)
