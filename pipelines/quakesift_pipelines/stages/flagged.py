"""This module chooses the buildings on which the pushover's budgets are spent."""

from collections.abc import Generator

import polars as pl

from quakesift_pipelines.compute.building_files import POSITIONED, can_be_modelled, files_by_id, model_inputs
from quakesift_pipelines.config.analysis import PushoverSettings
from quakesift_pipelines.stages.risk import risk_batches
from quakesift_pipelines.stages.stage import Rows, warning
from quakesift_pipelines.storage.carried import in_order
from quakesift_pipelines.storage.context import RunContext
from quakesift_rules.corrections import uncorrected
from quakesift_schemas.warehouse import SCREENING_LIST


def chosen_inputs(run: RunContext, settings: PushoverSettings) -> Generator[Rows, None, pl.DataFrame]:
    """Return the `model_inputs` of the buildings to analyse, in the order of the list.

    A building with its own file or positions is analysed even if it is not flagged, or past max_buildings.
    """
    unreadable: list[str] = []
    files, policy = files_by_id(run.settings.building_files, unreadable.append), run.settings.rules.policy
    yield warning(*uncorrected(run.settings.rules), *unreadable)
    ranked = run.warehouse.read(SCREENING_LIST, ["building_id", "rank", "priority_class"]).sort("rank")
    has_file = pl.col("building_id").is_in(list(files))
    if strays := sorted(files.keys() - set(ranked.filter(has_file)["building_id"])):
        names = ", ".join(files[stray].name for stray in strays[:3])
        yield warning(
            f"Building files whose id is in no accepted survey row: {len(strays):,}, such as {names}."
        )
    has_file |= pl.col("building_id").is_in(run.warehouse.query(POSITIONED).to_series().implode())
    is_flagged = pl.col("priority_class").is_in(policy.pushover.flagged_classes)
    wanted = ranked.filter(has_file | is_flagged).with_columns(is_flagged=is_flagged)
    inputs = model_inputs(run, wanted["building_id"])
    if settings.max_buildings is None:
        return inputs
    # A list by risk ranks inventory rows too. They give no model, and so must not use up the budget.
    counts = pl.lit(wanted["is_flagged"]) & (can_be_modelled() if policy.risk else pl.lit(True))
    within = counts.cum_sum() - counts.cast(pl.UInt32) < settings.max_buildings
    if left := inputs.filter(counts & ~within & ~has_file).height:
        yield warning(f"Flagged buildings past pushover.max_buildings, and so not analysed: {left:,}.")
    return inputs.filter(has_file | within)


def by_risk(run: RunContext, buildings: pl.DataFrame) -> pl.DataFrame:
    """Put the buildings with the most expected deaths first. Edition 1's list is not in that order."""
    if run.settings.rules.policy.risk or buildings.is_empty():
        return buildings
    risk = pl.concat(rows.select("building_id", "ranking_deaths") for rows in risk_batches(run))
    worst_first = in_order(buildings["building_id"], risk).sort(
        -pl.col("ranking_deaths"), maintain_order=True
    )
    return in_order(worst_first["building_id"], buildings)
