"""The overview says who is at risk, where the risk lies, how much is known, and what has been done."""

import math
from collections.abc import Mapping
from typing import Any

import polars as pl
from polars import col

TOP_SHARES = (0.01, 0.05, 0.1, 0.25, 0.5)
READ_COLUMNS = ("priority_class", "occupants_used", "annual_deaths", "risk_basis", "longitude")
REMOVED = """
    SELECT district, annual_deaths_removed FROM risk_removed LEFT JOIN (
        SELECT building_id, district FROM buildings WHERE status <> 'standing'
        UNION ALL SELECT building_id, district FROM set_aside) USING (building_id)"""


def overview(listed: pl.DataFrame, removed: pl.DataFrame, totals: Mapping[str, Any]) -> dict[str, Any]:
    """`listed` is in the order of rank. `totals` has the range of its deaths, which is no sum of ranges."""
    is_high, deaths = col("priority_class") == "high", listed["annual_deaths"]
    total = float(deaths.sum())
    counts = {share: math.ceil(round(share * listed.height, 6)) for share in TOP_SHARES} if total else {}
    figures = listed.select(
        buildings=pl.len(),
        high=is_high.sum(),
        people=col("occupants_used").sum(),
        people_in_high=col("occupants_used").filter(is_high).sum(),
        without_risk=col("annual_deaths").null_count(),
        unplaced=col("longitude").null_count(),
    )
    return figures.row(0, named=True) | {
        "annual_deaths": total if deaths.count() else None,
        **{name: totals.get(name) for name in ("annual_deaths_low", "annual_deaths_high")},
        "top": [
            {
                "share_of_list": share,
                "buildings": count,
                "share_of_deaths": float(deaths[:count].sum()) / total,
            }
            for share, count in counts.items()
        ],
        "bases": dict(listed["risk_basis"].drop_nulls().value_counts().iter_rows()),
        "removed": {"buildings": removed.height, "annual_deaths": removed["annual_deaths_removed"].sum()},
    }
