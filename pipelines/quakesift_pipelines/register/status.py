"""A building's status and material decide whether it is ranked, and with whom inside."""

import numpy as np
import polars as pl
from polars import col

from quakesift_pipelines.register.merge import NONE, Merged, taken
from quakesift_pipelines.surveys.faults import faults_of

MEASURED = ("column_area_m2", "wall_area_x_m2", "wall_area_y_m2")
RETROFITTED = (
    "Retrofitted, and not surveyed since. Its class and rank may be those of the building as it was."
)
VACATED = "Vacated, so it is counted with no occupants."
COLLAPSED = "Its survey records a collapse. If it is gone, set its status to demolished."


def set_aside_as() -> pl.Expr:
    """Return why a building is not ranked, or null if it is."""
    return pl.coalesce(
        pl.when(col("status") == "demolished").then("status"),
        pl.when(col("material") != "reinforced_concrete").then("material"),
    )


def has_a_status() -> pl.Expr:
    is_changed = (col("status") != "standing") | set_aside_as().is_not_null()
    return is_changed.fill_null(False)


def status_note(awaits_survey: pl.Expr) -> pl.Expr:
    cases = {
        VACATED: col("status") == "vacated",
        RETROFITTED: (col("status") == "retrofitted") & awaits_survey,
        COLLAPSED: (col("observed_damage") == "collapse") & col("status").is_null(),
    }
    return pl.coalesce(pl.when(holds).then(pl.lit(note)) for note, holds in cases.items()).alias(
        "status_note"
    )


def with_status(buildings: pl.DataFrame, rows: pl.DataFrame, merged: Merged) -> pl.DataFrame:
    """Empty the vacated buildings, and add each one's note. `occupants_before` keeps who had lived there."""
    return buildings.with_columns(
        status_note(pl.lit(~_is_surveyed_since_its_retrofit(rows, merged))),
        occupants=pl.when(col("status") == "vacated").then(0).otherwise("occupants"),
        occupants_before="occupants",
    )


def _is_surveyed_since_its_retrofit(rows: pl.DataFrame, merged: Merged) -> pl.Series:
    """A later survey counts only if it replaces what the building is ranked by."""
    is_retrofitted = (rows["status"] == "retrofitted").fill_null(False).to_numpy()
    first_known = np.full(len(merged.leads), np.inf)
    np.minimum.at(first_known, merged.groups[is_retrofitted], rows["latest"].to_numpy()[is_retrofitted])
    none = np.full(len(merged.leads), NONE)
    made = {
        name: taken(rows["earliest"], merged.origins.get(name, none))
        for name in (*MEASURED, "structural_system")
    }
    surveyed = pl.coalesce(pl.min_horizontal(MEASURED), "structural_system")
    return pl.DataFrame(made).select((surveyed > pl.Series(first_known)).fill_null(False)).to_series()


def surveyed_after_its_status(buildings: pl.DataFrame, rows: pl.DataFrame, merged: Merged) -> pl.DataFrame:
    """Warn where a later row suggests that a building still stands, or that people have come back."""
    none = np.full(len(merged.leads), NONE)
    since = taken(rows["latest"], merged.origins.get("status", none))
    measured, counted = (
        taken(rows["earliest"], merged.origins.get(name, none)) > since for name in ("storeys", "occupants")
    )
    doubted = buildings.filter(
        ((col("status") == "demolished") & measured)
        | ((col("status") == "vacated") & counted & (col("occupants") > 0))
    )
    problem = "it was surveyed again after this status was set, and the status still holds"
    return faults_of(
        doubted, "status", problem, "If it is in use or was rebuilt, set its status to standing."
    )
