"""A submission that its reviewer turned down in ODK or Kobo is no survey."""

import re
from collections.abc import Sequence

import polars as pl

from quakesift_schemas.consistency import Conflict
from quakesift_schemas.vocabulary import plain

REVIEW_HEADER = re.compile(r"(system)?(reviewstate|validationstatus)(uid|label)?")
"""JSON exports nest the verdict, so its header may have a part before it or after it."""
TURNED_DOWN = r"(?i)rejected|not.approved|onaylanmad|reddedil"


def turned_down(headers: Sequence[str]) -> list[Conflict]:
    verdicts = [
        pl.col(str(position)).str.contains(TURNED_DOWN)
        for position, header in enumerate(headers)
        if any(REVIEW_HEADER.fullmatch(plain(text)) for text in (header, re.split(r"[/-]", header)[-1]))
    ]
    if not verdicts:
        return []
    advice = "Approve it, or survey the building again."
    return [Conflict("building_id", pl.any_horizontal(verdicts), "its reviewer turned it down", advice)]
