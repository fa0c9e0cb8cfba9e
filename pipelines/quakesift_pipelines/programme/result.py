"""A programme is what either planner returns."""

from dataclasses import dataclass
from typing import Any

import polars as pl


@dataclass(frozen=True)
class Programme:
    summary: dict[str, Any]
    buildings: pl.DataFrame
    curve: pl.DataFrame
    left_out: pl.DataFrame | None = None
    unfunded: pl.DataFrame | None = None
    """This has the position of each `high` building that is left. Only edition 2 has these last two."""

    def as_dict(self) -> dict[str, Any]:
        tables = {"buildings": self.buildings, "curve": self.curve, "left_out": self.left_out}
        return self.summary | {name: rows.to_dicts() for name, rows in tables.items() if rows is not None}
